import csv
import io
from unittest import mock

import pytest
from django.db import DatabaseError, transaction
from django.urls import reverse

from backend.models import AuditEntry
from backend.participants.enrolment import enrol
from backend.participants.withdrawal import erase
from backend.studies.creation import rename
from tests.cast import client_of
from tests.examples import add_examples


@pytest.mark.parametrize("tamper", [lambda log: log.update(action="x"), lambda log: log.delete()])
def test_the_database_refuses_to_rewrite_the_log(cast, tamper):
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        tamper(AuditEntry.objects.all())


def test_a_change_that_cannot_be_logged_does_not_happen(cast):
    with (
        mock.patch.object(AuditEntry, "save", side_effect=DatabaseError),
        pytest.raises(DatabaseError),
    ):
        enrol(cast.staff, cast.site)
    assert cast.site.participants.count() == 1


def test_the_log_holds_no_names_codes_or_typed_text(cast):
    add_examples(cast)
    log = str(list(AuditEntry.objects.values())).lower()
    assert "participant.enrolled" in log
    assert "private" not in log
    assert cast.participant.code.lower() not in log


@pytest.mark.parametrize("route", ["identity", "api:identity"])
def test_a_look_at_an_identity_is_logged(cast, route):
    assert (
        "Private Name" in client_of(cast.staff).get(reverse(route, args=[cast.participant.pk])).text
    )
    entry = AuditEntry.objects.get(action="identity.viewed")
    assert (entry.actor, entry.participant_id) == (cast.staff, cast.participant.pk)


def test_the_export_is_filtered_and_keeps_formulas_as_text(cast):
    rename(cast.pi, cast.site, "=1+1")
    erase(cast.pi, cast.other_participant)
    url = reverse("audit-export", args=[cast.study.pk])
    content = client_of(cast.pi).get(url, {"action": "participant.enrolled"}).content
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert [(row["site"], row["participant"]) for row in rows] == [
        ("South lab", "(erased)"),
        ("'=1+1", "NOR-001"),
    ]
    assert AuditEntry.objects.get(action="audit.exported").detail == {"entries": 2}


def test_the_page_and_the_api_filter_by_participant(cast):
    pi, wanted = client_of(cast.pi), {"participant": "sou-001"}
    entries = pi.get(reverse("api:audit", args=[cast.study.pk]), wanted).json()["results"]
    assert [entry["actor_email"] for entry in entries] == [cast.other_staff.email]
    page = pi.get(reverse("audit", args=[cast.study.pk]), wanted).text
    assert "SOU-001" in page
    assert "NOR-001" not in page
