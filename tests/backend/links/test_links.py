import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from backend.consent.records import standing_consent
from backend.consent.versions import publish_consent
from backend.links.private import issue_link
from backend.links.sign_up import open_sign_up
from backend.models import Erasure, Link, Participant, Response, SignUp
from tests.cast import client_of
from tests.examples.forms import TEXTS, consent, fill

JSON = "application/json"


def opens(token):
    statuses = {
        Client().get(f"{base}/p/{token}/", follow=True).status_code for base in ("", "/api/v1")
    }
    assert statuses in ({200}, {404})
    return statuses == {200}


def test_a_link_is_shown_once_with_its_qr_code_and_only_its_hash_is_kept(cast):
    staff = client_of(cast.staff)
    page = staff.post(reverse("issue-link", args=[cast.participant.pk]), {"days": 7}).text
    token = re.search(r"/p/([\w-]+)/", page)[1]
    assert 'src="data:image/svg+xml' in page
    assert opens(token)
    assert token not in str(list(Link.objects.values()))
    assert token not in staff.get(reverse("participant", args=[cast.participant.pk])).text
    assert (Link.objects.get().expires_at - timezone.now()).days == 6


def test_a_link_stops_working_when_it_expires_is_revoked_or_is_replaced(cast):
    staff, url = client_of(cast.staff), reverse("api:links", args=[cast.participant.pk])
    expiring, revoked, replaced = (staff.post(url, {}, JSON).json() for _ in range(3))
    Link.objects.filter(pk=expiring["id"]).update(expires_at=timezone.now() - timedelta(seconds=1))
    staff.post(reverse("revoke-link", args=[cast.participant.pk]), {"link": revoked["id"]})
    assert [opens(link["token"]) for link in (expiring, revoked, replaced)] == [False, False, True]
    latest = staff.post(url, {"replace": True, "days": None}, JSON).json()
    assert [opens(link["token"]) for link in (replaced, latest)] == [False, True]
    assert staff.post(f"{url}revocation/", {}, JSON).status_code == 204
    assert not opens(latest["token"])


def test_handing_over_a_device_signs_staff_out_and_closes_its_last_link(cast):
    tablet = client_of(cast.pi)
    staff_session = tablet.cookies["sessionid"].value
    first = tablet.post(reverse("hand-over", args=[cast.participant.pk])).url.split("/")[2]
    assert opens(first)
    tablet.cookies["sessionid"] = staff_session
    assert tablet.get(reverse("home")).url.startswith(reverse("account_login"))

    tablet.force_login(cast.pi)
    second = tablet.post(reverse("hand-over", args=[cast.other_participant.pk])).url.split("/")[2]
    assert (opens(first), opens(second)) == (False, True)
    tablet.post(reverse("participant-finish", args=[second]))
    assert not opens(second)


def test_a_participant_withdraws_only_after_confirming_and_can_then_erase(cast):
    consent(cast), fill(cast.participant, "miq-3.first")
    token = issue_link(None, cast.participant).token
    url = reverse("participant-withdraw", args=[token])
    assert "Nothing has changed" in Client().post(url, {"choice": "erase"}).text
    assert standing_consent(cast.participant)
    page = Client().post(url, {"choice": "withdraw", "sure": "on"}, follow=True)
    assert "You have withdrawn" in page.text
    saving = Client().patch(f"/api/v1/p/{token}/forms/demographics.first/", {"answers": []}, JSON)
    assert (saving.json()["code"], Response.objects.count()) == ("withdrawn", 1)
    assert "has been erased" in Client().post(url, {"choice": "erase", "sure": "on"}).text
    assert (Response.objects.count(), Erasure.objects.count(), opens(token)) == (0, 1, False)


@pytest.mark.parametrize("erase", [False, True])
def test_a_participant_withdraws_through_the_api(cast, erase):
    token = issue_link(None, cast.participant).token
    Client().post(reverse("api:own-withdrawal", args=[token]), {"erase": erase}, JSON)
    assert not cast.site.participants.filter(withdrawn_at=None).exists()
    assert cast.site.participants.exists() != erase


def test_signing_up_twice_enrols_one_person_with_their_consent(cast):
    text = publish_consent(cast.pi, cast.study, TEXTS).texts.get(language="pt-br")
    client_of(cast.staff).post(
        reverse("sign-up", args=[cast.site.pk]), {"cohort": cast.cohort.pk, "hourly_limit": 5}
    )
    url = reverse("join", args=[SignUp.objects.get().token])
    visitor = Client(headers={"Accept-Language": "pt-BR,pt;q=0.9"})
    typed = {"nonce": visitor.get(url).context["contact"]["nonce"].value(), "name": "Ana"}
    typed["text"] = text.sha256
    assert 'value="Ana"' in visitor.post(url, typed).text
    assert cast.site.participants.count() == 1
    first, second = (visitor.post(url, typed | {"agree": "on"}).url for _ in range(2))
    assert first == second
    person = cast.site.participants.exclude(pk=cast.participant.pk).get()
    assert (person.cohort, person.language, person.identity.name) == (cast.cohort, "pt-br", "Ana")
    assert standing_consent(person).text_sha256 == text.sha256


def test_sign_up_keeps_to_its_hourly_limit_and_ends_when_closed(cast):
    publish_consent(cast.pi, cast.study, TEXTS)
    url = reverse("api:join", args=[open_sign_up(cast.staff, cast.site, hourly_limit=1).token])
    agreement = {"version": Client().get(url).json()["version"], "language": "en"}
    first, second = (Client().post(url, agreement | {"nonce": c * 20}, JSON).json() for c in "ab")
    assert opens(first["token"])
    assert second["code"] == "too-many-sign-ups"
    SignUp.objects.update(hour_began_at=timezone.now() - timedelta(hours=1))
    assert Client().post(url, agreement | {"nonce": "b" * 20}, JSON).status_code == 201
    staff, terms = client_of(cast.staff), reverse("api:sign-up", args=[cast.site.pk])
    staff.delete(terms)
    assert (Client().get(url).status_code, staff.get(terms).json()["url"]) == (404, None)
    assert Participant.objects.filter(site=cast.site).count() == 3
