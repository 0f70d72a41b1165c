"""Staff's corrections to a submitted response. The earlier answer and the reason are kept."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from backend.answers.responses import Faults, answer_row, answers_of, clock, try_answers
from backend.answers.scores import store_scores
from backend.audit import audit
from backend.consent.records import refuse_withdrawn
from backend.live import announce
from backend.models import Answer, Correction, Response, User
from workers.issues import Refusal


@transaction.atomic
def correct_answers(
    actor: User,
    response: Response,
    changes: Mapping[str, Any],
    reason: str,
    corrections_seen: int | None = None,
) -> Faults:
    """Change these items, where None removes an answer. With any fault, nothing changes.

    `corrections_seen` keeps a page that was left open from undoing a colleague's correction.
    """
    refuse_withdrawn(response.participant)
    response = Response.objects.select_for_update(no_key=True).get(pk=response.pk)
    if response.submitted_at is None:
        raise Refusal("not-submitted", "This form is still open, so its answers can be changed.")
    if corrections_seen not in (None, response.corrections.count()):
        raise Refusal(
            "corrected-since", "These answers have been corrected since. Open them again."
        )
    if not reason.strip():
        raise Refusal("reason-needed", "Give a reason for the correction.")
    instrument, earlier = response.edition.definition, answers_of(response)
    later, faults = try_answers(instrument, {**earlier, **changes})
    if faults:
        return faults
    changed = [item for item in instrument.items if earlier.get(item) != later.get(item)]
    if not changed:
        raise Refusal("nothing-changed", "These are the answers already on record.")
    Correction.objects.bulk_create(
        Correction(
            response=response,
            item=item,
            earlier=earlier.get(item),
            later=later.get(item),
            reason=reason.strip(),
            corrected_by=actor,
        )
        for item in changed
    )
    response.answers.filter(item__in=changed).delete()
    Answer.objects.bulk_create(
        answer_row(response, item, later[item], clock()) for item in changed if item in later
    )
    store_scores(response.participant.study, [response])
    audit(actor, "response.corrected", response, items=len(changed))
    announce(response, "participants", "results")
    return {}
