"""An upload's partial file, which one request at a time may hold."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO

from django.http import Http404

from backend.models import Upload
from workers.issues import Refusal

_PATIENCE_S = 3.0  # for a request whose connection has just broken to save what it got


@contextmanager
def held_part(upload: Upload) -> Iterator[FileIO]:
    """The file, cut to the offset on record, with the row read afresh.

    The lock is the kernel's, so it holds between web processes and ends with a killed one.
    """
    upload.path.parent.mkdir(mode=0o700, exist_ok=True)
    with FileIO(os.open(upload.path, os.O_RDWR | os.O_CREAT, 0o600), "r+") as part:
        _lock(part)
        try:
            upload.refresh_from_db()
        except Upload.DoesNotExist:
            upload.path.unlink(missing_ok=True)
            raise Http404 from None
        if upload.state != Upload.State.FINISHED:
            # Shorter than on record after a restore from backup, which leaves these files out.
            upload.offset = min(upload.offset, part.seek(0, os.SEEK_END))
            cut_part(part, upload.offset)
        try:
            yield part
        finally:
            if upload.state == Upload.State.FINISHED:
                upload.path.unlink(missing_ok=True)


def cut_part(part: FileIO, size: int) -> None:
    part.truncate(size)
    part.seek(size)


def write_fully(part: FileIO, piece: bytes) -> None:
    rest = memoryview(piece)
    while rest:
        rest = rest[part.write(rest) :]


def _lock(part: FileIO) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while True:
        try:
            return fcntl.flock(part, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                message = "Another request is still sending this file. Try again in a moment."
                raise Refusal("upload-busy", message) from None
            time.sleep(0.05)
