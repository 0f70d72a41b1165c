"""Answering: opening a form, saving each answer as it is given, and submitting."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from backend.access.rules import Permission, may
from backend.answers.instruments import as_asked, store_edition
from backend.answers.schedule import Form, own_forms, pick_form
from backend.answers.scores import store_scores
from backend.audit import audit
from backend.consent.records import require_consent, standing_consents
from backend.languages import check_language
from backend.live import announce
from backend.models import Answer, Participant, Response, User
from questionnaires.answering import (
    applicable,
    applicable_answers,
    broken_rules,
    check_answer,
    unanswered,
)
from questionnaires.errors import InputError
from questionnaires.instrument import Instrument
from questionnaires.parts import Answers
from workers.issues import Refusal

Faults = dict[str, InputError]  # by item

_CLOCK_TOLERANCE_MS = 60_000

# Built once: each saved answer needs them, and building a query takes longer than running it.
_WITH_EDITIONS = Response.objects.select_related("edition").order_by()
_SUBMISSIONS_UNDER_CONSENT = (
    Response.objects.filter(Exists(standing_consents().filter(participant=OuterRef("participant"))))
    .select_for_update(no_key=True)
    .values_list("submitted_at", flat=True)
    .order_by()
)


@dataclass(frozen=True)
class Given:
    """An answer on its way in. `sequence` is when it was given, as `clock()` would have read."""

    value: Any
    sequence: int | None = None


def clock() -> int:
    return time.time_ns() // 1_000_000


def answers_for(reader: User, response: Response) -> Answers:
    """Without free text for a reader who may not know who the participant is."""
    identifying = may(reader, Permission.VIEW_IDENTIFYING, response)
    if response.participant.withdrawn_at and not identifying:
        raise Refusal("withdrawn", f"{response.participant} has withdrawn, so this is not shown.")
    return answers_of(response, free_text=identifying)


def answers_of(response: Response, *, free_text: bool = True) -> Answers:
    """In the instrument's order."""
    stored = {a.item: a.value for a in response.answers.all() if free_text or not a.free_text}
    items = response.edition.definition.items
    return {item: stored[item] for item in items if stored.get(item) is not None}


@transaction.atomic
def open_form(participant: Participant, form: Form, language: str) -> Response:
    """The response to fill in. Once it has an answer, later changes of wording pass it by."""
    require_consent(participant)
    response = participant.responses.filter(form=form.key).select_for_update(no_key=True).first()
    if response is None or not (response.submitted_at or response.answers.exists()):
        study = participant.study
        edition = store_edition(study, as_asked(study, form.instrument))
        place = {"instrument": form.instrument.id, "when": form.when, "session": form.session}
        response, _ = participant.responses.update_or_create(
            form=form.key, defaults={**place, "edition": edition, "language": language}
        )
    elif not response.submitted_at and response.language != language:
        response.language = language
        response.save(update_fields=["language"])
    return response


def own_response(participant: Participant, key: str, language: str) -> Response:
    """The response to one of the forms that a private link opens, in one query if it is begun."""
    for found in _WITH_EDITIONS.filter(participant=participant, form=key.replace("\0", "")):
        if found.edition.definition.answered_by == "participant":
            found.participant = participant
            return found
    return open_form(participant, pick_form(own_forms(participant), key), language)


@transaction.atomic
def save_answers(response: Response, given: Mapping[str, Given]) -> Faults:
    """Keep each answer unless a later one has overtaken it. Sending one again changes nothing.

    An answer that is not on its scale clears the item, so that no earlier keystroke stands for it.
    """
    if not _lock_draft(response):
        raise Refusal("submitted", "This form has been submitted. Staff can correct an answer.")
    instrument, now = response.edition.definition, clock()
    latest = dict(response.answers.values_list("item", "sequence"))
    rows, faults = [], {}
    for item, answer in given.items():
        value = None
        try:
            value = check_answer(instrument, item, answer.value)
        except InputError as fault:
            faults[item] = fault
        if answer.sequence is None:
            sequence = max(now, latest.get(item, 0) + 1)
        else:  # a clock far ahead would otherwise shut out every later answer
            sequence = min(answer.sequence, now + _CLOCK_TOLERANCE_MS)
        if item in instrument.items and sequence > latest.get(item, -1):
            rows.append(answer_row(response, item, value, sequence))
    Answer.objects.bulk_create(
        rows,
        update_conflicts=True,
        unique_fields=["response", "item"],
        update_fields=["value", "sequence"],
    )
    return faults


@transaction.atomic
def submit(actor: User | None, response: Response, answers: Mapping[str, Any]) -> Faults:
    """Save these answers, and close the form if nothing is wrong with it or missing from it.

    Staff may leave items out, as a paper form can have gaps. Submitting twice changes nothing.
    """
    if not _lock_draft(response):
        return {}
    refused = save_answers(response, {item: Given(value) for item, value in answers.items()})
    instrument = response.edition.definition
    kept = applicable_answers(instrument, answers_of(response))
    faults = _find_faults(instrument, kept, refused, gaps_allowed=bool(actor and kept))
    if faults:
        return faults
    response.answers.exclude(item__in=kept).delete()
    response.source = Response.Source.STAFF if actor else Response.Source.PARTICIPANT
    response.submitted_at = timezone.now()
    response.save(update_fields=["source", "submitted_at"])
    store_scores(response.participant.study, [response])
    audit(actor, "response.submitted", response, instrument=response.instrument)
    announce(response, "participants", "results")
    return {}


@transaction.atomic
def answer_form(
    actor: User | None,
    participant: Participant,
    form: Form,
    answers: Mapping[str, Any],
    language: str = "",
) -> Response:
    """Open, fill in and submit a form in one step, or refuse and keep nothing."""
    check_language(language := language or participant.language)
    response = open_form(participant, form, language)
    if response.submitted_at:
        raise Refusal("submitted", "This form has been submitted. Correct its answers instead.")
    refuse_faults(submit(actor, response, answers))
    return response


def try_answers(instrument: Instrument, given: Mapping[str, Any]) -> tuple[Answers, Faults]:
    """The answers as they would be kept, and what is wrong with them. Gaps are no fault."""
    answers, refused = {}, {}
    for item, value in given.items():
        try:
            if (answer := check_answer(instrument, item, value)) is not None:
                answers[item] = answer
        except InputError as fault:
            refused[item] = fault
    kept = applicable_answers(instrument, answers)
    return kept, _find_faults(instrument, kept, refused, gaps_allowed=True)


def _find_faults(
    instrument: Instrument, answers: Answers, refused: Faults, *, gaps_allowed: bool
) -> Faults:
    missing = [] if gaps_allowed else unanswered(instrument, answers)
    faults = {item: InputError("unanswered", "It needs an answer.") for item in missing}
    hidden = set(instrument.items) - {item.id for item in applicable(instrument, answers)}
    faults |= dict(broken_rules(instrument, answers))
    return faults | {item: fault for item, fault in refused.items() if item not in hidden}


def refuse_faults(faults: Faults) -> None:
    if faults:
        lines = (f"{item}: {fault.message}" for item, fault in faults.items())
        raise Refusal("invalid-answers", "\n".join(lines))


def answer_row(response: Response, item: str, value: Any, sequence: int) -> Answer:
    free_text = response.edition.definition.scale_of(item).kind == "text"
    return Answer(response=response, item=item, value=value, free_text=free_text, sequence=sequence)


def _lock_draft(response: Response) -> bool:
    """Make other deliveries to this response wait, and say whether it is still open."""
    current = list(_SUBMISSIONS_UNDER_CONSENT.filter(pk=response.pk))
    if not current:
        require_consent(response.participant)  # which names the cause
        raise Refusal("submitted", "This form has been replaced by imported answers.")
    response.submitted_at = current[0]
    return response.submitted_at is None
