import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from backend.jobs.queueing import enqueue
from backend.models import Erasure, Job, Participant, Session
from backend.participants.sessions import COUNTED
from backend.participants.withdrawal import erase, withdraw
from backend.write_ahead_log import empty_write_ahead_log
from tests.cast import client_of
from tests.examples import add_examples
from tests.responses import searchable


def tables():
    models = apps.get_models(include_auto_created=True)
    return {model.__name__: str(list(model._default_manager.values())) for model in models}


def contents(folder):
    return [path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()]


def test_nothing_of_an_erased_participant_remains(transactional_db, cast, storage_folder, settings):
    add_examples(cast)
    person = cast.participant
    words = ["Private", "private@", person.code]
    ids = [str(pk) for pk in (person.pk, *person.sessions.values_list("pk", flat=True))]
    theirs = [(storage_folder / stored.key).read_bytes() for stored in person.files.all()]
    before = {name for name, rows in tables().items() if any(w in rows for w in words + ids)}
    assert {"Identity", "Response", "Consent", "Recording", "Result"} <= before
    assert theirs

    erase(cast.pi, person)

    after = tables()
    assert [name for name, rows in after.items() if any(word in rows for word in words)] == []
    assert {name for name, rows in after.items() if any(pk in rows for pk in ids)} == {
        "AuditEntry",
        "Erasure",
    }
    assert [after[name] for name in ("Score", "Measure", "FileDeletion")] == ["[]"] * 3
    left = contents(storage_folder)
    assert not set(left) & set(theirs)
    if connection.vendor == "sqlite":  # not in free pages or the log either
        left += [Path(connection.settings_dict["NAME"] + end).read_bytes() for end in ("", "-wal")]
    assert not [word for word in words + ids[1:2] if any(word in searchable(c) for c in left)]
    assert Erasure.objects.get().site == cast.site
    assert list(Participant.objects.all()) == [cast.other_participant]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL keeps its own log")
def test_what_a_long_reader_kept_in_sqlites_log_goes_once_it_has_ended(transactional_db, cast):
    name = connection.settings_dict["NAME"]

    def on_disk():
        return b"".join(Path(name + end).read_bytes() for end in ("", "-wal"))

    with closing(sqlite3.connect(name, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM backend_identity").fetchall()
        erase(cast.pi, cast.participant)
        assert b"Private Name" in on_disk()
        reader.execute("ROLLBACK")
        empty_write_ahead_log()
    assert b"Private Name" not in on_disk()


def test_withdrawal_stops_jobs_and_leaves_the_cohort_at_once(cast):
    add_examples(cast)
    job = enqueue("analyse_session", cast.session)
    others = enqueue("analyse_session", cast.other_participant.sessions.first())
    assert Session.objects.filter(COUNTED).exists()
    withdraw(None, cast.participant)
    assert [Job.objects.get(pk=each.pk).state for each in (job, others)] == ["cancelled", "queued"]
    assert not Session.objects.filter(COUNTED).exists()


@pytest.mark.parametrize(("typed", "erased"), [("NOR-002", False), ("NOR-001", True)])
def test_the_page_erases_only_once_the_code_is_typed(cast, typed, erased):
    client_of(cast.pi).post(reverse("erase", args=[cast.participant.pk]), {"code": typed})
    assert Erasure.objects.exists() == erased
