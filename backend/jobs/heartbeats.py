"""Which processes are alive. Beats are timed by the database, so machines' clocks may differ."""

import logging
import socket
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Now

from backend.models import Heartbeat
from backend.outages import outliving_outages

_BEATS_PER_STALL = 12

logger = logging.getLogger(__name__)


def silence_limit() -> Any:
    """The moment after which a living process has beaten."""
    return Now() - timedelta(seconds=settings.STALL_SECONDS)


def alive(role: str | None = None) -> QuerySet[Heartbeat]:
    beating = Heartbeat.objects.filter(beat_at__gte=silence_limit())
    return beating.filter(role=role) if role else beating


def alive_here(role: str) -> bool:
    return alive(role).filter(host=socket.gethostname()).exists()


@contextmanager
def heartbeat(role: str, on_beat: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Beat before the block, and from a thread while it runs."""
    row = Heartbeat(uuid.uuid4(), role, socket.gethostname(), Now())
    stop = threading.Event()

    def beat() -> None:
        with outliving_outages():
            Heartbeat.objects.bulk_create(
                [row], update_conflicts=True, unique_fields=["id"], update_fields=["beat_at"]
            )
            on_beat()

    def keep_beating() -> None:
        while not stop.wait(settings.STALL_SECONDS / _BEATS_PER_STALL):
            try:
                beat()
            except Exception:
                logger.exception("A heartbeat failed")
        connection.close()

    beat()
    thread = threading.Thread(target=keep_beating, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        with outliving_outages():
            Heartbeat.objects.filter(pk=row.pk).delete()
