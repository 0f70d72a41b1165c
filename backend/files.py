"""File storage: the data folder or S3, behind one table of hashes."""

import hashlib
import io
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import transaction
from django.http import FileResponse

from backend.jobs.heartbeats import alive
from backend.models import FileDeletion, Participant, StoredFile

_LONGEST_STORING_S = 6 * 3600


def store_file(content: bytes | IO[bytes], participants: Iterable[Participant]) -> StoredFile:
    """Keep the content, noting whose data it holds."""
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    digest, size = hashlib.sha256(), 0
    while piece := stream.read(2**20):
        digest.update(piece)
        size += len(piece)
    stream.seek(0)
    name = uuid.uuid4().hex
    # Until the row commits, only this note knows of the bytes.
    note = _notes_folder() / name
    note.parent.mkdir(exist_ok=True)
    note.touch()
    write_content(_key_of(name), stream)
    with transaction.atomic():
        stored = StoredFile.objects.create(key=_key_of(name), sha256=digest.hexdigest(), size=size)
        stored.participants.set(participants)
        transaction.on_commit(lambda: note.unlink(missing_ok=True), robust=True)
    return stored


def write_content(key: str, stream: IO[bytes]) -> None:
    """The bytes are safe from a loss of power when this returns, or else they are gone."""
    if not isinstance(default_storage, FileSystemStorage):
        default_storage.save(key, File(stream))
        return
    path = Path(default_storage.path(key))
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file, 2**20)
        for each in (path, path.parent):
            descriptor = os.open(each, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def open_file(stored: StoredFile) -> IO[bytes]:
    return default_storage.open(stored.key, "rb")


def read_file(stored: StoredFile) -> bytes:
    with open_file(stored) as stream:
        return stream.read()


@contextmanager
def local_folder(files: dict[str, StoredFile]) -> Iterator[Path]:
    """A scratch folder holding the files under the given plain names, for readers of paths."""
    with tempfile.TemporaryDirectory(prefix="rolandic-") as folder:
        for name, stored in files.items():
            target = Path(folder, Path(name).name)
            if isinstance(default_storage, FileSystemStorage):
                target.symlink_to(default_storage.path(stored.key))
            else:
                with open_file(stored) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
        yield Path(folder)


def download(stored: StoredFile, filename: str) -> FileResponse:
    return FileResponse(open_file(stored), as_attachment=True, filename=filename)


def schedule_deletion(instance: StoredFile, **_: Any) -> None:
    """When a row goes, by cascade too, its bytes follow once the transaction has committed."""
    FileDeletion.objects.create(key=instance.key)
    transaction.on_commit(purge_deleted_files, robust=True)


def purge_deleted_files() -> None:
    """A backup under way may still need them. One that begins later does not see their rows."""
    deletions = list(FileDeletion.objects.all())
    if deletions and not alive("backup").exists():
        for deletion in deletions:
            default_storage.delete(deletion.key)
            FileDeletion.objects.filter(pk=deletion.pk).delete()


def purge_unrecorded_files() -> None:
    """Bytes whose row was rolled back, or never written. No erasure would find them."""
    for note in _notes_folder().glob("*"):
        with suppress(FileNotFoundError):
            if time.time() - note.stat().st_mtime > _LONGEST_STORING_S:
                if not StoredFile.objects.filter(key=_key_of(note.name)).exists():
                    default_storage.delete(_key_of(note.name))
                note.unlink()


def keys_being_stored() -> set[str]:
    return {_key_of(note.name) for note in _notes_folder().glob("*")}


def _notes_folder() -> Path:
    return Path(settings.DATA_DIR, "storing")


def _key_of(name: str) -> str:
    return f"{name[:2]}/{name}"
