"""Setting up a study and enrolling in it, through the API alone."""

import pytest
from django.test import Client

from backend.accounts.users import create_api_token


@pytest.fixture
def call(cast):
    client = Client(headers={"Authorization": f"Bearer {create_api_token(cast.pi, 'script')}"})

    def call(method, path, status=200, **body):
        send = getattr(client, method)
        response = send(f"/api/v1/{path}", body, content_type="application/json")
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    return call


def test_a_study_is_set_up_and_enrols_in_balance(call):
    study = f"studies/{call('post', 'studies/', 201, name='Scripted')['id']}/"
    site = call("post", f"{study}sites/", 201, name="Lisbon", code="lis")["id"]
    cohort = call("post", f"{study}cohorts/", 201, name="Controls")["id"]
    sent = call("post", f"{study}invitations/", 201, email="a@example.org", role="staff", site=site)
    people = [call("post", f"sites/{site}/participants/", 201, cohort=cohort) for _ in range(4)]

    assert not sent["mailed"]
    assert Client().get(sent["url"]).status_code == 200
    assert [person["code"] for person in people] == ["LIS-001", "LIS-002", "LIS-003", "LIS-004"]
    firsts = sorted(person["sessions"][0]["condition"] for person in people)
    assert firsts == ["Graz", "Graz", "Hands", "Hands"]
    assert call("get", f"sites/{site}/progress/")["results"][0]["lacks"][0] == "Consent"


def test_a_refused_decision_does_not_leave_its_date_behind(cast, call):
    session = f"sessions/{cast.session.pk}/"
    refusal = call("patch", session, 400, held_on="2026-01-05", decision="excluded")
    assert refusal["code"] == "reason-needed"
    assert call("get", session)["held_on"] is None


def test_an_invalid_body_names_its_fields(cast, call):
    refusal = call("post", f"studies/{cast.study.pk}/sites/", 400, code="no spaces")
    assert (refusal["code"], set(refusal["fields"])) == ("invalid", {"name", "code"})


def test_a_participant_is_withdrawn_and_then_erased(cast, call):
    person = f"participants/{cast.participant.pk}/"
    assert call("post", f"{person}withdrawal/")["withdrawn_at"]
    call("delete", person, 204)
    assert call("get", person, 404)["code"] == "not_found"
