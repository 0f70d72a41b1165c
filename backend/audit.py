"""The audit log."""

from typing import Any

from django.db import connections

from backend.models import AuditEntry, User
from backend.models.ancestry import participant_id_of, site_of, study_of
from backend.models.base import Record

Detail = str | int | float | bool | None


def audit(actor: User | None, action: str, subject: Record, **detail: Detail) -> None:
    """Log `action` ("participant.enrolled") inside the transaction that performs it.

    Entries can never be erased, so `detail` takes counts, versions and ids: no answers, names,
    codes, file names or typed reasons.
    """
    in_study = hasattr(subject, "scope")
    AuditEntry.objects.create(
        actor=actor,
        action=action,
        subject_type=subject._meta.model_name or "",
        subject_id=subject.pk,
        study=study_of(subject) if in_study else None,
        site=site_of(subject) if in_study else None,
        participant_id=participant_id_of(subject) if in_study else None,
        detail=detail,
    )


def forbid_rewriting(using: str, **_: Any) -> None:
    """Make the database refuse to change the log.

    This follows every migration, because SQLite drops a table's triggers when it alters it.
    """
    connection, table = connections[using], AuditEntry._meta.db_table
    if table not in connection.introspection.table_names():
        return
    if connection.vendor == "sqlite":
        statements = [
            f"CREATE TRIGGER IF NOT EXISTS audit_no_{verb} BEFORE {verb} ON {table} "
            "BEGIN SELECT RAISE(ABORT, 'The audit log is append-only.'); END"
            for verb in ("update", "delete")
        ]
    else:
        statements = [
            "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ "
            "BEGIN "
            "RAISE integrity_constraint_violation USING MESSAGE = 'The audit log is append-only.'; "
            "END $$",
            f"CREATE OR REPLACE TRIGGER audit_append_only BEFORE UPDATE OR DELETE ON {table} "
            "FOR EACH ROW EXECUTE FUNCTION audit_refuse()",
        ]
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
