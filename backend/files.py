"""File storage: the data folder or S3, behind one table of hashes."""

import hashlib
import io
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import transaction
from django.http import FileResponse

from backend.models import FileDeletion, Participant, StoredFile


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
    key = default_storage.save(f"{name[:2]}/{name}", File(stream))
    with transaction.atomic():
        stored = StoredFile.objects.create(key=key, sha256=digest.hexdigest(), size=size)
        stored.participants.set(participants)
    return stored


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
    for deletion in FileDeletion.objects.all():
        default_storage.delete(deletion.key)
        FileDeletion.objects.filter(pk=deletion.pk).delete()
