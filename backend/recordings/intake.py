"""Taking a whole file into a session. Nothing here reads what is in it."""

import hashlib
import io
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from django.db import transaction
from django.utils import timezone

from backend.analysis.scheduling import settle
from backend.audit import audit
from backend.consent.records import require_consent
from backend.jobs.queueing import cancel_jobs
from backend.live import announce
from backend.models import Recording, RecordingFile, RunDecision, Session, StoredFile, User
from backend.participants.sessions import date_session
from backend.recordings.checks import checks_of
from backend.recordings.duplicates import already_uploaded, holds_signal, refuse_duplicate
from backend.recordings.inputs import limits
from backend.recordings.locking import lock_sites
from backend.recordings.numbering import free_number
from backend.recordings.reports import drop_reports
from backend.recordings.staging import staging
from workers.issues import Refusal
from workers.reading.filenames import group_files, parse_run_name

_LONGEST_NAME = 200  # bytes; file systems allow 255


def plain_name(name: str) -> str:
    """The file's own name without folders, in the Unicode form that headers refer to it by."""
    plain = unicodedata.normalize("NFC", name).replace("\\", "/").rpartition("/")[2].strip()
    if not plain.strip(".") or any(unicodedata.category(sign) in ("Cc", "Cs") for sign in plain):
        raise Refusal("invalid-name", "Give the file's name, without control characters.")
    if len(plain.encode()) > _LONGEST_NAME:
        raise Refusal("invalid-name", f"Shorten the file's name to {_LONGEST_NAME} letters.")
    return plain


def check_admission(session: Session, name: str, size: int, sha256: str = "") -> None:
    """Refuse all that can be refused before a byte is sent."""
    require_consent(session.participant)
    limits().check_size(size)
    if sha256:
        _recordings_to_join(session, name, size, sha256)


def receive_file(
    actor: User | None,
    session: Session,
    name: str,
    content: bytes | IO[bytes],
    *,
    run: int | None = None,
    sha256: str = "",
) -> Recording:
    """Keep the file and have it checked. The session's analysis follows by itself."""
    with receiving_file(actor, session, name, content, run=run, sha256=sha256) as recording:
        return recording


@contextmanager
def receiving_file(
    actor: User | None,
    session: Session,
    name: str,
    content: bytes | IO[bytes],
    *,
    run: int | None = None,
    sha256: str = "",
) -> Iterator[Recording]:
    """As `receive_file`, with the caller's block inside the transaction that files it."""
    name = plain_name(name)
    size = len(content) if isinstance(content, bytes) else content.seek(0, io.SEEK_END)
    check_admission(session, name, size)
    with staging([session.participant]) as store:
        stored = store(content)
        if sha256 and stored.sha256 != sha256.lower():
            raise Refusal(
                "checksum-mismatch",
                "What arrived is not the file that was announced: its SHA-256 differs. If the "
                "file was still being recorded, wait for that to end, and send it again.",
            )
        with transaction.atomic():
            lock_sites(session.participant.site)
            session = Session.objects.get(pk=session.pk)
            require_consent(session.participant)
            recording = _file(actor, session, name, stored, run)
            audit(actor, "recording.uploaded", recording, bytes=size)
            if session.held_on is None:
                date_session(actor, session, timezone.localdate())
            announce(session, "recordings", "participants")
            yield recording
            settle(session)


def _file(
    actor: User | None, session: Session, name: str, stored: StoredFile, run: int | None
) -> Recording:
    parts = _recordings_to_join(session, name, stored.size, stored.sha256)
    recording = parts[0] if parts else _new_recording(actor, session, name, run)
    for part in parts[1:]:  # later pieces of a split file pass for runs until the first comes
        part.files.update(recording=recording)
        cancel_jobs(checks_of(part))
        drop_reports(part)
        part.delete()
    signal = stored.sha256 if holds_signal(name, stored.size) else ""
    RecordingFile.objects.create(recording=recording, name=name, file=stored, signal_sha256=signal)
    _describe_files(recording)
    return recording


def _recordings_to_join(session: Session, name: str, size: int, sha256: str) -> list[Recording]:
    """Those of which this file is a further part. Refuses a file that is here already."""
    if holds_signal(name, size):
        refuse_duplicate(session, sha256)
    newest_first = list(session.recordings.order_by("-created_at").prefetch_related("files__file"))
    names, parts = [name], list[Recording]()
    for recording in newest_first:
        together = [*names, *(part.name for part in recording.files.all())]
        distinct = len({each.lower() for each in together}) == len(together)
        if distinct and len(group_files(together)) == 1:
            names, parts = together, [recording, *parts]
    for recording in [] if parts else newest_first:
        if any((part.name, part.file.sha256) == (name, sha256) for part in recording.files.all()):
            raise already_uploaded(recording)
    return parts


def _new_recording(actor: User | None, session: Session, name: str, run: int | None) -> Recording:
    named = parse_run_name(name)
    recording = Recording.objects.create(
        session=session,
        run=free_number(session, run or named.run),
        name=name,
        uploaded_by=actor,
        excluded=named.superseded,
    )
    if named.superseded:
        RunDecision.objects.create(
            recording=recording,
            action=RunDecision.Action.EXCLUDE_RUN,
            reason="LabRecorder gives this name to a run that was then recorded again.",
        )
    return recording


def _describe_files(recording: Recording) -> None:
    parts = RecordingFile.objects.filter(recording=recording).select_related("file")
    files = {part.name: part.file for part in parts}
    group = group_files(files)[0]
    digests = [files[name].sha256 for name in (group.main, *sorted(group.companions))]
    joint = hashlib.sha256("".join(digests).encode()).hexdigest()
    recording.name, recording.size = group.main, sum(file.size for file in files.values())
    recording.sha256 = joint if group.companions else digests[0]
    recording.state = Recording.State.INCOMPLETE if group.missing else Recording.State.CHECKING
    recording.problem_code = "missing-companion" if group.missing else ""
    recording.problem = group.problem
    recording.save()
