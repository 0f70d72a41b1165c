from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from backend.answers.instruments import define_instrument, instrument_of, set_wording
from backend.answers.scores import scores_of
from backend.links.private import issue_link
from backend.models import OwnInstrument, Response, Wording
from tests.cast import client_of
from tests.examples.forms import SLEEP, consent, fill, schedule

JSON = "application/json"


def test_an_instrument_is_previewed_and_tried_before_it_is_saved(cast):
    pi, url = client_of(cast.pi), reverse("define-instrument", args=[cast.study.pk])
    starter = pi.get(url).context["form"]["text"].value()
    assert "How awake do you feel?" in pi.post(url, {"text": starter}).text.split("</textarea>")[1]
    faulty = pi.post(url, {"text": SLEEP.replace("scale: rest", "scale: rust"), "action": "save"})
    assert "Line 9" in faulty.text
    assert "scale: rust" in faulty.text
    tried = pi.post(url, {"text": SLEEP, "action": "try", "answer-rested": 4})
    assert [row["value"] for row in tried.context["trial"]] == [4]
    assert not OwnInstrument.objects.exists()
    assert (
        "How rested are you?" in pi.post(url, {"text": SLEEP, "action": "save"}, follow=True).text
    )


def test_a_response_stays_with_the_version_that_it_answered(cast):
    consent(cast), consent(cast, cast.other_participant)
    pi, url = client_of(cast.pi), reverse("api:instruments", args=[cast.study.pk])
    assert pi.post(url, {"yaml": SLEEP}, JSON).json()["scores"][0]["range"] == [1, 5]
    schedule(cast, {"sleep": "before_first_session"})
    before = fill(cast.participant, "sleep.first", rested=4)
    reversed_key = SLEEP.replace("items: [rested]", "reversed: [rested]")
    assert pi.post(url, {"yaml": reversed_key}, JSON).json()["code"] == "version-taken"
    define_instrument(cast.pi, cast.study, reversed_key.replace("version: 1", "version: 2"))
    after = fill(cast.other_participant, "sleep.first", rested=4)
    assert [(r.edition.definition.version, scores_of(r)["rest"]) for r in (before, after)] == [
        (1, 4),
        (2, 2),
    ]


def test_a_built_in_id_cannot_be_taken(cast):
    body = {"yaml": SLEEP.replace("id: sleep", "id: miq-3")}
    reply = client_of(cast.pi).post(reverse("api:instruments", args=[cast.study.pk]), body, JSON)
    assert reply.json()["code"] == "id-taken"


def test_a_translation_is_previewed_saved_offered_and_recorded(cast):
    consent(cast)
    pi, url = client_of(cast.pi), reverse("wording", args=[cast.study.pk, "edinburgh-7"])
    typed = {"language": "de", "name": "Lizenz 12"}
    upload = SimpleUploadedFile("de.csv", "id;text\nmatch;Streichholz anzünden\n".encode("cp1252"))
    preview = pi.post(url, typed | {"file": upload})
    assert "Streichholz anzünden" in preview.text
    assert not Wording.objects.exists()
    pi.post(
        url, typed | {"previewed": preview.context["form"]["previewed"].value(), "action": "save"}
    )

    page = reverse(
        "participant-form", args=[issue_link(None, cast.participant).token, "edinburgh-7.first"]
    )
    shown = Client().post(page, {"switch-language": "de"}, follow=True).text
    assert '<span lang="de" dir="auto">Streichholz anzünden</span>' in shown
    response = Response.objects.get()
    assert (response.language, response.wording) == ("de", "Lizenz 12")


def test_a_form_that_has_an_answer_keeps_its_wording(cast):
    consent(cast)
    miq, token = instrument_of(cast.study, "miq-3"), issue_link(None, cast.participant).token
    page, pi = reverse("participant-form", args=[token, "miq-3.first"]), client_of(cast.pi)
    Client().get(page)
    set_wording(cast.pi, cast.study, miq, "en", "First edition", {"q1": "First words"})
    assert "First words" in Client().get(page).text
    Client().post(page, {"answer-q1": 5})
    second = {"language": "en", "name": "Second edition", "texts": {"q1": "Second words"}}
    saved = pi.post(reverse("api:wordings", args=[cast.study.pk, "miq-3"]), second, JSON)
    assert "First words" in Client().get(page).text
    assert pi.delete(reverse("api:wording", args=[saved.json()["id"]])).status_code == 204
    assert Response.objects.get().wording == "First edition"


def test_changing_a_convention_scores_earlier_responses_again(cast):
    consent(cast)
    answers = dict.fromkeys(instrument_of(cast.study, "edinburgh-7").items, "usually_right")
    response, pi = fill(cast.participant, "edinburgh-7.first", **answers), client_of(cast.pi)
    assert scores_of(response)["handedness"] == "mixed"
    pi.post(reverse("scoring-settings", args=[cast.study.pk, "edinburgh-7"]), {"mixed_within": 40})
    assert scores_of(response)["handedness"] == "right"
    url = reverse("api:scoring-settings", args=[cast.study.pk, "edinburgh-7"])
    assert (
        pi.put(url, {"settings": {"mixed_within": 101}}, JSON).json()["code"] == "invalid-setting"
    )
    assert pi.put(url, {"settings": {"mixed_within": 50}}, JSON).json() == {
        "settings": {"mixed_within": 50}
    }
    assert scores_of(response)["handedness"] == "mixed"
