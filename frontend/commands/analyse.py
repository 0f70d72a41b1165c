"""`rolandic analyse`: one session's runs in, a report and its numbers out."""

import json
import os
import sys
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from workers.issues import Refusal

if TYPE_CHECKING:
    from frontend.figures.session.result import SessionResult

_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="the runs, in the order recorded"
    )
    parser.add_argument(
        "--protocol",
        default="third-arm",
        metavar="NAME_OR_FILE",
        help="a built-in protocol or a YAML file (default: third-arm)",
    )
    parser.add_argument("--setup", type=Path, metavar="S.yaml", help="the equipment's set-up")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="where report.html, results.json and arrays.npz are written",
    )
    parser.add_argument(
        "--permutations",
        type=_permutations,
        default=0,
        metavar="N",
        help="also test each two-class contrast against N shuffles of its labels",
    )
    parser.add_argument(
        "--cache",
        action="store_true",
        help="keep each step's output in DIR/cache, and redo only the steps that change",
    )
    parser.add_argument("--json", action="store_true", help="print results.json, and nothing else")


def run(arguments: Namespace) -> None:
    # The matrices are small: more threads only wait for each other. NumPy reads this as it loads.
    for setting in _THREAD_SETTINGS:
        os.environ.setdefault(setting, "1")
    from frontend.figures.session.result import SessionResult
    from frontend.figures.session.sections import session_report
    from workers.pipeline.cache import pack_arrays
    from workers.pipeline.inputs import RunInput
    from workers.pipeline.session import analyse_session, permute_session
    from workers.protocols.files import load_protocol
    from workers.reading.setup import Setup, load_setup

    protocol = load_protocol(arguments.protocol)
    setup = load_setup(arguments.setup) if arguments.setup else Setup()
    runs = [
        RunInput(path, path.name, number, setup).hashed()
        for number, path in enumerate(_recordings(arguments.files), 1)
    ]
    out = _writable_folder(arguments.out)
    cache = _FolderCache(_writable_folder(out / "cache")) if arguments.cache else None
    try:
        analysis = analyse_session(runs, protocol, cache=cache, progress=_show_progress)
        result = SessionResult(analysis.document, analysis.arrays)
        for contrast in analysis.document.get("decoding", ()) if arguments.permutations else ():
            test = permute_session(
                runs,
                protocol,
                contrast,
                n_permutations=arguments.permutations,
                progress=_show_progress,
            )
            result = result.with_permutation_test(test.summary, test.arrays)
    finally:
        _show_progress(1, "")

    results = json.dumps(result.document, indent=1, allow_nan=False) + "\n"
    _write(out / "results.json", results.encode())
    _write(out / "arrays.npz", pack_arrays(result.arrays))
    _write(out / "report.html", session_report(result, "Session report").encode(errors="replace"))
    sys.stdout.write(results if arguments.json else _summary(result, out))


def _permutations(text: str) -> int:
    if not text.isdecimal() or int(text) < 19:
        raise ArgumentTypeError("give a whole number from 19 up: fewer cannot reach p = 0.05")
    return int(text)


def _recordings(paths: list[Path]) -> list[Path]:
    """The files to read. A wildcard also matches a header's companions, which are not runs."""
    from workers.reading.filenames import group_files

    for path in paths:
        if path.is_dir():
            raise Refusal("not-a-file", f"{path} is a folder. Name the recordings inside it.")
        if not path.exists():
            raise Refusal("not-a-file", f"{path} does not exist. Check its name.")
    companions = {name for group in group_files(map(str, paths)) for name in group.companions}
    return [path for path in paths if str(path) not in companions]


def _writable_folder(folder: Path) -> Path:
    """Found out before the analysis, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "It is a file" if folder.is_file() else error.strerror
        message = f"Nothing can be written in {folder}. {cause}. Give --out another folder."
        raise Refusal("cannot-write", message) from error
    return folder


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a script never reads half a file."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@dataclass(frozen=True)
class _FolderCache:
    folder: Path

    def get(self, key: str) -> bytes | None:
        path = self.folder / key
        return path.read_bytes() if path.exists() else None

    def put(self, key: str, content: bytes) -> None:
        _write(self.folder / key, content)


def _show_progress(share: float, stage: str) -> None:
    if sys.stderr.isatty():
        line = f"{share:4.0%} {stage}" if stage else ""
        print(f"\r\x1b[K{line[:79]}", end="", file=sys.stderr, flush=True)


def _summary(result: "SessionResult", out: Path) -> str:
    document = result.document
    lines = ["Simulated data."] if document["simulated"] else []
    if contrasts := result.contrasts():
        width = max(map(len, ["Contrast", *contrasts]))
        lines.append(f"{'Contrast':{width}}  Trials  Nested error  Chance bound  Best cell")
        for name, entry in contrasts.items():
            bound = "none" if entry["chance_error"] is None else f"{entry['chance_error']:.3f}"
            lines.append(
                f"{name:{width}}  {entry['n_trials']:6}  {entry['nested_error']:12.3f}  "
                f"{bound:>12}  {entry['best']['error']:9.3f}"
            )
    lines += [
        f"{issue['severity'].capitalize()}: {issue['message']}"
        for issue in document["issues"]
        if issue["severity"] != "note"
    ]
    lines.append(f"Report: {out / 'report.html'}")
    encoding = sys.stdout.encoding or "ascii"
    return "".join(f"{line}\n" for line in lines).encode(encoding, "replace").decode(encoding)
