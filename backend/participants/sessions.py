"""What staff say about a session."""

from datetime import date

from django.db import transaction
from django.db.models import Q

from backend.audit import audit
from backend.live import announce
from backend.models import Session, User
from workers.issues import Refusal

# The sessions that count in cohort results and exports.
COUNTED = Q(participant__withdrawn_at=None, result__isnull=False) & (
    Q(decision=Session.Decision.INCLUDED) | Q(decision=Session.Decision.NONE, result__flagged=False)
)


@transaction.atomic
def date_session(actor: User | None, session: Session, held_on: date | None) -> None:
    """Note the day on which it took place, which makes its questionnaires due."""
    session.held_on = held_on
    session.save(update_fields=["held_on"])
    audit(actor, "session.dated", session)
    announce(session, "participants")


@transaction.atomic
def decide_session(actor: User, session: Session, decision: str, reason: str) -> None:
    """Include a flagged session in cohort results, exclude one, or take the decision back."""
    if decision and not reason.strip():
        raise Refusal("reason-needed", "Give a reason for including or excluding a session.")
    session.decision, session.decision_reason = decision, reason.strip() if decision else ""
    session.save(update_fields=["decision", "decision_reason"])
    audit(actor, "session.decided", session, decision=decision)
    announce(session, "participants", "results")
