import json
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from backend.backups import saving
from backend.backups.restoring import restore
from backend.backups.saving import back_up
from backend.files import purge_deleted_files, store_file
from backend.models import Participant, StoredFile
from backend.participants.withdrawal import erase
from tests.examples import add_examples
from tests.needs import ROOT
from workers.issues import Refusal

pytestmark = pytest.mark.django_db(transaction=True)

LATER_MIGRATION = """
from django.db import migrations, models

def fill(apps, _):
    apps.get_model("backend", "Identity").objects.update(later=models.F("title"))

class Migration(migrations.Migration):
    dependencies = [{last}]
    operations = [
        migrations.RenameField("identity", "name", "title"),
        migrations.AddField("identity", "later", models.TextField(default="")),
        migrations.RunPython(fill),
    ]
"""
RESTORE_IN_A_LATER_RELEASE = """
import pathlib, sys, django, backend.settings
backend.settings.MIGRATION_MODULES = {"backend": "later"}
django.setup()
from backend.backups.restoring import restore
from backend.schema import migrate
migrate()
restore(pathlib.Path(sys.argv[1]))
"""


@pytest.fixture
def on_disk(settings, monkeypatch):
    """The migrations, taken as applied: the test database is made without them."""
    settings.MIGRATION_MODULES = {}
    loader = MigrationLoader(None)
    monkeypatch.setattr(MigrationRecorder, "applied_migrations", lambda _: dict(loader.graph.nodes))
    return loader


def rewritten(path, change):
    copy = path.with_name("changed.zip")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return copy


def test_a_backup_is_of_one_moment_whatever_happens_meanwhile(cast, tmp_path, monkeypatch):
    stored, dump_rows = store_file(b"EEG", [cast.participant]), saving.dump_rows

    def erase_elsewhere():
        erase(cast.pi, cast.participant)
        connection.close()

    def dump_after_an_erasure(model):
        monkeypatch.setattr(saving, "dump_rows", dump_rows)
        yield from dump_rows(model)
        with ThreadPoolExecutor() as other:
            other.submit(erase_elsewhere).result()

    monkeypatch.setattr(saving, "dump_rows", dump_after_an_erasure)
    manifest = back_up(tmp_path / "backup.zip")
    assert (Participant.objects.count(), StoredFile.objects.count()) == (1, 0)
    assert (manifest.tables["backend_participant"].rows, manifest.faulty_files) == (2, [])
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert archive.read(f"files/{stored.key}") == b"EEG"
    purge_deleted_files()
    assert not (tmp_path / "files" / stored.key).exists()


def test_a_lost_file_is_reported_and_the_rest_is_backed_up(cast, storage_folder, tmp_path):
    lost, _ = store_file(b"lost", []), store_file(b"kept", [])
    (storage_folder / lost.key).unlink()
    manifest = back_up(tmp_path / "backup.zip")
    assert (manifest.files, manifest.faulty_files) == (2, [lost.key])
    with pytest.raises(Refusal, match="exists already"):
        back_up(tmp_path / "backup.zip")


def test_every_kind_of_row_restores_in_a_release_with_later_migrations(cast, tmp_path, on_disk):
    add_examples(cast)
    manifest = back_up(tmp_path / "backup.zip")
    shutil.copytree(ROOT / "backend" / "migrations", tmp_path / "later")
    (last,) = on_disk.graph.leaf_nodes("backend")
    (tmp_path / "later" / "9000_later.py").write_text(LATER_MIGRATION.format(last=last))
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "backend.settings",
        "DATABASE_URL": "",
        "ROLANDIC_S3_URL": "",
        "ROLANDIC_DATA_DIR": str(tmp_path / "new"),
    }
    command = [sys.executable, "-c", RESTORE_IN_A_LATER_RELEASE, "backup.zip"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    with closing(sqlite3.connect(tmp_path / "new" / "rolandic.sqlite3")) as database:
        names = database.execute("SELECT title, later FROM backend_identity").fetchall()
        assert ("Private Name", "Private Name") in names
        for name, table in manifest.tables.items():
            assert database.execute(f"SELECT count(*) FROM {name}").fetchone() == (table.rows,)
    assert len(list(tmp_path.glob("new/files/*/*"))) == manifest.files > 0


def test_a_restore_replaces_nothing(cast, tmp_path, on_disk):
    back_up(tmp_path / "backup.zip")
    with pytest.raises(Refusal, match="already has accounts"):
        restore(tmp_path / "backup.zip")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "has format 2"),
        ({"migrations": [["backend", "9999_later"]]}, "newer installation"),
        ({"tables": None}, "not a backup"),
        ({"tables": {"backend_user": {"columns": [], "rows": 0, "sha256": ""}}}, "has changed"),
    ],
)
def test_a_backup_that_is_newer_or_altered_is_refused(tmp_path, on_disk, change, cause):
    back_up(tmp_path / "backup.zip")

    def altered(name, content):
        return json.dumps(json.loads(content) | change) if name == "manifest.json" else content

    with pytest.raises(Refusal, match=cause):
        restore(rewritten(tmp_path / "backup.zip", altered))


def test_a_backup_with_a_damaged_file_restores_nothing(storage_folder, tmp_path, on_disk):
    store_file(b"EEG", [])
    back_up(backup := tmp_path / "backup.zip")
    StoredFile.objects.all().delete()
    damaged = rewritten(backup, lambda name, content: b"ECG" if content == b"EEG" else content)
    with pytest.raises(Refusal, match="damaged"):
        restore(damaged)
    damaged.write_bytes(backup.read_bytes()[:-100])
    with pytest.raises(Refusal, match="cut short"):
        restore(damaged)
    assert (StoredFile.objects.count(), list(storage_folder.glob("*/*"))) == (0, [])
