"""Questionnaires' part of `CohortData`. Free text is never read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from backend.answers.instruments import instruments_of
from backend.cohorts.data import NONE, ScoreKind, ScoreSeries
from backend.models import Participant, Response, Score, Study
from questionnaires.instrument import Instrument
from questionnaires.parts import say
from questionnaires.preparation import with_conditions
from questionnaires.scales import Choice, Numeric

_MOMENTS = {"before_first_session": ("first", "before"), "after_last_session": ("last", "after")}


class Submitted(NamedTuple):
    person: int
    session: int
    instrument: str
    when: str
    edition: int


def as_text(field: str) -> Cast:
    """An id as the database's own text. Making a UUID of each costs more than the query."""
    return Cast(field, TextField())


def load_responses(
    study: Study,
    people: QuerySet[Participant],
    person_at: dict[str, int],
    session_at: dict[str, int],
) -> dict[str, Submitted]:
    """The submitted responses to the forms that are in the schedule, by id."""
    scheduled = {(entry.instrument, entry.when) for entry in study.protocol.schedule}
    ids = map(as_text, ("pk", "participant", "session"))
    rows = _submitted(people).values_list(*ids, "instrument", "when", "edition")
    return {
        pk: Submitted(person_at[who], session_at.get(session, NONE), instrument, when, edition)
        for pk, who, session, instrument, when, edition in rows
        if who in person_at and (instrument, when) in scheduled
    }


def load_scores(
    study: Study, people: QuerySet[Participant], responses: dict[str, Submitted], numeric: bool
) -> list[ScoreSeries]:
    """A series for each score of each scheduled form; without `numeric`, the categories alone."""
    blanks = {
        place: blank for place, blank in _blanks(study) if numeric or blank.kind == "category"
    }
    instruments = {instrument for instrument, _, _ in blanks}
    rows = Score.objects.filter(response__in=_submitted(people).filter(instrument__in=instruments))
    if not numeric:
        rows = rows.exclude(category="")
    ordered = sorted(responses, key=responses.__getitem__)
    forms = {pk: (i, responses[pk].instrument, responses[pk].when) for i, pk in enumerate(ordered)}
    found: dict[tuple[str, str, str], dict[int, Any]] = defaultdict(dict)
    for pk, name, value, category in rows.values_list(
        as_text("response"), "name", "value", "category"
    ):
        if pk in forms and (category or value is not None):
            place, instrument, when = forms[pk]
            found[instrument, when, name][place] = category or value
    versions = {edition.pk: edition.definition.version for edition in study.editions.all()}
    submitted = [responses[pk] for pk in ordered]
    return [_filled(blank, found[key], submitted, versions) for key, blank in blanks.items()]


def _submitted(people: QuerySet[Participant]) -> QuerySet[Response]:
    return Response.objects.filter(participant__in=people, submitted_at__isnull=False).order_by()


def _filled(
    blank: ScoreSeries, given: dict[int, Any], responses: list[Submitted], versions: dict[int, int]
) -> ScoreSeries:
    """An answer that the present version of the instrument has no place for is a missing one."""
    if blank.kind == "category":
        place = {category: float(i) for i, (category, _) in enumerate(blank.categories)}
        given = {at: place.get(value) for at, value in given.items()}
    kept = sorted([at for at, value in given.items() if isinstance(value, float)])
    theirs = [responses[at] for at in kept]
    return replace(
        blank,
        versions=sorted({versions[edition] for edition in {each.edition for each in theirs}}),
        people=[each.person for each in theirs],
        sessions=[each.session for each in theirs],
        values=[given[at] for at in kept],
    )


def _blanks(study: Study) -> Iterator[tuple[tuple[str, str, str], ScoreSeries]]:
    """Each series without its values, under its instrument, moment and name."""
    protocol, instruments = study.protocol, instruments_of(study)
    conditions = {each.id: each.label for each in protocol.conditions}
    scheduled = [entry.instrument for entry in protocol.schedule]
    for entry in protocol.schedule:
        if entry.instrument not in instruments:
            continue
        instrument = instruments[entry.instrument]
        repeated = scheduled.count(instrument.id) > 1 and entry.when in _MOMENTS
        moment, word = _MOMENTS[entry.when] if repeated else ("", "")
        suffix, aside = (f".{moment}", f", {word}") if repeated else ("", "")
        form = ScoreSeries(
            key="",
            form=instrument.id + suffix,
            title=_title(instrument) + aside,
            label="",
            kind="item",
            per_session=entry.when == "after_each_session",
            better=None,
            bounds=None,
            categories=[],
            versions=[],
            people=[],
            sessions=[],
            values=[],
        )
        columns = (
            _scores(instrument)
            if instrument.scores
            else _items(with_conditions(instrument, conditions))
        )
        for name, label, fields in columns:
            key = f"{instrument.id}.{name}{suffix}"
            yield (instrument.id, entry.when, name), replace(form, key=key, label=label, **fields)


def _title(instrument: Instrument) -> str:
    """Its own title is worded for participants; researchers know it by the name in its source."""
    name, cited, _ = instrument.source.partition(" (")
    return name if cited else f"{say(instrument.title, 'en')} ({instrument.id})"


def _scores(instrument: Instrument) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for score in instrument.scores:
        several = len(score.items) + len(score.reversed) > 1 or score.scores
        kind: ScoreKind = "category" if score.levels else "composite" if several else "single"
        fields = {
            "kind": kind,
            "better": None if score.direction == "neither" else score.direction,
            "bounds": instrument.score_range(score.id),
            "categories": [
                (each.id, each.id.replace("_", " ").capitalize()) for each in score.levels
            ],
        }
        yield score.id, say(score.label, "en"), fields


def _items(instrument: Instrument) -> Iterator[tuple[str, str, dict[str, Any]]]:
    ranks = {
        item.id for each in instrument.sections if each.ranks_conditions for item in each.items
    }
    for item in instrument.items.values():
        scale, label = instrument.scale_of(item.id), say(item.name or item.prompt, "en")
        if isinstance(scale, Numeric):
            bounds = (scale.min, scale.max) if scale.kind == "rating" else None
            yield item.id, label, {"kind": "rank" if item.id in ranks else "item", "bounds": bounds}
        elif isinstance(scale, Choice) and scale.kind == "choice":
            options = [(option.id, say(option.label, "en")) for option in scale.options]
            yield item.id, label, {"kind": "category", "categories": options}
