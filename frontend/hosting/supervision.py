"""Keeping child processes running, and taking them along at the end."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

_SUPERVISED = "_ROLANDIC_SUPERVISED"
_STOPPING_S = 8.0  # within the ten seconds that Docker waits
_LONGEST_PAUSE_S = 30.0

logger = logging.getLogger(__name__)


@dataclass
class Child:
    """A `rolandic` command. One that keeps dying is started again after ever longer pauses."""

    words: Sequence[str]
    descriptors: Sequence[int] = ()
    pause: float = 0.0

    def start(self) -> None:
        self.started_at = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "frontend.commands", *self.words],
            stdin=subprocess.PIPE,
            pass_fds=self.descriptors,
            env=os.environ | {_SUPERVISED: "1"},
            process_group=0,  # Ctrl-C reaches the parent alone, which stops them in order
        )

    def keep_running(self) -> None:
        age = time.monotonic() - self.started_at
        if self.process.poll() is None or age < self.pause:
            return
        logger.error("`%s` ended with status %s", " ".join(self.words), self.process.returncode)
        self.pause = (
            0.0 if age > 2 * _LONGEST_PAUSE_S else min(2 * self.pause + 1, _LONGEST_PAUSE_S)
        )
        self.process.communicate()
        self.start()


@contextmanager
def running(children: Sequence[Child]) -> Iterator[None]:
    started = []
    try:
        for child in children:
            child.start()
            started.append(child)
        yield
    finally:
        for child in started:
            child.process.terminate()
        deadline = time.monotonic() + _STOPPING_S
        for child in started:
            try:
                child.process.communicate(timeout=max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                child.process.kill()
                child.process.wait()


def supervise(children: Sequence[Child], stop: threading.Event) -> None:
    while not stop.wait(0.2):
        for child in children:
            child.keep_running()


def end_with_parent() -> None:
    """A child's input closes when its parent ends, even by SIGKILL."""

    def watch() -> None:
        os.read(0, 1)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_STOPPING_S)
        os._exit(1)

    if os.environ.pop(_SUPERVISED, None):
        threading.Thread(target=watch, name="parent", daemon=True).start()
