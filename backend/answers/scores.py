"""Keeping the table of scores in step with answers and with the study's conventions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction

from backend.answers.instruments import as_refusals
from backend.audit import audit
from backend.live import announce
from backend.models import Answer, Response, Score, ScoringSetting, Study, User
from backend.studies.creation import lock_study
from questionnaires.instrument import Instrument
from questionnaires.parts import Answers, say
from questionnaires.preparation import with_settings
from questionnaires.scoring import score_answers


def with_study_settings(study: Study, instrument: Instrument) -> Instrument:
    if not instrument.settings:
        return instrument
    chosen = study.scoring_settings.filter(instrument=instrument.id, name__in=instrument.settings)
    allowed = instrument.settings  # another version of the instrument may have had other limits
    values = {
        s.name: s.value for s in chosen if allowed[s.name].min <= s.value <= allowed[s.name].max
    }
    return with_settings(instrument, values)


def store_scores(study: Study, responses: Sequence[Response]) -> None:
    """Score submitted responses afresh, each by the edition that it answered."""
    for start in range(0, len(responses), 500):  # SQLite limits the length of an IN list
        batch = responses[start : start + 500]
        answers: dict[UUID, dict[str, Any]] = {response.pk: {} for response in batch}
        rows = Answer.objects.filter(response__in=batch).values_list("response", "item", "value")
        for response_id, item, value in rows:
            answers[response_id][item] = value
        editions = {response.edition_id: response.edition for response in batch}
        keys = {pk: with_study_settings(study, e.definition) for pk, e in editions.items()}
        Score.objects.filter(response__in=batch).delete()
        Score.objects.bulk_create(
            score
            for response in batch
            for score in _rows(response, keys[response.edition_id], answers[response.pk])
        )


def _rows(response: Response, instrument: Instrument, answers: Answers) -> Iterator[Score]:
    """An instrument with no scores gives its plain answers, so that views can split by them."""
    values = score_answers(instrument, answers) or {
        item: answer
        for item, answer in answers.items()
        if not isinstance(answer, list) and instrument.scale_of(item).kind != "text"
    }
    for name, value in values.items():
        if isinstance(value, str):
            yield Score(response=response, name=name, category=value)
        else:
            yield Score(response=response, name=name, value=value)


def scores_of(response: Response) -> dict[str, float | str | None]:
    """In the instrument's order. Empty for a draft."""
    stored = {score.name: score.category or score.value for score in response.scores.all()}
    return {s.id: stored[s.id] for s in response.edition.definition.scores if s.id in stored}


def labelled_scores(response: Response) -> list[tuple[str, float | str | None]]:
    labels = {score.id: say(score.label, "en") for score in response.edition.definition.scores}
    return [(labels[name], value) for name, value in scores_of(response).items()]


@transaction.atomic
def change_settings(
    actor: User, study: Study, instrument: Instrument, values: Mapping[str, float]
) -> None:
    """Change a convention for the whole study, and score earlier responses by it too."""
    with as_refusals():
        with_settings(instrument, values)
    lock_study(study)
    for name, value in values.items():
        ScoringSetting.objects.update_or_create(
            study=study, instrument=instrument.id, name=name, defaults={"value": value}
        )
        audit(actor, "scoring.changed", study, instrument=instrument.id, setting=name, value=value)
    responses = Response.objects.filter(participant__site__study=study, instrument=instrument.id)
    store_scores(study, list(responses.exclude(submitted_at=None).prefetch_related("edition")))
    announce(study, "results")
