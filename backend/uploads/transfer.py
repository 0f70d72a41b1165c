"""Beginning, continuing and abandoning an upload."""

import errno
import hashlib
import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from io import BytesIO, FileIO
from typing import IO, Any, cast

from django.conf import settings
from django.db import connection, transaction
from django.http import Http404
from django.utils import timezone

from backend.analysis.scheduling import settle
from backend.consent.records import require_consent
from backend.live import announce
from backend.models import Session, Upload, User
from backend.recordings.intake import check_admission, plain_name, receiving_file
from backend.recordings.locking import lock_sites
from backend.uploads.headers import Announcement, Checksum
from backend.uploads.parts import cut_part, held_part, write_fully
from backend.uploads.streaming import BodyBroken
from workers.issues import Refusal

_SAVE_EVERY_S = 5.0
_MOST_UNFINISHED = 200  # in a session
_SPARE_BYTES = 64 * 2**20  # left free for the database


def begin_upload(actor: User, session: Session, file: Announcement) -> Upload:
    """With a fingerprint, the sender's unfinished upload of the same file is given back."""
    name = plain_name(file.name)
    check_admission(session, name, file.length, file.sha256)
    known_by = {
        "created_by": actor,
        "name": name,
        "length": file.length,
        "sha256": file.sha256,
        "fingerprint": file.fingerprint,
    }
    with transaction.atomic():
        lock_sites(session.participant.site)
        unfinished = session.uploads.exclude(state=Upload.State.FINISHED)
        upload = unfinished.filter(**known_by).first() if file.fingerprint else None
        if upload is None and unfinished.count() >= _MOST_UNFINISHED:
            raise Refusal("too-many-uploads", "Finish or discard this session's other uploads.")
        upload = upload or Upload(session=session, **known_by)
        _refuse_without_room(2 * file.length - upload.offset)  # the part, and its copy in storage
        upload.run, upload.metadata = file.run, file.metadata
        upload.state, upload.active_at = Upload.State.SENDING, timezone.now()
        # Not the offset, which a request that is still sending may be moving on.
        changed = ["run", "metadata", "state", "active_at"]
        upload.save(update_fields=None if upload._state.adding else changed)
        settle(session)
        announce(session, "recordings")
    if file.length == 0:
        _finish(upload, BytesIO())
    return upload


def confirm_offset(upload: Upload) -> None:
    """Read where to go on from, waiting a moment for a request that is saving its last bytes."""
    with suppress(Refusal), held_part(upload):
        pass


def continue_upload(
    upload: Upload, offset: int, pieces: Iterable[bytes], checksum: Checksum | None = None
) -> None:
    """Append the pieces. With the last byte, the file is taken into its session."""
    try:
        with held_part(upload) as part:
            if offset != upload.offset:
                message = f"The server has {upload.offset} bytes. Send from there."
                raise Refusal("wrong-offset", message)
            if upload.state == Upload.State.FINISHED:
                return
            require_consent(upload.session.participant)
            _save(upload, part, state=Upload.State.SENDING)
            _append(upload, part, pieces, checksum)
            if part.tell() == upload.length:
                _finish(upload, cast(IO[bytes], part))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise _no_room() from error


@transaction.atomic
def abandon_upload(upload: Upload) -> None:
    """A finished upload's recording stays."""
    session = upload.session
    lock_sites(session.participant.site)
    if Upload.objects.filter(pk=upload.pk).delete()[0]:
        settle(session)
        announce(session, "recordings")


def _append(
    upload: Upload, part: FileIO, pieces: Iterable[bytes], checksum: Checksum | None
) -> None:
    """What arrived of a broken request is kept, unless a checksum was to vouch for it."""
    start, saved_at = upload.offset, time.monotonic()
    digest = hashlib.new(checksum.algorithm) if checksum else None
    try:
        for piece in pieces:
            if part.tell() + len(piece) > upload.length:
                message = f"More was sent than the {upload.length} bytes announced."
                raise Refusal("too-large", message)
            write_fully(part, piece)
            if digest:
                digest.update(piece)
            if time.monotonic() - saved_at > _SAVE_EVERY_S:
                _save(upload, part, verified=not digest)
                saved_at = time.monotonic()
        if digest and checksum and digest.digest() != checksum.digest:
            raise Refusal("piece-damaged", "This piece was damaged on the way. Send it again.")
    except Refusal:
        cut_part(part, start)
        _save(upload, part)
        raise
    except BodyBroken:
        _save(upload, part, verified=not digest)
        raise Refusal("interrupted", "The connection broke. Resume the upload.") from None
    _save(upload, part)


def _save(upload: Upload, part: FileIO, verified: bool = True, **changes: Any) -> None:
    """Record progress, which never includes the last byte: that is `_finish`'s to acknowledge."""
    if verified and part.tell() < upload.length:
        os.fsync(part.fileno())
        upload.offset = part.tell()
    upload.active_at = timezone.now()
    row = Upload.objects.filter(pk=upload.pk)
    if not row.update(offset=upload.offset, active_at=upload.active_at, **changes):
        raise Http404
    if not connection.in_atomic_block:
        connection.close()  # a slow sender must not hold one of the pool's


def _finish(upload: Upload, content: IO[bytes]) -> None:
    arrival = receiving_file(
        upload.created_by,
        upload.session,
        upload.name,
        content,
        run=upload.run,
        sha256=upload.sha256,
    )
    try:
        with arrival as recording:
            done = {"state": Upload.State.FINISHED, "offset": upload.length, "recording": recording}
            if not Upload.objects.filter(pk=upload.pk).update(**done):
                raise Http404
    except Refusal as refusal:
        if refusal.code != "no-consent":  # which may yet be given again
            abandon_upload(upload)
        raise
    upload.refresh_from_db()


def _refuse_without_room(size: int) -> None:
    if shutil.disk_usage(settings.DATA_DIR).free < size + _SPARE_BYTES:
        raise _no_room()


def _no_room() -> Refusal:
    return Refusal(
        "disk-full",
        "The server has no room for this file. Keep your copy, tell whoever runs the server, and "
        "send it again later: the upload will go on from where it stopped.",
    )
