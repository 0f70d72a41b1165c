"""What site staff see depends on their own site alone."""

import re
from dataclasses import replace
from itertools import zip_longest

from backend.access.rules import Permission
from backend.jobs.queueing import cancel_jobs
from backend.models import Job
from backend.participants.enrolment import enrol
from backend.participants.withdrawal import erase
from backend.studies.creation import add_site
from tests.cast import client_of, run_jobs
from tests.examples import add_examples, forms, uploads
from tests.routes import declared_routes, send

# What differs between any two requests.
_PASSING = re.compile(
    r"\b[A-Za-z0-9]{64}\b|data-since=\"[\d.]+\"|\d+\s\w+(, \d+\s\w+)? ago"
    r"|'(Expires|Content-Length)': '.*?'"
)


def everything_seen(client, examples):
    pages = {}
    for each in declared_routes():
        if isinstance(each.rules.get("get"), Permission):
            pages[each.pattern] = _PASSING.sub("", send(client, "get", each.url(examples))[1])
    return pages


def change(before, after):
    pairs = zip_longest(before, after)
    start = max(0, next(i for i, (old, new) in enumerate(pairs) if old != new) - 80)
    return before[start : start + 160], after[start : start + 160]


def test_another_sites_data_never_changes_what_staff_see(cast):
    examples, client = add_examples(cast), client_of(cast.staff)
    client.get(f"/api/v1/studies/{cast.study.pk}/dashboard/averages/")  # asks for them
    cancel_jobs(Job.objects.filter(pk=examples["job"].pk))  # an example that cannot run
    run_jobs()
    before, seen_by_pi = (
        everything_seen(client, examples),
        everything_seen(client_of(cast.pi), examples),
    )

    elsewhere = replace(
        cast,
        site=cast.other_site,
        staff=cast.other_staff,
        participant=cast.other_participant,
        session=cast.other_participant.sessions.first(),
    )
    forms.add(elsewhere)
    uploads.add(elsewhere)  # the very files that the first site has
    erase(cast.pi, enrol(cast.pi, add_site(cast.pi, cast.study, "East lab", "EAS")))
    run_jobs()

    after = everything_seen(client, examples)
    changes = [
        f"{key}: {change(before[key], after[key])}" for key in before if before[key] != after[key]
    ]
    assert not changes, "\n".join(changes)
    now_seen_by_pi = everything_seen(client_of(cast.pi), examples)
    assert sum(seen_by_pi[pattern] != now_seen_by_pi[pattern] for pattern in before) > 10
