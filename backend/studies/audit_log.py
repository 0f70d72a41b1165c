"""Reading a study's audit log."""

from collections.abc import Iterable
from datetime import date
from uuid import UUID

from django.db.models import OuterRef, QuerySet, Subquery

from backend.audit import audit
from backend.models import AuditEntry, Participant, Study, User
from workers.spreadsheets import csv_text


def find_entries(
    study: Study,
    *,
    action: str = "",
    actor: UUID | str | None = None,
    site: UUID | str | None = None,
    participant: str = "",
    since: date | None = None,
    until: date | None = None,
) -> QuerySet[AuditEntry]:
    """Entries, newest first, each with the `participant_code` that its person has today."""
    wanted = {
        "action": action,
        "actor": actor,
        "site": site,
        "participant_code__iexact": participant,
        "created_at__date__gte": since,
        "created_at__date__lte": until,
    }
    codes = Participant.objects.filter(pk=OuterRef("participant_id")).values("code")
    return (
        study.audit_entries.select_related("actor", "site")
        .annotate(participant_code=Subquery(codes))
        .filter(**{lookup: value for lookup, value in wanted.items() if value})
    )


def export_entries(actor: User, study: Study, entries: Iterable[AuditEntry]) -> str:
    columns = ["time", "actor", "action", "site", "participant", "subject", "subject_id", "detail"]
    rows = [
        [
            entry.created_at.isoformat(timespec="seconds"),
            entry.actor.email if entry.actor else "",
            entry.action,
            entry.site.name if entry.site else "",
            describe_participant(entry),
            entry.subject_type,
            str(entry.subject_id),
            describe_detail(entry),
        ]
        for entry in entries
    ]
    audit(actor, "audit.exported", study, entries=len(rows))
    return csv_text(columns, rows)


def describe_participant(entry: AuditEntry) -> str:
    return getattr(entry, "participant_code", None) or ("(erased)" if entry.participant_id else "")


def describe_detail(entry: AuditEntry) -> str:
    told = sorted((key, value) for key, value in entry.detail.items() if value not in (None, ""))
    return ", ".join(f"{key}: {value}" for key, value in told)
