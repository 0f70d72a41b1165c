from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from backend.models import Recording
from backend.participants.enrolment import enrol
from backend.participants.progress import progress_of
from backend.participants.sessions import date_session, decide_session
from backend.participants.withdrawal import withdraw


@pytest.fixture
def person(cast):
    return enrol(cast.staff, cast.site, order=["Graz", "Hands"])


def progress(person):
    return progress_of(person.study, [person])[0]


def hold(cast, person, condition, days_ago):
    session = person.sessions.get(condition=condition)
    date_session(cast.staff, session, timezone.now().date() - timedelta(days_ago))
    return session


def add_run(session, run, **kept):
    kept = {"LH": 20, "RH": 20, "TH": 20} | kept
    return Recording.objects.create(session=session, run=run, state="ready", trials_kept=kept)


def deviations_about(person, word):
    return [text for text in progress(person).deviations if word in text]


def test_someone_new_lacks_consent_the_first_forms_and_every_session(person):
    found = progress(person)
    assert found.lacks[0] == "Consent"
    assert found.lacks[4:] == ["Graz session", "Hands session"]
    assert found.deviations == []


@pytest.mark.parametrize(
    ("days", "expected"), [(7, []), (8, ["Graz and Hands are 8 days apart, over 7."])]
)
def test_sessions_over_a_week_apart_are_a_deviation(cast, person, days, expected):
    hold(cast, person, "Graz", days)
    hold(cast, person, "Hands", 0)
    assert deviations_about(person, "apart") == expected


def test_sessions_out_of_order_are_a_deviation_and_their_distance_still_counts(cast, person):
    hold(cast, person, "Graz", 0)
    hold(cast, person, "Hands", 9)
    assert progress(person).deviations[:2] == [
        "Hands was held before Graz, against the allocated order.",
        "Hands and Graz are 9 days apart, over 7.",
    ]


def test_trials_are_too_few_only_once_the_runs_are_in(cast, person):
    session = hold(cast, person, "Graz", 0)
    add_run(session, 1, LH=9, RH=10)
    assert "Graz: 1 of 2 runs" in progress(person).lacks
    assert deviations_about(person, "trials") == []
    add_run(session, 2)
    assert deviations_about(person, "trials") == ["Graz has too few trials: LH 29 of 40."]


def test_a_run_that_never_came_leaves_too_few_trials(cast, person):
    add_run(hold(cast, person, "Graz", 3), 1)
    (deviation,) = deviations_about(person, "trials")
    assert "LH 20 of 40, RH 20 of 40, TH 20 of 40" in deviation


@pytest.mark.parametrize(("days_ago", "missing"), [(0, 0), (2, 4)])
def test_a_due_form_is_missing_once_its_visit_is_over(cast, person, days_ago, missing):
    hold(cast, person, "Graz", days_ago)
    assert any(lack.endswith("after Graz") for lack in progress(person).lacks)
    assert len(deviations_about(person, "is missing")) == missing


def test_an_excluded_session_is_not_awaited(cast, person):
    decide_session(cast.staff, person.sessions.get(condition="Hands"), "excluded", "Moved away")
    assert "Hands session" not in progress(person).lacks


def test_nothing_is_asked_of_someone_who_withdrew(cast, person):
    hold(cast, person, "Graz", 30)
    withdraw(cast.staff, person)
    assert (progress(person).lacks, progress(person).deviations) == ([], [])


def test_more_participants_take_no_more_queries(cast):
    def count():
        with CaptureQueriesContext(connection) as queries:
            progress_of(cast.study, cast.site.participants.all())
        return len(queries)

    count()
    with_one = count()
    for _ in range(5):
        add_run(hold(cast, enrol(cast.staff, cast.site), "Graz", 3), 1)
    assert count() == with_one
