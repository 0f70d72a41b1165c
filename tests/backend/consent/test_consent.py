import hashlib
from datetime import date

import pytest
from django.test import Client
from django.urls import reverse

from backend.consent.records import record_consent, standing_consent
from backend.consent.versions import current_version, publish_consent
from backend.links.private import issue_link
from backend.models import AuditEntry, Consent, ConsentVersion
from tests.cast import client_of
from tests.examples.forms import TEXTS, consent, fill
from workers.issues import Refusal

JSON = "application/json"


def consent_page(cast):
    return reverse("participant-consent", args=[issue_link(None, cast.participant).token])


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def test_the_template_is_published_only_once_its_blanks_are_filled_and_is_then_frozen(cast):
    pi = client_of(cast.pi)
    page = pi.post(reverse("consent-versions", args=[cast.study.pk])).url
    assert "take part in Test study" in pi.get(page).text
    refused = pi.post(page, {"text-en": "Ask [[whom]].", "text-pt-br": "", "action": "publish"})
    assert "still has a part to fill in: [[whom]]" in refused.text
    assert current_version(cast.site) is None

    pi.post(page, {"text-en": "Ask us.", "add_language": "de", "action": "save"})
    pi.post(page, {"text-en": "Ask us.", "text-de": "Fragen Sie uns.", "action": "publish"})
    pi.post(page, {"text-en": "Changed afterwards.", "action": "publish"})
    texts = current_version(cast.site).texts.values_list("language", "text")
    assert list(texts) == [("de", "Fragen Sie uns."), ("en", "Ask us.")]


def test_the_api_drafts_publishes_and_refuses_to_change_what_is_published(cast):
    pi = client_of(cast.pi)
    draft = pi.post(reverse("api:consent-versions", args=[cast.study.pk]), {"texts": TEXTS}, JSON)
    url = reverse("api:consent-version", args=[draft.json()["id"]])
    assert pi.post(f"{url}publication/", {}, JSON).json()["published_at"]
    assert pi.put(url, {"texts": {"en": "Other"}}, JSON).json()["code"] == "frozen"
    assert pi.delete(url).json()["code"] == "frozen"
    assert [text["sha256"] for text in pi.get(url).json()["texts"]] == list(
        map(sha256, TEXTS.values())
    )


def test_a_record_keeps_the_very_text_that_was_shown_and_is_made_once(cast):
    version, page = publish_consent(cast.pi, cast.study, TEXTS), consent_page(cast)
    Client().post(page, {"switch-language": "pt-br"})
    assert "Você pode parar." in Client().get(page).text
    agreement = {"text": sha256(TEXTS["pt-br"])}
    assert "marque a caixa" in Client().post(page, agreement).text
    for _ in range(2):
        Client().post(page, agreement | {"agree": "on"})
    record = Consent.objects.get()
    assert (record.version, record.language, record.text_sha256) == (
        version,
        "pt-br",
        agreement["text"],
    )
    assert not record.shares_data
    copy = Client().get(f"{page}copy/")
    assert "attachment" in copy["Content-Disposition"]
    assert all(part in copy.text for part in ("Você pode parar.", record.text_sha256, "NOR-001"))


def test_agreeing_to_a_text_that_has_since_been_replaced_records_nothing(cast):
    old, page = publish_consent(cast.pi, cast.study, TEXTS), consent_page(cast)
    publish_consent(cast.pi, cast.study, {"en": "New terms"})
    assert "has changed" in Client().post(page, {"text": sha256(TEXTS["en"]), "agree": "on"}).text
    reply = Client().post(f"/api/v1{page}", {"version": old.pk, "language": "en"}, JSON)
    assert reply.json()["code"] == "outdated-version"
    assert not Consent.objects.exists()


def test_only_a_version_that_asks_again_stops_answers_until_fresh_consent(cast):
    first = consent(cast)
    publish_consent(cast.pi, cast.study, {"en": "A typo mended"})
    assert standing_consent(cast.participant) == first
    publish_consent(cast.pi, cast.study, {"en": "New risks"}, asks_again=True)
    with pytest.raises(Refusal, match="no consent that stands"):
        fill(cast.participant, "miq-3.first")
    with pytest.raises(Refusal, match="not the text now in use"):
        record_consent(
            cast.staff, cast.participant, first.version, "en", signed_on=date(2025, 1, 1)
        )
    assert consent(cast).version.number == 3
    assert fill(cast.participant, "miq-3.first").submitted_at
    assert cast.participant.consents.count() == 2


def test_a_sites_own_text_replaces_the_studys_there_alone(cast):
    own = publish_consent(cast.pi, cast.study, {"en": "Local terms"}, site=cast.site)
    publish_consent(cast.pi, cast.study, TEXTS)
    consent(cast), consent(cast, cast.other_participant)
    general = publish_consent(cast.pi, cast.study, {"en": "New risks"}, asks_again=True)
    assert (current_version(cast.site), current_version(cast.other_site)) == (own, general)
    assert standing_consent(cast.participant).version == own
    assert standing_consent(cast.other_participant) is None


def test_staff_count_only_their_own_sites_consents(cast):
    consent(cast), consent(cast, cast.other_participant)
    url = reverse("consent-versions", args=[cast.study.pk])
    counts = [
        client_of(user).get(url).context["versions"][0].standing for user in (cast.staff, cast.pi)
    ]
    assert counts == [1, 2]


def test_staff_record_a_paper_consent_with_its_day(cast):
    text = publish_consent(cast.pi, cast.study, TEXTS).texts.get(language="pt-br")
    staff, url = client_of(cast.staff), reverse("paper-consent", args=[cast.participant.pk])
    assert (
        "cannot be in the future"
        in staff.post(url, {"text": text.pk, "signed_on": "2999-01-01"}).text
    )
    staff.post(url, {"text": text.pk, "signed_on": "2025-03-31", "shares_data": "on"})
    (record,) = staff.get(reverse("api:consents", args=[cast.participant.pk])).json()["results"]
    assert (record["method"], record["language"], record["shares_data"]) == ("paper", "pt-br", True)
    assert record["given_at"].startswith("2025-03-31")


def test_a_paper_consent_cannot_name_another_studys_text(cast):
    publish_consent(cast.pi, cast.study, TEXTS)
    publish_consent(cast.outsider, cast.other_study, TEXTS)
    url = reverse("api:consents", args=[cast.participant.pk])
    statuses = [
        client_of(cast.staff)
        .post(url, {"version": version.pk, "language": "en", "signed_on": "2025-03-31"}, JSON)
        .status_code
        for version in (ConsentVersion.objects.get(study=s) for s in (cast.other_study, cast.study))
    ]
    assert statuses == [400, 201]


def test_sharing_is_changed_without_touching_the_consent(cast):
    record, token = consent(cast), issue_link(None, cast.participant).token
    Client().post(reverse("participant-sharing", args=[token]), {"shares_data": "yes"})
    assert standing_consent(cast.participant).shares_data
    url = reverse("api:sharing", args=[cast.participant.pk])
    client_of(cast.staff).put(url, {"shares_data": False}, JSON)
    standing = standing_consent(cast.participant)
    assert (standing, standing.shares_data) == (record, False)
    assert AuditEntry.objects.filter(action="consent.sharing_changed").count() == 2


def test_markup_in_a_consent_text_stays_text(cast):
    text = "**Bold** <b>tag</b> ![picture](/x.png) [link](javascript:void(0))"
    publish_consent(cast.pi, cast.study, {"en": text})
    page = Client().get(consent_page(cast)).text
    assert "<strong>Bold</strong> &lt;b&gt;tag&lt;/b&gt;" in page
    assert "<img" not in page
    assert 'href="javascript' not in page
