from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from backend.answers.responses import answers_of, clock
from backend.answers.scores import scores_of
from backend.links.private import issue_link
from backend.models import AuditEntry, Response
from backend.participants.sessions import date_session
from tests.examples.forms import consent

JSON = "application/json"
MIQ = {f"q{n}": answer for n, answer in enumerate([5, 6, 7, 4, 6, 6, 5, 5, 7, 6, 7, 6], 1)}
MIQ_SCORES = {"kinaesthetic": 5.0, "internal_visual": 6.0, "external_visual": 6.5}


class Phone:
    def __init__(self, participant):
        self.token, self.client = (
            issue_link(None, participant).token,
            Client(enforce_csrf_checks=True),
        )

    def api(self, form):
        return reverse("api:own-form", args=[self.token, form])

    def page(self, form):
        return reverse("participant-form", args=[self.token, form])

    def save(self, form, item, value, **more):
        body = {"answers": [{"item": item, "value": value, **more}]}
        return self.client.patch(self.api(form), body, JSON)

    def answers(self, form):
        return self.client.get(self.api(form)).json()["answers"]

    def due(self):
        state = self.client.get(reverse("api:own-state", args=[self.token])).json()
        return {form["form"]: form["state"] for form in state["forms"]}


@pytest.fixture
def phone(cast):
    consent(cast)
    return Phone(cast.participant)


def test_nothing_is_shown_or_saved_before_consent(cast):
    phone = Phone(cast.participant)
    assert phone.due() == {}
    assert phone.save("miq-3.first", "q1", 5).json()["code"] == "no-consent"
    assert phone.client.post(phone.page("miq-3.first"), {"answer-q1": 5}).status_code == 302
    assert not Response.objects.exists()


def test_a_link_opens_a_form_only_once_it_is_due(cast, phone):
    after = f"nasa-tlx.after-{cast.session.condition}"
    assert list(phone.due()) == ["demographics.first", "edinburgh-7.first", "miq-3.first"]
    assert phone.save(after, "mental", 50).status_code == 404
    assert phone.client.get(phone.page(after)).status_code == 404
    date_session(cast.staff, cast.session, timezone.localdate())
    assert list(phone.due().items())[3:] == [(after, "due")]
    assert phone.save(after, "mental", 50).json() == {"rejected": {}}
    assert phone.due()[after] == "started"


def test_of_deliveries_that_are_repeated_or_late_the_latest_answer_stands(phone):
    for value, sequence in [(3, 100), (6, 300), (4, 200), (3, 100)]:
        phone.save("miq-3.first", "q1", value, sequence=sequence)
    assert phone.answers("miq-3.first") == {"q1": 6}


def test_a_clock_far_ahead_does_not_shut_out_later_answers(phone):
    phone.save("miq-3.first", "q1", 3, sequence=10**30)
    phone.save("miq-3.first", "q1", 6, sequence=clock() + 61_000)
    phone.save("miq-3.first", "q1", 7)
    assert phone.answers("miq-3.first") == {"q1": 7}


def test_an_answer_off_the_scale_is_rejected_and_its_first_digits_do_not_stand(phone):
    phone.save("demographics.first", "age", "25")
    reply = phone.save("demographics.first", "age", "250").json()
    assert reply == {"rejected": {"age": "Give a whole number from 1 to 120."}}
    assert phone.answers("demographics.first") == {}


def test_saving_one_answer_takes_five_queries(phone):
    phone.save("miq-3.first", "q1", 1)
    with CaptureQueriesContext(connection) as queries:
        assert phone.save("miq-3.first", "q2", 2).status_code == 200
    assert len([query for query in queries if "SAVEPOINT" not in query["sql"]]) == 5


def test_an_incomplete_form_keeps_what_was_given_and_lists_what_is_missing(phone):
    phone.save("miq-3.first", "q3", 7)
    page = phone.client.post(phone.page("miq-3.first"), {"answer-q1": 5, "answer-q2": 9})
    assert list(page.context["view"].faults) == ["q2", *list(MIQ)[3:]]
    assert phone.answers("miq-3.first") == {"q1": 5, "q3": 7}
    assert not Response.objects.get().submitted_at


def test_a_second_submission_or_a_late_answer_changes_nothing(phone):
    page = phone.page("miq-3.first")
    phone.client.post(page, {f"answer-{item}": answer for item, answer in MIQ.items()})
    assert phone.client.post(page, {f"answer-{item}": 1 for item in MIQ}).status_code == 302
    assert phone.save("miq-3.first", "q1", 1).json()["code"] == "submitted"
    response = Response.objects.get()
    assert (answers_of(response), scores_of(response)) == (MIQ, MIQ_SCORES)
    assert phone.answers("miq-3.first") == {}


def test_the_answer_to_a_question_that_was_hidden_again_is_not_kept(phone):
    phone.save("demographics.first", "vision_details", "Blurred")
    answers = {"age": 30, "sex": "female", "education": "master"}
    answers |= dict.fromkeys(("head_movement", "vision_problems", "used_vr", "used_bci"), "no")
    reply = phone.client.post(phone.api("demographics.first"), {"answers": answers}, JSON)
    assert reply.json()["submitted_at"]
    assert answers_of(Response.objects.get()) == answers


def test_simultaneous_submissions_make_one_response(transactional_db, phone):
    def send(_):
        try:
            return Client().post(phone.api("miq-3.first"), {"answers": MIQ}, JSON).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(send, range(4))) == [200] * 4
    assert scores_of(Response.objects.get()) == MIQ_SCORES
    assert AuditEntry.objects.filter(action="response.submitted").count() == 1


def test_submitting_from_an_older_tab_keeps_the_later_answers(phone):
    phone.save("miq-3.first", "q1", 2)
    shown = {f"answer-{item}": value for item, value in MIQ.items()}
    phone.client.post(phone.page("miq-3.first"), shown | {"autosaved": ""})
    response = Response.objects.exclude(submitted_at=None).get()
    assert answers_of(response) == MIQ | {"q1": 2}
