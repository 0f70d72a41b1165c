"""Telling open pages that something changed.

A stream carries counters, never data: a page that hears of a change fetches its fragment again,
through that fragment's own access rule.
"""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal
from uuid import UUID

from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone

from backend.access.rules import sees_every_site, visible
from backend.models import Revision, Site, Study, User
from backend.models.ancestry import site_of, study_of
from backend.models.base import Record
from backend.outages import outliving_outages

# results: anything that changes cohort numbers. participants: enrolment, consent, forms, visits.
Topic = Literal["results", "participants", "recordings", "jobs", "exports"]

POLL_S = 1.0
STREAM_S = 120.0  # then the browser reconnects, and so passes the access rule again

_poller = ThreadPoolExecutor(max_workers=1, thread_name_prefix="live")


def announce(subject: Record, *topics: Topic) -> None:
    """Tell the pages of those who can see the subject's site, once the transaction commits."""
    study, site = study_of(subject), site_of(subject)
    transaction.on_commit(lambda: _bump(study, site, topics), robust=True)


def _bump(study: Study, site: Site | None, topics: tuple[Topic, ...]) -> None:
    for topic in topics:
        now = timezone.now()
        revisions = Revision.objects.filter(study=study, site=site, topic=topic)
        if not revisions.update(number=F("number") + 1, changed_at=now):
            first = Revision(study=study, site=site, topic=topic, number=0, changed_at=now)
            Revision.objects.bulk_create([first], ignore_conflicts=True)
            revisions.update(number=F("number") + 1)


@dataclass(frozen=True)
class Listener:
    """Whose changes a stream tells of. Worked out once, when the stream opens."""

    study: UUID
    sites: frozenset[UUID] | None  # None: every site, and the study as a whole

    @classmethod
    def of(cls, user: User, study: Study) -> "Listener":
        if sees_every_site(user, study):
            return cls(study.pk, None)
        own = visible(user, Site).filter(study=study).values_list("pk", flat=True)
        return cls(study.pk, frozenset(own))

    def state(self, revisions: Iterable[Revision]) -> dict[str, dict[str, float]]:
        """Per topic, the count and last time of the changes that they may know of."""
        topics: dict[str, dict[str, float]] = {}
        for revision in revisions:
            if self.sites is None or revision.site_id in self.sites:
                topic = topics.setdefault(revision.topic, {"count": 0, "at": 0.0})
                topic["count"] += revision.number
                topic["at"] = max(topic["at"], revision.changed_at.timestamp())
        return topics


@lru_cache(maxsize=256)
def _revisions(study: UUID, _tick: int) -> list[Revision] | None:
    """One query a tick serves all of a study's streams. None while the database is away."""
    try:
        with outliving_outages():
            return list(Revision.objects.filter(study=study))
        return None
    finally:
        connection.close()


async def event_stream(listener: Listener) -> AsyncIterator[str]:
    """Server-sent events: the full state at once, and again whenever it changes."""
    loop, sent = asyncio.get_running_loop(), None
    end = time.monotonic() + STREAM_S
    yield "retry: 1000\n\n"
    while (now := time.monotonic()) < end:
        tick = int(now / POLL_S)
        revisions = await loop.run_in_executor(_poller, _revisions, listener.study, tick)
        if revisions is not None and (state := listener.state(revisions)) != sent:
            sent = state
            yield f"data: {json.dumps(state)}\n\n"
        await asyncio.sleep(POLL_S)
