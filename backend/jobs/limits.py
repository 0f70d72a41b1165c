"""Keeping a job within its time and memory, from outside the process that runs it."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from django.conf import settings

from backend.environment import ONE_THREAD
from backend.jobs.kinds import KINDS
from backend.models import Job
from workers.issues import Issue

_QUALITY_SECONDS = 900  # someone is waiting for the check behind it
_WATCH_S = 0.1
_QUALITY_NICENESS, _NICENESS = 8, 16  # jobs give way to requests, and others to quality checks
_MOST_KEPT_BYTES = 2**30  # between jobs; a process that holds more is replaced
_MORE_MEMORY = "Whoever runs the server can raise ROLANDIC_JOB_MEMORY_BYTES or add memory."


class Failed(Exception):
    """The attempt counts against the job."""

    def __init__(self, code: str, message: str) -> None:
        self.cause = Issue(code, message, "error")


class Interrupted(Exception):
    """The attempt ended through no fault of the job's."""


class Runner:
    """Started by the first job and kept for the next, which then finds the libraries loaded."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch = ""

    def run(self, job: Job, called_off: Callable[[], bool]) -> None:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = self._start()
            niceness = _QUALITY_NICENESS if KINDS[job.kind].queue == "quality" else _NICENESS
            with suppress(psutil.Error):
                psutil.Process(self._process.pid).nice(min(os.nice(0) + niceness, 19))
        try:
            answer = self._ask(self._process, job, called_off)
        except BaseException:
            self.stop()
            raise
        if "error" in answer or _memory(self._process) > _MOST_KEPT_BYTES:
            self.stop()
        if "outage" in answer:
            raise Interrupted(answer["outage"])
        if answer.get("error") == "MemoryError":
            raise Failed("out-of-memory", f"The machine ran out of memory. {_MORE_MEMORY}")
        if "error" in answer:
            raise Failed(
                "internal-error",
                f"A fault in Rolandic stopped the job ({answer['error']}). Whoever runs the "
                f"server will find it in the log under {job.pk}.",
            )

    def stop(self) -> None:
        if self._process:
            with self._process as process, suppress(ProcessLookupError, PermissionError):
                if process.returncode is None:
                    os.killpg(process.pid, signal.SIGKILL)
            shutil.rmtree(self._scratch, ignore_errors=True)  # it may hold copies of recordings
        self._process = None

    def _start(self) -> subprocess.Popen[bytes]:
        try:
            self._scratch = tempfile.mkdtemp(prefix="rolandic-job-")
            return subprocess.Popen(
                [sys.executable, "-P", "-m", "backend.jobs.runner", self._scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | ONE_THREAD | {"TMPDIR": self._scratch},
                process_group=0,
            )
        except OSError as error:
            raise Interrupted(f"The worker could not start a process: {error.strerror}.") from error

    def _ask(
        self, process: subprocess.Popen[bytes], job: Job, called_off: Callable[[], bool]
    ) -> dict[str, str]:
        assert process.stdin
        assert process.stdout
        seconds = settings.JOB_SECONDS
        if KINDS[job.kind].queue == "quality":
            seconds = min(seconds, _QUALITY_SECONDS)
        deadline = time.monotonic() + seconds
        with suppress(BrokenPipeError):
            os.write(process.stdin.fileno(), f"{job.pk} {job.attempts}\n".encode())
        while not select.select([process.stdout], [], [], _WATCH_S)[0]:
            if called_off():
                raise Interrupted("The worker was stopped.")
            if _memory(process) > settings.JOB_MEMORY_BYTES:
                limit = f"{settings.JOB_MEMORY_BYTES / 2**20:,.0f} MB"
                message = f"The job needed more memory than its limit of {limit}. {_MORE_MEMORY}"
                raise Failed("out-of-memory", message)
            if time.monotonic() > deadline:
                raise Failed("out-of-time", f"The job took longer than its limit of {seconds:g} s.")
        if line := process.stdout.readline():
            return json.loads(line)
        if process.wait() == -signal.SIGKILL:
            message = "The job was killed, most likely because the machine ran out of memory."
            raise Failed("killed", message)
        raise Failed("crashed", f"The job's process ended with status {process.returncode}.")


def _memory(process: subprocess.Popen[bytes]) -> int:
    """Resident bytes, less those of mapped files, which the kernel can take back."""
    try:
        use = psutil.Process(process.pid).memory_info()
    except psutil.Error:
        return 0
    return use.rss - getattr(use, "shared", 0)
