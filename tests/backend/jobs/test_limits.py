"""The watch over a job's process, with small programs in the place of the runner."""

import subprocess
import sys
from pathlib import Path

import pytest

from backend.jobs import limits
from backend.jobs.limits import Failed, Interrupted, Runner
from backend.models import Job

JOB = Job(kind="analyse_session", attempts=1)


@pytest.fixture
def run(monkeypatch):
    runner, start = Runner(), subprocess.Popen

    def run_program(program, called_off=lambda: False):
        command = [sys.executable, "-Sc", f"import os, tempfile, time\ninput()\n{program}"]
        monkeypatch.setattr(limits.subprocess, "Popen", lambda _, **given: start(command, **given))
        runner.run(JOB, called_off)

    yield run_program
    runner.stop()


@pytest.mark.parametrize(
    ("program", "code"),
    [
        ("data = b'x' * 2**27; time.sleep(600)", "out-of-memory"),
        ("""print('{"error": "MemoryError"}')""", "out-of-memory"),
        ("""print('{"error": "KeyError"}')""", "internal-error"),
        ("os.kill(os.getpid(), 9)", "killed"),
        ("os._exit(3)", "crashed"),
    ],
)
def test_each_way_to_fail_is_named(run, settings, program, code):
    settings.JOB_MEMORY_BYTES = 2**26
    with pytest.raises(Failed) as failure:
        run(program)
    assert failure.value.cause.code == code


def test_a_job_that_hangs_is_stopped(run, settings):
    settings.JOB_SECONDS = 0.2
    with pytest.raises(Failed, match=r"limit of 0\.2 s"):
        run("time.sleep(600)")


def test_a_stopped_job_leaves_no_scratch_files(run, tmp_path):
    note = tmp_path / "note"
    program = f"os.symlink(tempfile.mkstemp()[1], {str(note)!r}); time.sleep(600)"
    with pytest.raises(Interrupted):
        run(program, called_off=note.is_symlink)
    assert not Path(note.readlink()).parent.exists()


def test_jobs_get_one_blas_thread_whatever_the_worker_has(run, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    with pytest.raises(Failed, match="status 1"):
        run("os._exit(int(os.environ['OPENBLAS_NUM_THREADS']))")
