"""Enrolling participants and keeping their details."""

from collections.abc import Sequence

from django.db import transaction

from backend.audit import audit
from backend.live import announce
from backend.models import Cohort, Identity, Participant, Session, Site, User
from backend.participants.allocation import allocate_order
from workers.issues import Refusal


@transaction.atomic
def enrol(
    actor: User | None,
    site: Site,
    *,
    code: str = "",
    cohort: Cohort | None = None,
    language: str = "en",
    order: Sequence[str] = (),
    name: str = "",
    email: str = "",
    phone: str = "",
) -> Participant:
    """Add a participant with a session per condition.

    `order` is for someone whose sessions were allocated elsewhere; they take no place in a block.
    """
    # The lock makes simultaneous enrolments at a site take their places one after another.
    site = Site.objects.select_for_update(no_key=True).get(pk=site.pk)
    _check_cohort(site, cohort)
    design = site.study.protocol
    conditions = [condition.id for condition in design.conditions]
    if not order:
        order = allocate_order(
            design, f"{site.study.allocation_seed}/{site.code}", site.orders_given
        )
        site.orders_given += 1
    elif sorted(order) != sorted(conditions):
        raise Refusal("bad-order", f"An order names each of these once: {', '.join(conditions)}.")
    code = code.strip()
    if code and _code_is_taken(site, code):
        raise Refusal(
            "code-taken", f"{site} already has a participant {code}. Choose another code."
        )
    while not code or _code_is_taken(site, code):
        site.codes_given += 1
        code = f"{site.code}-{site.codes_given:03}"
    site.save(update_fields=["codes_given", "orders_given"])

    participant = Participant.objects.create(site=site, code=code, cohort=cohort, language=language)
    Session.objects.bulk_create(
        Session(participant=participant, condition=condition, position=position)
        for position, condition in enumerate(order, 1)
    )
    if name or email or phone:
        Identity.objects.create(participant=participant, name=name, email=email, phone=phone)
    audit(actor, "participant.enrolled", participant)
    announce(participant, "participants")
    return participant


@transaction.atomic
def change_participant(
    actor: User, participant: Participant, *, cohort: Cohort | None, language: str
) -> None:
    _check_cohort(participant.site, cohort)
    participant.cohort, participant.language = cohort, language
    participant.save(update_fields=["cohort", "language"])
    audit(actor, "participant.changed", participant, cohort=str(cohort.pk) if cohort else None)
    announce(participant, "participants", "results")


def view_identity(actor: User, participant: Participant) -> Identity:
    """The one way to a name, so that every look is on record."""
    audit(actor, "identity.viewed", participant)
    return Identity.objects.filter(participant=participant).first() or Identity()


@transaction.atomic
def change_identity(
    actor: User, participant: Participant, *, name: str = "", email: str = "", phone: str = ""
) -> Identity:
    audit(actor, "identity.changed", participant)
    details = {"name": name, "email": email, "phone": phone}
    return Identity.objects.update_or_create(participant=participant, defaults=details)[0]


def _code_is_taken(site: Site, code: str) -> bool:
    return site.participants.filter(code__iexact=code).exists()


def _check_cohort(site: Site, cohort: Cohort | None) -> None:
    if cohort is not None and cohort.study_id != site.study_id:
        raise Refusal("foreign-cohort", "That cohort is not in this study. Choose one that is.")
