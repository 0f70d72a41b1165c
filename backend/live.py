"""Telling open pages that something changed.

A stream carries counters, never data: a page that hears of a change fetches its fragment again,
through that fragment's own access rule.
"""

import asyncio
import json
import time
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

from django.db import DatabaseError, connection, transaction
from django.db.models import F, Max, Sum
from django.utils import timezone

from backend.access.rules import visible
from backend.models import Revision, Site, Study, User
from backend.models.ancestry import site_of, study_of
from backend.models.base import Record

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


def revisions_seen(user: User, study: Study) -> dict[str, dict[str, float]]:
    """Per topic, the count and last time of the changes that this user may know of."""
    rows = visible(user, Revision).filter(study=study).values("topic").order_by("topic")
    return {
        row["topic"]: {"count": int(row["count"]), "at": row["at"].timestamp()}
        for row in rows.annotate(count=Sum("number"), at=Max("changed_at"))
    }


def _poll(user: User, study: Study) -> str | None:
    try:
        return json.dumps(revisions_seen(user, study))
    except DatabaseError:
        return None
    finally:
        connection.close()


async def event_stream(user: User, study: Study) -> AsyncIterator[str]:
    """Server-sent events: the full state at once, and again whenever it changes."""
    loop, sent = asyncio.get_running_loop(), None
    end = time.monotonic() + STREAM_S
    yield "retry: 1000\n\n"
    while time.monotonic() < end:
        state = await loop.run_in_executor(_poller, _poll, user, study)
        if state is not None and state != sent:
            sent = state
            yield f"data: {state}\n\n"
        await asyncio.sleep(POLL_S)
