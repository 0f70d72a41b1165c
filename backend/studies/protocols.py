"""Changing a study's protocol."""

from django.db import transaction
from django.db.models import Max, Q

from backend.analysis.scheduling import reanalyse_study
from backend.answers.instruments import instruments_of
from backend.audit import audit
from backend.live import announce
from backend.models import Participant, ProtocolVersion, Session, Study, User
from backend.studies.creation import lock_study
from workers.issues import Refusal
from workers.protocols.files import dump_protocol
from workers.protocols.protocol import Protocol


@transaction.atomic
def change_protocol(
    actor: User, study: Study, protocol: Protocol, note: str = ""
) -> ProtocolVersion:
    """Replace the protocol. Once anyone has been enrolled, the old one stays as a version."""
    lock_study(study)
    list(study.sites.select_for_update(no_key=True))  # enrolments wait for the new conditions
    version = study.protocol_versions.latest("number")
    before = version.protocol
    if dump_protocol(before) == dump_protocol(protocol):
        return version
    _check_instruments(study, protocol)
    _follow_conditions(study, before, protocol)
    if _has_data(study):
        version = ProtocolVersion(study=study, number=version.number + 1)
    version.text, version.note, version.created_by = dump_protocol(protocol), note, actor
    version.save()
    study.protocol_version = version
    audit(actor, "protocol.changed", version, number=version.number)
    reanalyse_study(study)
    for site in study.sites.all():
        announce(site, "results", "participants")
    return version


def _has_data(study: Study) -> bool:
    return study.sites.filter(Q(participants__isnull=False) | Q(erasures__isnull=False)).exists()


def _check_instruments(study: Study, protocol: Protocol) -> None:
    known = instruments_of(study)
    for entry in protocol.schedule:
        if entry.instrument not in known:
            raise Refusal(
                "unknown-instrument",
                f"The schedule names {entry.instrument}, which this study does not have. "
                f"Add it under Instruments first, or choose from {', '.join(known)}.",
            )


def _follow_conditions(study: Study, before: Protocol, after: Protocol) -> None:
    """Those enrolled keep their order, less the removed conditions and then the added ones."""
    old, new = ([condition.id for condition in each.conditions] for each in (before, after))
    removed = Session.objects.filter(participant__site__study=study).exclude(condition__in=new)
    has_data = (
        Q(held_on__isnull=False)
        | Q(recordings__isnull=False)
        | Q(responses__isnull=False)
        | Q(results__isnull=False)
    )
    if used := removed.filter(has_data).first():
        raise Refusal(
            "condition-in-use",
            f"The condition {used.condition} has sessions with data, so its id must stay. "
            "Change its label to rename it.",
        )
    if old == new and before.order == after.order:
        return
    removed.delete()
    study.sites.update(orders_given=0)  # the next participant opens a block of the new design
    people = Participant.objects.filter(site__study=study)
    added = [condition for condition in new if condition not in old]
    Session.objects.bulk_create(
        Session(participant_id=person, condition=condition, position=position)
        for person, last in people.values_list("pk").annotate(last=Max("sessions__position"))
        for position, condition in enumerate(added, (last or 0) + 1)
    )
    if set(old) - set(new):
        _close_gaps(study)


def _close_gaps(study: Study) -> None:
    people = Participant.objects.filter(site__study=study).prefetch_related("sessions")
    sessions = []
    for person in people:
        for position, session in enumerate(person.sessions.all(), 1):
            session.position = position
            sessions.append(session)
    Session.objects.bulk_update(sessions, ["position"], batch_size=500)
