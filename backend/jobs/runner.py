"""The process in which a worker's jobs run, so that one can be stopped, or crash, on its own.

It reads a job's id and attempt on each line of its input, and answers each with a line of JSON.
"""

import json
import logging
import os
import queue
import shutil
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

import django
from django.db import connection

logger = logging.getLogger("backend.jobs.runner")


def main() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # libraries print the names of files
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # stopping is the worker's to do, in order
    with suppress(OSError):  # short of memory, Linux then takes this process first
        Path("/proc/self/oom_score_adj").write_text("1000")
    requests = queue.SimpleQueue[str]()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    django.setup()
    while True:
        print(json.dumps(_run(*requests.get().split())), file=answers, flush=True)


def _listen(requests: queue.SimpleQueue[str]) -> None:
    """The input ends when the worker does, however it dies."""
    for line in sys.stdin:
        requests.put(line)
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


def _run(job_id: str, attempts: str) -> dict[str, str]:
    from backend.jobs.running import perform
    from backend.models import Job
    from backend.outages import outage_behind, recover_from

    try:
        for job in Job.objects.filter(pk=job_id, state=Job.State.RUNNING, attempts=attempts):
            perform(job)
    except Exception as error:
        if outage := outage_behind(error):
            recover_from(outage)
            return {"outage": outage.message}
        logger.exception("A job raised an error", extra={"job": job_id})
        return {"error": "MemoryError" if isinstance(error, MemoryError) else type(error).__name__}
    connection.close()
    return {}


if __name__ == "__main__":
    main()
