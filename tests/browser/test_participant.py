import pytest
from axe_playwright_python.sync_playwright import Axe
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from backend.answers.instruments import set_wording
from backend.answers.responses import answers_of
from backend.api.own import OwnForm
from backend.consent.records import standing_consent
from backend.consent.versions import publish_consent
from backend.links.private import issue_link
from backend.links.sign_up import open_sign_up
from backend.models import Response
from backend.participants.sessions import date_session
from questionnaires.catalogue import builtin_instruments
from tests.browser import answering
from tests.examples.forms import TEXTS, consent, schedule

OWN_INSTRUMENTS = [i.id for i in builtin_instruments().values() if i.answered_by == "participant"]
LANGUAGES_ON_THE_PAGE = "[...document.querySelectorAll('html, main [lang]')].map(e => e.lang)"


@pytest.fixture
def link(server, cast):
    publish_consent(cast.pi, cast.study, TEXTS)
    schedule(cast, dict.fromkeys(builtin_instruments(), "before_first_session"))
    return issue_link(cast.staff, cast.participant).url


def stored():
    return {
        response.form: {item: str(answer) for item, answer in answers_of(response).items()}
        for response in Response.objects.exclude(submitted_at=None)
    }


def assert_usable(page):
    # Preloading copies the stylesheets inline, which the content security policy forbids.
    options = {"preload": False, "resultTypes": ["violations"]}
    violations = Axe().run(page, options=options).response["violations"]
    grave = [v for v in violations if v["impact"] in ("serious", "critical")]
    assert [(v["id"], [node["html"] for node in v["nodes"]]) for v in grave] == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_consent_and_every_instrument_in_portuguese(cast, link, browse):
    ranks = {"rank_Graz": "Setas", "rank_Hands": "Mãos virtuais"}
    set_wording(cast.pi, cast.study, builtin_instruments()["preference"], "pt-br", "Local", ranks)
    page = browse(phone=True)
    page.goto(link)
    page.get_by_role("button", name="Português (Brasil)").click()
    expect(page.get_by_text("Você pode parar.")).to_be_visible()
    answering.give_consent(page, share=True)
    given = {}
    while form := answering.open_next_form(page):
        expect(page.get_by_role("button", name="Enviar minhas respostas")).to_be_visible()
        assert page.evaluate(LANGUAGES_ON_THE_PAGE) == ["pt-br"]
        given[form] = answering.fill_open_form(page)
    expect(page.get_by_role("heading", name="Por enquanto é só")).to_be_visible()
    assert list(given) == [f"{name}.first" for name in OWN_INSTRUMENTS]

    staff = browse(cast.staff, phone=True)
    staff.goto(reverse("enter-answers", args=[cast.participant.pk, "vitals.first"]))
    given["vitals.first"] = {"systolic": "120", "diastolic": "80", "pulse": "64"}
    for item, reading in given["vitals.first"].items():
        staff.fill(f"[name=answer-{item}]", reading)
    staff.get_by_role("button", name="Save the answers").click()
    expect(staff.get_by_text("64 bpm")).to_be_visible()

    assert stored() == given
    assert set(Response.objects.values_list("language", flat=True)) == {"pt-br"}
    record = standing_consent(cast.participant)
    assert (record.language, record.shares_data) == ("pt-br", True)


def test_consent_and_every_instrument_across_a_dropped_connection(link, browse):
    page = browse(phone=True)
    page.goto(link)
    answering.give_consent(page)
    given = {}
    while form := answering.open_next_form(page):
        given[form] = answering.answer_questions(page, slice(1))
        page.context.set_offline(True)
        given[form] |= answering.answer_questions(page, slice(1, None))
        page.get_by_role("button", name="Send my answers").dblclick()
        expect(page.get_by_text("No connection. Keep this page open")).to_be_visible()
        assert form not in stored()
        page.context.set_offline(False)
        page.wait_for_url("**/?after=form")
    assert len(given) == len(OWN_INSTRUMENTS)
    assert stored() == given


def test_a_reload_and_the_back_button_lose_nothing(cast, link, browse, monkeypatch):
    consent(cast)
    page, saving = browse(phone=True), OwnForm.patch
    page.goto(link)
    page.get_by_role("link", name="Imagining movements").click()
    given = answering.answer_questions(page, slice(4))
    expect(page.get_by_text("Saved")).to_be_visible()
    monkeypatch.setattr(OwnForm, "patch", lambda *_, **__: HttpResponse(status=503))
    given |= answering.answer_questions(page, slice(4, 8))
    expect(page.get_by_text("No connection. Keep going")).to_be_visible()
    page.reload()
    expect(page.locator(":checked")).to_have_count(8)
    page.go_back()
    assert len(answers_of(Response.objects.get())) == 4
    monkeypatch.setattr(OwnForm, "patch", saving)
    page.go_forward()
    expect(page.get_by_text("Saved")).to_be_visible()
    assert len(answers_of(Response.objects.get())) == 8
    given |= answering.answer_questions(page, slice(8, None))
    answering.send_form(page)
    page.go_back()
    expect(page.get_by_role("heading", name="Your questionnaires")).to_be_visible()
    assert stored() == {"miq-3.first": given}


def test_axe_finds_no_serious_fault_on_participant_pages(server, cast, browse):
    publish_consent(cast.pi, cast.study, TEXTS)
    date_session(cast.staff, cast.session, timezone.localdate())
    page = browse(phone=True)
    page.goto(reverse("join", args=[open_sign_up(cast.staff, cast.site).token]))
    page.get_by_role("button", name="Confirm and continue").click()
    expect(page.get_by_role("alert")).to_be_visible()
    assert_usable(page)
    link = issue_link(cast.staff, cast.participant, on_lab_device=True).url
    page.goto(link)
    assert_usable(page)
    answering.give_consent(page)
    assert_usable(page)
    page.goto(f"{link}forms/demographics.first/")
    page.get_by_role("button", name="Send my answers").click()
    expect(page.get_by_role("heading", name="Check your answers")).to_be_visible()
    assert_usable(page)

    page.emulate_media(color_scheme="dark")
    page.goto(f"{link}forms/nasa-tlx.after-{cast.session.condition}/")
    line = page.locator("#question-mental [type=range]")
    expect(page.locator("[name=answer-mental]")).to_have_value("")
    line.click()
    expect(page.locator("[name=answer-mental]")).to_have_value("50")
    assert_usable(page)
    page.goto(f"{link}withdraw/")
    assert_usable(page)
    page.get_by_role("button", name="Finish and hand back the device").click()
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()
    assert_usable(page)
    page.goto(link)
    assert_usable(page)


def test_a_handed_over_tablet_cannot_go_back_to_the_staff_pages(cast, link, browse):
    page = browse(cast.staff, phone=True)
    page.on("dialog", lambda question: question.accept())
    page.goto(reverse("participant", args=[cast.participant.pk]))
    page.get_by_role("button", name="Hand over this device").click()
    expect(page.get_by_role("heading", name="Before you take part")).to_be_visible()
    page.go_back()
    expect(page.get_by_label("Password")).to_be_visible()
