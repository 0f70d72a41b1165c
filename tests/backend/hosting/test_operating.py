import os

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import call_command
from django.db import transaction

from backend import environment
from backend.backups.verifying import Findings, verify_files
from backend.files import purge_unrecorded_files, read_file, store_file
from tests.cast import client_of
from workers.issues import Refusal


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("SIZE", "2GB", lambda: environment.number("SIZE", 1)),
        ("SIZE", "nan", lambda: environment.number("SIZE", 1)),
        ("DB", "mysql://a:secret@b/c", lambda: environment.address("DB", "postgres")),
        ("DB", "postgres://a:secret/x@b/c", lambda: environment.address("DB", "postgres")),
        ("ROLANDIC_URL", "rolandic.example.org", environment.public_address),
        ("ROLANDIC_URL", "https://example.org/rolandic", environment.public_address),
        ("ROLANDIC_SECRET_KEY", "secret", lambda: environment.secret_key(None)),
    ],
)
def test_a_bad_setting_is_named_and_not_quoted(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(Refusal, match=f"Set {name} to") as refusal:
        read()
    assert "secret" not in refusal.value.message


def test_resetting_a_password_ends_its_sign_ins(cast):
    client = client_of(cast.staff)
    call_command("reset_password", cast.staff.email)
    assert client.get("/account/").status_code == 302
    with pytest.raises(Refusal, match="No account"):
        call_command("reset_password", "nobody@example.org")


def test_only_the_named_accounts_second_factor_is_removed(cast):
    for user in (cast.staff, cast.pi):
        Authenticator.objects.create(user=user, type="totp", data={})
    call_command("reset_second_factor", cast.staff.email)
    assert Authenticator.objects.get().user == cast.pi


def test_verify_finds_missing_damaged_and_orphaned_files(cast, storage_folder):
    _, missing, damaged = (store_file(content, []) for content in (b"one", b"two", b"six"))
    (storage_folder / missing.key).unlink()
    (storage_folder / damaged.key).write_bytes(b"ten")
    (storage_folder / "stray").write_bytes(b"")
    assert verify_files() == Findings(3, [missing.key], [damaged.key], ["stray"])


def test_bytes_whose_row_was_rolled_back_go_in_time(cast, storage_folder, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    kept = store_file(b"kept", [cast.participant])
    with transaction.atomic():
        lost = storage_folder / store_file(b"Private", [cast.participant]).key
        transaction.set_rollback(True)
    purge_unrecorded_files()
    assert lost.exists()
    for note in (tmp_path / "storing").iterdir():
        os.utime(note, (0, 0))
    purge_unrecorded_files()
    assert (lost.exists(), read_file(kept)) == (False, b"kept")
