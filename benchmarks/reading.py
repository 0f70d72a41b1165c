"""How the time and memory of reading a recording grow with its length.

Run: python -m benchmarks.reading [--lengths 1 10]

A simulated 12-minute run (8 channels, 250 Hz, late packets and one loss) is repeated end to end.
Each file is read, and given its quality report, in a fresh process. Memory is the rise of that
process's peak resident size, which Linux reports. pyxdf with its defaults is timed for comparison.
"""

import argparse
import logging
import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyxdf

from workers.pipeline.inputs import RunInput
from workers.protocols.files import load_protocol
from workers.quality.check import check_run
from workers.reading.read import read_recording
from workers.simulation.run import SimulatedRun, simulate
from workers.simulation.scenario import Scenario
from workers.simulation.xdf import encode_xdf

Task = Callable[[Path], object]

_REPEATS = 3  # the quickest counts, since other work on the machine only ever adds time


def write_repeated(run: SimulatedRun, times: int, path: Path) -> None:
    length_s = run.stamps[-1] - run.stamps[0] + 1 / run.scenario.sfreq
    shifts = (length_s * np.arange(times)).tolist()
    streams = [
        replace(
            stream,
            samples=np.tile(stream.samples, (times, 1)),
            stamps=np.add.outer(shifts, stream.stamps).ravel(),
            clock_offsets=[(at + shift, by) for shift in shifts for at, by in stream.clock_offsets],
        )
        for stream in run.streams()
    ]
    path.write_bytes(encode_xdf(streams, chunk_s=0.5))


def plain_pyxdf(path: Path) -> object:
    logging.disable()
    return pyxdf.load_xdf(path)


def quality_report(path: Path) -> object:
    return check_run(RunInput(path, path.name, 1), load_protocol("third-arm"))


def measure(task: Task, path: Path) -> tuple[float, float]:
    """CPU seconds and megabytes."""
    before, start = _megabytes("VmRSS"), time.process_time()
    task(path)
    return time.process_time() - start, _megabytes("VmHWM") - before


def _megabytes(field: str) -> float:
    status = dict(re.findall(r"(\w+):\s+(\d+) kB", Path("/proc/self/status").read_text()))
    return int(status[field]) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lengths", type=int, nargs="+", default=[1, 10], help="in usual runs")
    lengths = parser.parse_args().lengths
    run = simulate(Scenario(jitter_s=0.004, losses=((300, 1),)))
    tasks = {"Reading": read_recording, "Quality report": quality_report, "pyxdf": plain_pyxdf}
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)

    print("| Task | Length | File (MB) | CPU (s) | Growth | Memory (MB) | Growth |")
    print("|---|---|---|---|---|---|---|")
    with TemporaryDirectory() as folder, fresh:
        paths = {times: Path(folder, f"{times}.xdf") for times in lengths}
        for times, path in paths.items():
            write_repeated(run, times, path)
        for name, task in tasks.items():
            costs = [
                min(fresh.submit(measure, task, path).result() for _ in range(_REPEATS))
                for path in paths.values()
            ]
            for (times, path), (seconds, memory) in zip(paths.items(), costs, strict=True):
                print(
                    f"| {name} | {times}× | {path.stat().st_size / 2**20:.0f} | {seconds:.2f} | "
                    f"{seconds / costs[0][0]:.1f}× | {memory:.0f} | {memory / costs[0][1]:.1f}× |"
                )


if __name__ == "__main__":
    main()
