"""What exports need of a person beyond cohort data. Never a name, a date or free text."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

from backend.models import Answer, Recording, Response, Score, Session
from backend.recordings.inputs import USED
from questionnaires.parts import Answers

BATCH = 100  # people whose details are in memory at once


@dataclass(frozen=True)
class FilledForm:
    form: str  # such as nasa-tlx.after-Graz
    instrument: str
    when: str
    session: str  # its id, or empty
    edition: int
    language: str
    source: str
    answers: Answers
    scores: dict[str, float | str | None]


@dataclass(frozen=True)
class UsedRun:
    """A recording, with all that says how to read it."""

    recording: str
    session: str
    number: int
    sha256: str
    setup_version: str  # its id, or empty
    channel_overrides: dict[str, Literal["bad", "good"]]
    excluded_cues: list[int]


@dataclass(frozen=True)
class Details:
    days: dict[str, int] = field(default_factory=dict)  # by session: since the person's earliest
    forms: list[FilledForm] = field(default_factory=list)
    runs: list[UsedRun] = field(default_factory=list)


def read_details(people: Collection[str]) -> dict[str, Details]:
    """Of these participants as they are now, by id."""
    details = {person: Details() for person in people}
    _add_days(details)
    _add_forms(details)
    _add_runs(details)
    return details


def _add_days(details: dict[str, Details]) -> None:
    dated = Session.objects.filter(participant__in=list(details)).exclude(held_on=None)
    earliest: dict[object, int] = {}
    for who, pk, held_on in dated.order_by("held_on").values_list("participant", "pk", "held_on"):
        assert held_on is not None
        day = held_on.toordinal()
        details[str(who)].days[str(pk)] = day - earliest.setdefault(who, day)


def _add_forms(details: dict[str, Details]) -> None:
    submitted = Response.objects.filter(participant__in=list(details)).exclude(submitted_at=None)
    responses = list(submitted.order_by("created_at", "form"))
    answers: dict[object, Answers] = defaultdict(dict)
    closed = Answer.objects.filter(response__in=submitted, free_text=False)
    for response_id, item, value in closed.values_list("response", "item", "value"):
        if value is not None:
            answers[response_id][item] = value
    scores: dict[object, dict[str, float | str | None]] = defaultdict(dict)
    rows = Score.objects.filter(response__in=submitted)
    for response_id, name, value, category in rows.values_list(
        "response", "name", "value", "category"
    ):
        scores[response_id][name] = category or value
    for response in responses:
        form = FilledForm(
            form=response.form,
            instrument=response.instrument,
            when=response.when,
            session=str(response.session_id or ""),
            edition=response.edition_id,
            language=response.language,
            source=response.source,
            answers=answers[response.pk],
            scores=scores[response.pk],
        )
        details[str(response.participant_id)].forms.append(form)


def _add_runs(details: dict[str, Details]) -> None:
    used = Recording.objects.filter(USED, session__participant__in=list(details))
    for recording in used.select_related("session"):
        run = UsedRun(
            recording=str(recording.pk),
            session=str(recording.session_id),
            number=recording.run,
            sha256=recording.sha256,
            setup_version=str(recording.setup_version_id or ""),
            channel_overrides=recording.channel_overrides,
            excluded_cues=recording.excluded_cues,
        )
        details[str(recording.session.participant_id)].runs.append(run)
