"""The demo's participants come in one by one: they consent, answer, and are recorded."""

import logging
import threading
from collections.abc import Iterator
from datetime import date, timedelta

from django.db import connections, transaction

from backend.answers.instruments import as_asked
from backend.answers.responses import answer_form
from backend.answers.schedule import forms_of
from backend.consent.records import record_consent
from backend.consent.versions import current_version
from backend.demo.answers import simulate_answers
from backend.demo.study import MOST_PARTICIPANTS, Demo, code_of
from backend.jobs.queueing import OPEN_STATES
from backend.models import Participant, Session
from backend.participants.sessions import date_session
from backend.recordings.intake import receive_file
from workers.issues import Refusal
from workers.simulation.cohort import SITES, Person, draw_person, plan_run
from workers.simulation.run import simulate

_JOBS_AHEAD = 2  # enough to keep the worker busy, and few enough that results come steadily
_POLL_S = 0.5
_DAYS_BETWEEN_PEOPLE = 3
_DAYS_AGO = 60

logger = logging.getLogger(__name__)


def run_visits(demo: Demo, stop: threading.Event | None = None) -> None:
    """Hold the visits at the worker's pace, until all are held or `stop` is set."""
    stop = stop or threading.Event()
    try:
        for _ in hold_visits(demo):
            while demo.study.jobs.filter(state__in=OPEN_STATES).count() > _JOBS_AHEAD:
                if stop.wait(_POLL_S):
                    break
            if stop.is_set():
                return
    finally:
        connections.close_all()


def hold_visits(demo: Demo) -> Iterator[Session]:
    """Hold each visit that is still to come. One is stored whole or not at all."""
    enrolled = Participant.objects.filter(site__study=demo.study, withdrawn_at=None)
    for number in range(MOST_PARTICIPANTS):
        to_come = Session.objects.filter(
            participant__in=enrolled.filter(code=code_of(number)), held_on=None
        )
        for session in to_come.select_related("participant__site__study"):
            try:
                _hold_visit(demo, session, number)
            except Refusal as refusal:  # someone has been trying the demo's buttons
                logger.info("The demo left out a visit: %s", refusal.code)
            else:
                yield session


def _hold_visit(demo: Demo, session: Session, number: int) -> None:
    participant, protocol = session.participant, session.participant.study.protocol
    person, equipment = draw_person(number), SITES[number % len(SITES)]
    condition = next((each for each in protocol.conditions if each.id == session.condition), None)
    version = current_version(participant.site)
    if condition is None or version is None:
        raise Refusal("design-changed", "The demo's design has changed.")
    files = [
        simulate(plan_run(protocol, person, equipment, condition, run)).xdf()
        for run in range(1, condition.runs + 1)
    ]
    first_day = _first_day(demo, number)
    with transaction.atomic():
        if not Session.objects.filter(pk=session.pk, held_on=None).exists():
            raise Refusal("already-held", "Someone has recorded this session meanwhile.")
        record_consent(
            demo.pi, participant, version, "en", shares_data=number % 4 != 3, signed_on=first_day
        )
        date_session(demo.pi, session, first_day + timedelta(days=session.position - 1))
        for run, content in enumerate(files, 1):
            name = f"sub-{participant.code.replace('-', '')}_ses-{condition.id}_run-{run}_eeg.xdf"
            receive_file(demo.pi, session, name, content, run=run)
        _answer_what_is_due(demo, participant, person)


def _first_day(demo: Demo, number: int) -> date:
    return demo.study.created_at.date() + timedelta(_DAYS_BETWEEN_PEOPLE * number - _DAYS_AGO)


def _answer_what_is_due(demo: Demo, participant: Participant, person: Person) -> None:
    for form in forms_of(participant):
        if form.outstanding:
            instrument = as_asked(participant.study, form.instrument)
            actor = demo.pi if instrument.answered_by == "staff" else None
            answer_form(
                actor, participant, form, simulate_answers(instrument, person.seed, form.key)
            )
