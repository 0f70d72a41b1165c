"""Finding the work that a fault has left undone. Any number of sweepers may run at once."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.models import Session as SignIn
from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now
from django.utils import timezone

from backend.files import purge_deleted_files, purge_unrecorded_files
from backend.jobs.heartbeats import heartbeat, silence_limit
from backend.jobs.kinds import KINDS, QUEUES
from backend.jobs.running import count_failure
from backend.jobs.sending import count_messages, send
from backend.models import Heartbeat, Job
from backend.outages import outliving_outages
from backend.rates import forget_old_counts
from backend.uploads.sweeping import sweep_uploads
from backend.write_ahead_log import empty_write_ahead_log
from workers.issues import Issue

_PASSES_PER_STALL = 30
_WORKER_LOST = Issue("worker-lost", "The worker stopped without a word in mid-job.", "error")

logger = logging.getLogger(__name__)


class Witness:
    """Whether a silent worker can be blamed for its silence.

    After an outage or a laptop's sleep, every worker looks dead until it has beaten again. So the
    sweeper judges only once its own beats have got through for a while without a gap.
    """

    def __init__(self) -> None:
        self._first = self._last = 0.0

    def beat(self) -> None:
        now = time.time()  # the monotonic clock stands still during sleep
        if now - self._last > settings.STALL_SECONDS / 2:
            self._first = now
        self._last = now

    def can_judge(self) -> bool:
        return time.time() - self._last < settings.STALL_SECONDS / 2 < self._last - self._first


def keep_sweeping(stop: threading.Event) -> None:
    witness, tidied_at = Witness(), time.monotonic()
    with heartbeat("sweeper", witness.beat):
        while not stop.is_set():
            chores = [send_unsent, resend_lost, sweep_uploads, purge_deleted_files]
            if witness.can_judge():
                chores.insert(0, recover_stalled)
            if time.monotonic() - tidied_at > settings.STALL_SECONDS:
                chores += [purge_unrecorded_files, forget_old_counts, forget_expired]
                chores.append(empty_write_ahead_log)
                tidied_at = time.monotonic()
            for chore in chores:
                _do(chore)
            stop.wait(settings.STALL_SECONDS / _PASSES_PER_STALL)
    connection.close()


def _do(chore: Callable[[], None]) -> None:
    """One chore's fault must not end the others."""
    try:
        with outliving_outages():
            chore()
    except Exception:
        logger.exception("The sweeper could not finish %s", chore.__name__)


def forget_last_run() -> None:
    """For a server that starts alone, and so need not wait to know who is dead."""
    Heartbeat.objects.exclude(role="backup").delete()
    _recover(Job.objects.all())


def recover_stalled() -> None:
    _recover(Job.objects.filter(beat_at__lt=silence_limit()))


def _recover(jobs: QuerySet[Job]) -> None:
    """Take these jobs from their workers, which are dead."""
    running = jobs.filter(state=Job.State.RUNNING)
    for pk in list(running.values_list("pk", flat=True)):
        with transaction.atomic():
            if job := running.select_for_update(no_key=True).filter(pk=pk).first():
                logger.warning("A job lost its worker", extra={"job": pk, "kind": job.kind})
                count_failure(job, _WORKER_LOST)


def send_unsent() -> None:
    """A new job is left for a moment to the process that made it."""
    due = Q(due_at__lte=Now()) | Q(due_at=None, created_at__lt=_ago(0.05))
    for job in _queued().filter(due, sent_at=None):
        send(job)


def resend_lost() -> None:
    """A queue with fewer messages than waiting jobs has lost some. A long one is left alone."""
    for queue in QUEUES:
        kinds = [name for name, kind in KINDS.items() if kind.queue == queue]
        sent = _queued().filter(kind__in=kinds, sent_at__lt=_ago(0.25))
        if sent.exists() and (held := count_messages(queue)) is not None and held < sent.count():
            logger.warning("The broker has lost messages, which are sent again")
            for job in sent:
                send(job)


def forget_expired() -> None:
    Heartbeat.objects.filter(beat_at__lt=_ago(10)).delete()
    SignIn.objects.filter(expire_date__lt=Now()).delete()
    if table := settings.CACHES["default"].get("LOCATION"):  # its keys hold callers' addresses
        with connection.cursor() as cursor:
            now = connection.ops.adapt_datetimefield_value(timezone.now())
            cursor.execute(f"DELETE FROM {table} WHERE expires < %s", [now])


def _queued() -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.QUEUED, kind__in=KINDS).order_by("created_at")


def _ago(stalls: float) -> object:
    return Now() - timedelta(seconds=stalls * settings.STALL_SECONDS)
