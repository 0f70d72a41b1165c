"""Making a backup of one moment, while the server goes on working."""

import hashlib
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.utils import timezone

from backend.backups.archive import MANIFEST, Manifest, Table, file_member, sha256_of, table_member
from backend.backups.rows import dump_rows, fields_of, kept_models
from backend.files import open_file
from backend.jobs.heartbeats import heartbeat
from backend.models import StoredFile
from workers.issues import Refusal


def back_up(path: Path) -> Manifest:
    """The file appears under its name only when it is whole."""
    if path.exists():
        raise Refusal("file-exists", f"{path} exists already. Give the backup a new name.")
    if not path.parent.is_dir():
        raise Refusal("no-folder", f"There is no folder {path.parent}. Create it first.")
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        # While this beats, the bytes of files that are deleted meanwhile stay in storage.
        with heartbeat("backup"), draft.open("xb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                manifest = _fill(archive)
            file.flush()
            os.fsync(file.fileno())
        draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    return manifest


def _fill(archive: zipfile.ZipFile) -> Manifest:
    with _snapshot():
        manifest = Manifest(
            version=version("rolandic"),
            created_at=timezone.now(),
            migrations=sorted(MigrationRecorder(connection).applied_migrations()),
        )
        for name, model in kept_models(apps).items():
            manifest.tables[name] = _add_table(archive, name, model)
        files = list(StoredFile.objects.order_by("key"))
    manifest.files = len(files)
    manifest.faulty_files = [stored.key for stored in files if not _add_file(archive, stored)]
    archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read sees the same moment, and no writer waits."""
    if connection.vendor == "sqlite":  # where `atomic` would take the write lock
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield


def _add_table(archive: zipfile.ZipFile, name: str, model: type[Model]) -> Table:
    digest, count = hashlib.sha256(), 0
    with archive.open(table_member(name), "w", force_zip64=True) as member:
        for line in dump_rows(model):
            member.write(line)
            digest.update(line)
            count += 1
    return Table(columns=list(fields_of(model)), rows=count, sha256=digest.hexdigest())


def _add_file(archive: zipfile.ZipFile, stored: StoredFile) -> bool:
    """One lost file must not prevent the backup of all the others."""
    entry = zipfile.ZipInfo(file_member(stored.key))  # not compressed: EEG hardly shrinks
    try:
        source = open_file(stored)
    except FileNotFoundError:
        return False
    with source, archive.open(entry, "w", force_zip64=True) as member:
        return sha256_of(source, member) == stored.sha256
