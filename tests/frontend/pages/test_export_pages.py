"""The pages and the API of snapshots and exports."""

import hashlib

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backend.exports.snapshots import freeze
from backend.models import AuditEntry, Export, Study
from backend.participants.withdrawal import erase, withdraw
from tests.cast import client_of, run_jobs
from tests.cohorts import fill_study
from tests.exports import exported


def api(client, method, name, row, body=None):
    url = reverse(f"api:{name}", args=[getattr(row, "pk", row)])
    return getattr(client, method)(url, body, content_type="application/json")


def test_an_analyst_asks_follows_and_downloads_through_the_api_on_the_record(cast):
    Study.objects.update(simulated=True)
    client = client_of(cast.analyst)
    asked = api(client, "post", "exports", cast.study, {"kind": "xlsx"})
    export = asked.json()["id"]
    assert (asked.status_code, asked.json()["state"]) == (202, "queued")
    assert api(client, "post", "exports", cast.study, {"kind": "xlsx"}).json()["id"] == export
    assert api(client, "get", "export-download", export).json()["code"] == "export-queued"

    run_jobs()

    described = api(client, "get", "export", export).json()
    assert (described["state"], described["progress"]) == ("ready", 1)
    file = api(client, "get", "export-download", export)
    assert hashlib.sha256(file.getvalue()).hexdigest() == described["sha256"]
    assert file.filename.startswith("simulated-test-study-")
    actions = cast.study.audit_entries.filter(actor=cast.analyst).values_list("action", flat=True)
    assert sorted(actions) == ["export.downloaded", "export.requested", "export.requested"]

    withdraw(None, cast.participant)
    assert api(client, "get", "export-download", export).json()["code"] == "export-withheld"
    assert client.get(reverse("download-export", args=[export])).status_code == 400


def test_the_pi_freezes_the_analyst_exports_and_staff_do_neither(cast):
    def statuses(user):
        client = client_of(user)
        return [
            client.post(reverse("freeze", args=[cast.study.pk]), {"name": "A"}).status_code,
            api(client, "post", "snapshots", cast.study, {"name": "B"}).status_code,
            client.post(reverse("exports", args=[cast.study.pk]), {"kind": "csv"}).status_code,
            api(client, "post", "exports", cast.study, {"kind": "csv"}).status_code,
        ]

    assert statuses(cast.staff) == [403, 403, 403, 403]
    assert statuses(cast.analyst) == [403, 403, 302, 202]
    assert statuses(cast.pi) == [302, 201, 302, 202]
    assert AuditEntry.objects.filter(action="snapshot.frozen").count() == 2


def test_another_studys_snapshot_cannot_be_exported_here(cast):
    snapshot, client = freeze(cast.pi, cast.study, "Paper"), client_of(cast.outsider)
    body = {"kind": "csv", "snapshot": str(snapshot.pk)}
    assert "snapshot" in api(client, "post", "exports", cast.other_study, body).json()["fields"]
    page = client.post(reverse("exports", args=[cast.other_study.pk]), body)
    assert "snapshot" in page.context["export_form"].errors
    assert not Export.objects.exists()


def test_a_refused_form_says_why_and_keeps_what_was_typed(cast):
    freeze(cast.pi, cast.study, "Paper")
    client = client_of(cast.pi)
    page = client.post(reverse("freeze", args=[cast.study.pk]), {"name": "PAPER"}).text
    assert "There is already a snapshot" in page
    assert 'value="PAPER"' in page
    page = client.post(reverse("exports", args=[cast.study.pk]), {"kind": "bids"}).text
    assert "Nobody who agreed to sharing" in page


def test_a_snapshot_shows_the_dashboard_as_it_was_until_someone_is_erased(cast):
    people, client = fill_study(cast.study, 7), client_of(cast.analyst)
    before = api(client, "get", "dashboard", cast.study).json()
    snapshot = freeze(cast.pi, cast.study, "Paper")
    fill_study(cast.study, 1, seed=1)

    assert api(client, "get", "dashboard", cast.study).json() != before
    assert api(client, "get", "snapshot-dashboard", snapshot).json() == before
    page = reverse("snapshot", args=[snapshot.pk])
    assert "n = 7" in client.get(page).context["view"].answer.sentence

    erase(cast.pi, people[0])
    assert "1 was erased" in client.get(page).text
    assert "1 was erased" in client.get(reverse("exports", args=[cast.study.pk])).text
    assert "1 was erased" in api(client, "get", "snapshot-dashboard", snapshot).json()["notices"][0]
    assert api(client, "get", "snapshots", cast.study).json()["results"][0]["n_erased"] == 1


def test_the_lists_take_no_more_queries_as_they_grow(cast):
    client, counts = client_of(cast.pi), []
    for name in "AB":
        exported(cast, "csv", freeze(cast.pi, cast.study, name))
        with CaptureQueriesContext(connection) as queries:
            for route in ("exports", "api:exports", "api:snapshots"):
                client.get(reverse(route, args=[cast.study.pk]))
        counts.append(len(queries))
    assert counts[0] == counts[1]
