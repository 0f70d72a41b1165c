"""Telling workers of jobs. A message may be lost or doubled: the job's row decides."""

import functools
import logging
import time
from collections.abc import Callable
from typing import TypeVar

from celery import Celery
from django.conf import settings
from django.db.models.functions import Now
from kombu import Connection
from kombu.exceptions import OperationalError

from backend.jobs.kinds import KINDS
from backend.models import Job
from workers.celery import TASK, make_app

T = TypeVar("T")

_REST_S = 2.0  # after a fault, so that a request with many jobs waits for the broker only once

logger = logging.getLogger(__name__)
_resting_until = 0.0


@functools.cache
def celery_app() -> Celery:
    return make_app(settings.REDIS_URL, settings.DATA_DIR / "broker", settings.JOB_SECONDS)


def send(job: Job) -> None:
    """A job that cannot be sent now stays marked as unsent, for the sweeper."""
    options = {"queue": KINDS[job.kind].queue, "retry": False}

    def publish(broker: Connection) -> object:
        return celery_app().send_task(TASK, [str(job.pk)], connection=broker, **options)

    if _with_broker(publish):
        # By now a worker may have tried it and put it back, to be sent anew.
        Job.objects.filter(pk=job.pk, attempts=job.attempts).update(sent_at=Now())


def count_messages(queue: str) -> int | None:
    """None while the broker is away."""
    return _with_broker(lambda broker: broker.default_channel.queue_declare(queue).message_count)


def _with_broker(use: Callable[[Connection], T]) -> T | None:
    global _resting_until
    if time.monotonic() < _resting_until:
        return None
    with celery_app().connection_for_write() as broker:
        try:
            broker.ensure_connection(max_retries=0)
            return use(broker)
        except (OperationalError, OSError, *broker.connection_errors, *broker.channel_errors):
            logger.warning("The broker cannot be reached.", extra={"code": "broker-unavailable"})
            _resting_until = time.monotonic() + _REST_S
            return None
