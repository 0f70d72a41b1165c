"""A Celery worker for one queue. It takes one job at a time, so workers scale by their number."""

import logging
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from celery.worker import state
from django.db.models.functions import Now

from backend.jobs.heartbeats import heartbeat
from backend.jobs.kinds import KINDS, Queue
from backend.jobs.limits import Failed, Interrupted, Runner
from backend.jobs.running import attempt, claim, count_failure, put_back
from backend.jobs.sending import celery_app
from backend.models import Job
from backend.outages import outliving_outages
from workers.celery import TASK

T = TypeVar("T")

# A job that is no longer ours stops at its next report of progress. Given this long to do so, it
# clears up after itself and leaves the loaded libraries to the next.
_GRACE_S = 10.0

logger = logging.getLogger(__name__)


class Worker:
    def __init__(self, queue: Queue) -> None:
        self._queue = queue
        self._runner = Runner()
        self._stopping = False
        self._job: Job | None = None
        self._lost_at: dict[Job, float] = {}

    def work(self) -> None:
        """Until SIGTERM or SIGINT, which puts the present job back for another worker."""
        app = celery_app()
        app.set_current()
        app.task(name=TASK, shared=False, typing=False)(self._take)
        controller = app.WorkController(
            queues=[self._queue],
            pool_cls="solo",
            concurrency=1,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: self._stop())
        try:
            with heartbeat(self._queue, self._beat), suppress(SystemExit):
                controller.start()
        finally:
            self._runner.stop()

    def _stop(self) -> None:
        state.should_stop = 0
        self._stopping = True

    def _take(self, job_id: str) -> None:
        if self._stopping or not (job := self._insist(lambda: claim(job_id))):
            return
        fields = {"job": job.pk, "kind": job.kind, "attempt": job.attempts}
        logger.info("A job began", extra=fields)
        self._job, self._lost_at, began = job, {}, time.monotonic()
        try:
            if job.kind not in KINDS:
                raise Failed("unknown-kind", "The worker is too old for this job. Upgrade it.")
            self._runner.run(job, lambda: self._called_off(job))
        except Failed as failure:
            cause = failure.cause
            logger.warning("A job's attempt failed", extra=fields | {"code": cause.code})
            self._insist(lambda: count_failure(job, cause))
        except Interrupted as interruption:
            reason = str(interruption)
            logger.warning("A job was put back. %s", reason, extra=fields)
            self._insist(lambda: put_back(job, reason))
        else:
            logger.info("A job ended", extra=fields | {"ms": int(1e3 * (time.monotonic() - began))})
        finally:
            self._job = None

    def _beat(self) -> None:
        if (job := self._job) and not attempt(job).update(beat_at=Now()):
            self._lost_at.setdefault(job, time.monotonic())

    def _called_off(self, job: Job) -> bool:
        now = time.monotonic()
        return self._stopping or now - self._lost_at.get(job, now) > _GRACE_S

    def _insist(self, write: Callable[[], T]) -> T | None:
        """Wait out an outage. Whatever a stop leaves undone, the sweeper finds."""
        while True:
            with outliving_outages():
                return write()
            if self._stopping:
                return None
            time.sleep(1.0)
