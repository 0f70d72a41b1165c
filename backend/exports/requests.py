"""Asking for an export, following it, and taking it away."""

from typing import Literal

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.http import FileResponse
from django.utils.text import slugify

from backend.audit import audit
from backend.consent.records import SHARES_DATA
from backend.files import download
from backend.jobs.queueing import OPEN_STATES, cancel_jobs, enqueue
from backend.live import announce
from backend.models import Export, Job, Participant, Snapshot, StoredFile, Study, User
from backend.studies.creation import lock_study
from workers.issues import Refusal

State = Literal["queued", "building", "failed", "cancelled", "ready", "withheld", "erased"]

_ENDINGS = {"report": "report.html", "csv": "tables.zip", "xlsx": "tables.xlsx", "bids": "bids.zip"}


def eligible(study: Study, kind: str) -> QuerySet[Participant]:
    """Those whom an export of this kind may hold, as of now, even if it is of a snapshot."""
    taking_part = Participant.objects.filter(site__study=study, withdrawn_at=None).order_by()
    return taking_part.filter(SHARES_DATA) if kind == Export.Kind.BIDS else taking_part


@transaction.atomic
def request_export(
    actor: User, study: Study, kind: str, snapshot: Snapshot | None = None
) -> Export:
    """Of the study as it is when a worker starts, or of a snapshot. One that waits is shared."""
    lock_study(study)
    if not eligible(study, kind).exists():
        raise nobody_to_export(kind)
    export = study.exports.filter(kind=kind, snapshot=snapshot, job__state=Job.State.QUEUED).first()
    if export is None:
        export = Export(study=study, snapshot=snapshot, kind=kind, requested_by=actor)
        export.job = enqueue(f"export_{kind}", study, key=export.pk.hex)
        export.save()
        announce(study, "exports")
    audit(actor, "export.requested", export, **_audited(export))
    return export


def nobody_to_export(kind: str) -> Refusal:
    if kind == Export.Kind.BIDS:
        return Refusal(
            "nobody-shares",
            "Nobody who agreed to sharing has a usable recording, and EEG-BIDS holds no one else. "
            "The report and the tables do not need that agreement.",
        )
    return Refusal("nothing-to-export", "Nobody takes part, so there is nothing to export.")


def with_states(exports: QuerySet[Export]) -> QuerySet[Export]:
    """Ready for `state_of`, which then needs no query."""
    held = Participant.objects.filter(files=OuterRef("file"))
    return (
        exports.select_related("job", "file", "snapshot", "requested_by")
        .defer("snapshot__frame")
        .annotate(
            holds_withdrawn=Exists(held.exclude(withdrawn_at=None)),
            holds_unshared=Exists(held.filter(~SHARES_DATA)),
        )
    )


def state_of(export: Export) -> tuple[State, str]:
    """With, unless it is ready or on its way, why it is not."""
    if not hasattr(export, "holds_withdrawn"):
        export = with_states(Export.objects.filter(pk=export.pk)).get()
    job, again = export.job, "Ask for a new export, which will leave them out."
    if export.finished_at is None:
        if job and job.state in OPEN_STATES:
            return "queued" if job.state == Job.State.QUEUED else "building", ""
        if job and job.state == Job.State.FAILED:
            return "failed", job.error
        return "cancelled", "Its job was cancelled. Ask for it again."
    if export.file is None:
        return "erased", f"It was deleted when someone in it was erased. {again}"
    if export.holds_withdrawn:  # type: ignore[attr-defined]
        return "withheld", f"Someone in it has withdrawn. {again}"
    if export.kind == Export.Kind.BIDS and export.holds_unshared:  # type: ignore[attr-defined]
        return "withheld", f"The agreement to sharing of someone in it no longer stands. {again}"
    return "ready", ""


def download_export(actor: User, export: Export) -> FileResponse:
    export = with_states(Export.objects.filter(pk=export.pk)).get()
    state, reason = state_of(export)
    if state != "ready" or export.file is None:
        raise Refusal(f"export-{state}", reason or "This export is not ready yet. Wait for it.")
    audit(actor, "export.downloaded", export, **_audited(export))
    return download(export.file, _file_name(export))


@transaction.atomic
def delete_export(actor: User, export: Export) -> None:
    """Stop it if it is being built, and free its room in storage."""
    cancel_jobs(Job.objects.filter(pk=export.job_id) if export.job_id else Job.objects.none())
    audit(actor, "export.deleted", export, **_audited(export))
    announce(export, "exports", "jobs")
    StoredFile.objects.filter(export=export).delete()
    export.delete()


def _audited(export: Export) -> dict[str, str | None]:
    return {"kind": str(export.kind), "snapshot": str(export.snapshot_id or "") or None}


def _file_name(export: Export) -> str:
    moment = export.snapshot.name if export.snapshot else f"{export.finished_at:%Y-%m-%d}"
    names = ["simulated" if export.simulated else "", export.study.name[:50], moment[:50]]
    return "-".join([*filter(None, map(slugify, names)), _ENDINGS[export.kind]])
