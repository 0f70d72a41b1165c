import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backend.answers.responses import answers_of
from backend.answers.scores import scores_of
from backend.models import AuditEntry, Correction, Response
from backend.participants.withdrawal import withdraw
from tests.cast import client_of
from tests.examples.forms import consent, fill

JSON = "application/json"
ALL_FOURS = {f"q{n}": 4 for n in range(1, 13)}


@pytest.fixture
def miq(cast):
    consent(cast)
    return fill(cast.participant, "miq-3.first", **ALL_FOURS)


def as_typed(answers, **more):
    return {f"answer-{item}": answer for item, answer in answers.items()} | more


def test_staff_enter_a_paper_form_with_gaps_but_not_an_empty_one(cast):
    consent(cast)
    staff, url = (
        client_of(cast.staff),
        reverse("enter-answers", args=[cast.participant.pk, "miq-3.first"]),
    )
    assert "needs an answer" in staff.post(url, {}).text
    assert 'value="4" checked' in staff.post(url, as_typed({"q1": 4, "q2": 9})).text
    assert not Response.objects.exists()
    assert (
        "Kinaesthetic imagery"
        in staff.post(url, as_typed(ALL_FOURS | {"q4": ""}), follow=True).text
    )
    response = Response.objects.get()
    assert (response.source, list(scores_of(response).values())) == ("staff", [None, 4, 4])


def test_an_entry_through_the_api_is_kept_whole_or_not_at_all(cast):
    consent(cast)
    staff, url = (
        client_of(cast.staff),
        reverse("api:form", args=[cast.participant.pk, "miq-3.first"]),
    )
    refused = staff.post(url, {"answers": ALL_FOURS | {"q2": 8}}, JSON).json()
    assert (refused["message"], Response.objects.count()) == (
        "q2: Give a whole number from 1 to 7.",
        0,
    )
    assert staff.post(url, {"answers": ALL_FOURS}, JSON).json()["scores"]["kinaesthetic"] == 4
    assert staff.post(url, {"answers": ALL_FOURS}, JSON).json()["code"] == "submitted"


def test_a_correction_keeps_the_earlier_answer_and_the_reason_and_scores_again(cast, miq):
    staff, url = client_of(cast.staff), reverse("correct-answers", args=[miq.pk])
    typed = as_typed(ALL_FOURS | {"q1": 6}, corrections_seen=0)
    assert 'value="6" checked' in staff.post(url, typed).text
    assert not Correction.objects.exists()
    assert (
        "Misread the sheet"
        in staff.post(url, typed | {"reason": "Misread the sheet"}, follow=True).text
    )
    kept = Correction.objects.values_list("item", "earlier", "later", "reason", "corrected_by")
    assert list(kept) == [("q1", 4, 6, "Misread the sheet", cast.staff.pk)]
    assert scores_of(miq)["kinaesthetic"] == 4.5
    assert AuditEntry.objects.get(action="response.corrected").detail == {"items": 1}


def test_a_page_left_open_cannot_undo_a_colleagues_correction(cast, miq):
    change = {"answers": {"q1": None}, "reason": "Left blank on the sheet"}
    reply = client_of(cast.pi).post(reverse("api:corrections", args=[miq.pk]), change, JSON)
    assert reply.json()["scores"]["kinaesthetic"] is None
    stale = as_typed(ALL_FOURS | {"q2": 5}, corrections_seen=0, reason="Other")
    page = client_of(cast.staff).post(reverse("correct-answers", args=[miq.pk]), stale)
    assert "have been corrected since" in page.text
    assert "q1" not in answers_of(miq)


@pytest.mark.parametrize(("reader", "sees"), [("staff", True), ("analyst", False)])
def test_free_text_is_hidden_from_analysts(cast, reader, sees):
    consent(cast)
    response, client = (
        fill(cast.participant, "demographics.first"),
        client_of(getattr(cast, reader)),
    )
    for name, row in [
        ("response", response),
        ("api:response", response),
        ("api:responses", cast.study),
    ]:
        text = client.get(reverse(name, args=[row.pk])).text
        assert ("female" in text.lower(), "Private words" in text) == (True, sees)


def test_a_withdrawn_persons_answers_are_closed_to_analysts_and_to_correction(cast, miq):
    withdraw(None, cast.participant)
    analyst = client_of(cast.analyst)
    assert analyst.get(reverse("api:responses", args=[cast.study.pk])).json()["count"] == 0
    assert analyst.get(reverse("api:response", args=[miq.pk])).json()["code"] == "withdrawn"
    change = {"answers": {"q1": 5}, "reason": "Late"}
    reply = client_of(cast.staff).post(reverse("api:corrections", args=[miq.pk]), change, JSON)
    assert reply.json()["code"] == "withdrawn"


def test_listing_responses_takes_the_same_queries_however_many_there_are(cast, miq):
    def queries():
        pi = client_of(cast.pi)
        with CaptureQueriesContext(connection) as captured:
            pi.get(reverse("api:responses", args=[cast.study.pk]))
        return len(captured)

    for_one = queries()
    consent(cast, cast.other_participant)
    for form in ("miq-3.first", "edinburgh-7.first"):
        fill(cast.other_participant, form)
    assert queries() == for_one
