"""Filling an empty server from a backup, of this release or any earlier one."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import DataError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from backend.backups.archive import Manifest, file_member, read_manifest, sha256_of, table_member
from backend.backups.rows import kept_models, load_rows
from backend.files import write_content
from backend.jobs.heartbeats import alive
from backend.models import Heartbeat, Job, Study, User
from backend.schema import migrate
from workers.issues import Refusal


def restore(path: Path) -> Manifest:
    """The rows go into the schema that they came from, and the later migrations then run on them.

    They arrive all together or not at all, so a restore that failed can simply be run again.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = read_manifest(archive)
            _refuse_newer(manifest)
            _refuse_unless_empty()
            _check_tables(archive, manifest)
            _load(archive, manifest, _schema_of(manifest))
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise _damaged(str(error)) from error
    migrate()
    unfinished = Job.objects.filter(state__in=(Job.State.QUEUED, Job.State.RUNNING))
    unfinished.update(state=Job.State.QUEUED, sent_at=None, progress=0.0, stage="")
    return manifest


def _refuse_newer(manifest: Manifest) -> None:
    if not set(manifest.migrations) <= set(MigrationExecutor(connection).loader.disk_migrations):
        raise Refusal(
            "newer-format",
            f"The backup is from a newer installation, of Rolandic {manifest.version}. Upgrade "
            "Rolandic and its libraries to that release or a later one.",
        )


def _refuse_unless_empty() -> None:
    tables = connection.introspection.table_names()
    if any(model._meta.db_table in tables and model.objects.exists() for model in (User, Study)):
        raise Refusal(
            "not-empty",
            "This server already has accounts or studies, and a restore replaces nothing. Name a "
            "new folder with --data-dir, or an empty database in DATABASE_URL.",
        )
    if Heartbeat._meta.db_table in tables and alive().exists():
        raise Refusal("in-use", "Workers are running on this database. Stop them first.")


def _check_tables(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    for name, table in manifest.tables.items():
        with _open(archive, table_member(name)) as member:
            if sha256_of(member) != table.sha256:
                raise _damaged(f"the table {name} has changed")


def _schema_of(manifest: Manifest) -> Apps:
    recorder = MigrationRecorder(connection)
    if not set(recorder.applied_migrations()) <= set(manifest.migrations):
        _drop_empty_schema()
    executor = MigrationExecutor(connection)
    graph, wanted = executor.loader.graph, set(manifest.migrations)
    targets = [key for key in wanted if key in graph.nodes]
    last = [key for key in targets if not wanted & {c.key for c in graph.node_map[key].children}]
    return executor.migrate(sorted(last)).apps


def _drop_empty_schema() -> None:
    """It is ahead of the backup's, and a migration may have no way back."""
    loader = MigrationExecutor(connection).loader
    applied = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    models = loader.project_state(applied).apps.get_models(include_auto_created=True)
    with connection.schema_editor() as editor:
        for table in {model._meta.db_table for model in models}:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
        MigrationRecorder(connection).flush()


def _load(archive: zipfile.ZipFile, manifest: Manifest, apps: Apps) -> None:
    models, written = kept_models(apps), list[str]()
    try:
        with transaction.atomic():
            for name, table in manifest.tables.items():
                try:
                    with archive.open(table_member(name)) as lines:
                        load_rows(models[name], table.columns, lines)
                except DataError as error:
                    cause = str(error).partition("\n")[0]
                    message = f"This database cannot hold a value of the table {name}: {cause}."
                    raise Refusal("value-refused", message) from error
            with connection.cursor() as cursor:
                for sql in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
                    cursor.execute(sql)
            _load_files(archive, manifest, apps.get_model("backend", "StoredFile"), written)
    except BaseException:
        for key in written:
            default_storage.delete(key)
        raise


def _load_files(
    archive: zipfile.ZipFile, manifest: Manifest, model: Any, written: list[str]
) -> None:
    """A file that storage has already, as when only the database moves, is left as it is."""
    members = set(archive.namelist())
    for key, sha256 in model.objects.values_list("key", "sha256"):
        faulty = key in manifest.faulty_files
        if _stored_hash(key) == sha256 or (faulty and file_member(key) not in members):
            continue
        with _open(archive, file_member(key)) as member:
            written.append(key)
            write_content(key, member)
        if not faulty and _stored_hash(key) != sha256:
            raise _damaged(f"the file {key} has changed")


def _stored_hash(key: str) -> str | None:
    try:
        with default_storage.open(key, "rb") as stored:
            return sha256_of(stored)
    except FileNotFoundError:
        return None


def _open(archive: zipfile.ZipFile, name: str) -> Any:
    try:
        return archive.open(name)
    except KeyError:
        raise _damaged(f"{name} is missing") from None


def _damaged(cause: str) -> Refusal:
    return Refusal(
        "backup-damaged",
        f"The file is damaged, cut short or not a backup ({cause}). Nothing was restored. Copy it "
        "again, or use an earlier backup.",
    )
