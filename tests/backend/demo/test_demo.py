import threading
from itertools import islice

import pytest
from django.contrib.auth import authenticate

from backend.answers.schedule import forms_of
from backend.demo.answers import simulate_answers
from backend.demo.study import load_demo
from backend.demo.visits import hold_visits, run_visits
from backend.models import Participant, Recording, Result, Role, Session, Study
from backend.participants.withdrawal import erase, withdraw
from backend.studies.creation import create_study
from questionnaires.answering import applicable_answers, broken_rules, check_answer, unanswered
from questionnaires.catalogue import builtin_instruments
from tests.cast import run_jobs
from workers.issues import Refusal
from workers.protocols.files import builtin_protocols

pytestmark = pytest.mark.usefixtures("db", "storage_folder")


def hold(demo, count):
    return [(s.participant.code, s.position) for s in islice(hold_visits(demo), count)]


def test_twelve_people_are_enrolled_at_three_sites_and_nothing_is_precomputed():
    demo = load_demo()
    assert demo.study.simulated
    assert [site.participants.count() for site in demo.study.sites.all()] == [4, 4, 4]
    assert not Recording.objects.exists()
    for each in demo.sign_ins:
        assert authenticate(email=each.email, password=each.password)


def test_a_visit_reaches_a_simulated_result_through_the_workers_jobs():
    demo = load_demo()
    session = next(hold_visits(demo))
    assert not Result.objects.exists()
    run_jobs()
    result = Session.objects.get(pk=session.pk).result
    assert (result.simulated, result.flagged, result.recordings.count()) == (True, False, 2)
    assert result.measures.filter(measure="nested_error").count() == 4
    assert [form.state for form in forms_of(session.participant)] == [*["done"] * 4, "later"]


@pytest.mark.parametrize("name", builtin_protocols())
def test_after_a_restart_the_visits_go_on_where_they_stopped(name):
    first = hold(load_demo(name), 1)
    second = hold(load_demo(name), 1)
    assert Study.objects.count() == 1
    assert first + second == [
        ("SIM-01", 1),
        ("SIM-02", 1) if name == "progressive" else ("SIM-01", 2),
    ]


def test_a_visit_that_is_cut_short_leaves_nothing_and_is_held_again(monkeypatch):
    demo = load_demo()
    with monkeypatch.context() as patch:
        patch.delattr("backend.demo.visits.answer_form")
        with pytest.raises(NameError):
            hold(demo, 1)
    assert not Recording.objects.exists()
    assert hold(demo, 1) == [("SIM-01", 1)]


def test_people_who_were_withdrawn_or_erased_meanwhile_are_passed_over():
    demo = load_demo()
    visits = hold_visits(demo)
    withdraw(demo.pi, next(visits).participant)
    erase(demo.pi, Participant.objects.get(code="SIM-02"))
    assert next(visits).participant.code == "SIM-03"


def test_visits_wait_for_the_worker_and_end_when_told(monkeypatch):
    stop = threading.Event()
    monkeypatch.setattr(stop, "wait", lambda seconds: stop.set() or True)
    monkeypatch.setattr("backend.demo.visits.connections.close_all", lambda: None)
    run_visits(load_demo(), stop)
    assert Session.objects.exclude(held_on=None).count() == 2


def test_an_account_that_is_in_a_real_study_keeps_its_password():
    demo = load_demo()
    create_study(demo.pi, "Real", demo.study.protocol)
    before = next(each for each in demo.sign_ins if each.role == Role.PI.label)
    load_demo()
    assert authenticate(email=before.email, password=before.password)


def test_an_unknown_protocol_is_refused_with_the_known_ones():
    with pytest.raises(Refusal, match="neurow"):
        load_demo("fourth-arm")


@pytest.mark.parametrize("name", ["edinburgh-7", "edinburgh-12"])
def test_most_simulated_people_are_right_handed(name):
    instrument = builtin_instruments()[name]
    writing = [simulate_answers(instrument, person, "first")["writing"] for person in range(40)]
    assert 28 <= sum("right" in hand for hand in writing) < 40


@pytest.mark.parametrize("name", builtin_instruments())
def test_simulated_answers_are_complete_and_valid(name):
    instrument = builtin_instruments()[name]
    for person in range(12):
        given = simulate_answers(instrument, person, "first")
        answers = {item: check_answer(instrument, item, value) for item, value in given.items()}
        answers = applicable_answers(instrument, answers)
        assert not [*unanswered(instrument, answers), *broken_rules(instrument, answers)]
