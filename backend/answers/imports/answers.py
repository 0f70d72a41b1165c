"""Importing answers that were collected elsewhere."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from backend.access.rules import Permission, visible
from backend.answers.imports.plan import Plan
from backend.answers.instruments import as_asked, as_refusals, instruments_of, store_edition
from backend.answers.responses import answer_row, answers_of, clock
from backend.answers.schedule import form_key
from backend.answers.scores import store_scores, with_study_settings
from backend.audit import audit
from backend.consent.records import HAS_CONSENT
from backend.live import announce
from backend.models import Answer, Participant, Response, Session, Site, Study, User
from backend.studies.creation import lock_study
from questionnaires.answering import applicable_answers
from questionnaires.importing.columns import ROW_HEADERS
from questionnaires.importing.sheet import AnswerRow, Hints, read_answers
from questionnaires.instrument import Instrument
from questionnaires.parts import Answers
from questionnaires.scoring import Scores, score_answers
from questionnaires.tables import fold
from questionnaires.tables.dates import DateOrder
from workers.issues import Refusal

_REDCAP_ARM = re.compile(r"_arm_\d+$|\s*\(arm \d+.*\)$", re.IGNORECASE)


@dataclass(frozen=True)
class AnswerImport:
    """A file, and what staff say about it."""

    data: bytes
    instrument: str
    when: str = ""  # needed only for an instrument that the schedule has more than once
    condition: str = ""  # for a table with no column that says so
    site: Site | None = None
    date_order: DateOrder | None = None
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class AnswerEntry:
    line: int
    participant: Participant
    session: Session | None
    form: str
    answered_at: datetime | None
    answers: Answers
    scores: Scores

    def summary(self) -> dict[str, str]:
        cells = {"line": str(self.line), "participant": self.participant.code}
        cells |= {"condition": self.session.condition} if self.session else {}
        cells["date"] = str(self.answered_at.date()) if self.answered_at else ""
        cells["answers"] = str(len(self.answers))
        for name, score in self.scores.items():
            cells[name] = f"{round(score, 2):g}" if isinstance(score, float) else score or ""
        return cells


@dataclass(kw_only=True)
class AnswerPlan(Plan[AnswerEntry]):
    instrument: Instrument
    when: str


def plan_answers(actor: User, study: Study, request: AnswerImport) -> AnswerPlan:
    """What saving would do. Codes are looked up only among the people whom the actor may see."""
    instrument, when = _scheduled(study, request)
    with as_refusals():
        sheet = read_answers(request.data, as_asked(study, instrument), request.hints)
    plan = AnswerPlan(
        sheet.table,
        [*ROW_HEADERS, *sheet.instrument.items],
        sheet.sources,
        sheet.problems,
        sheet.rejected,
        list(sheet.table.notes),
        instrument=sheet.instrument,
        when=when,
    )
    if when == "after_each_session" and not (request.condition or plan.sources.get("condition")):
        plan.problems.append("Say which condition these answers follow, or which column says so.")
    kept = [
        replace(row, answers=applicable_answers(sheet.instrument, row.answers))
        for row in sheet.rows
    ]
    if lines := [str(row.line) for row, read in zip(kept, sheet.rows, strict=True) if row != read]:
        plan.notes.append(
            f"Answers to questions that did not apply are left out: line {', '.join(lines)}."
        )
    rows = [row for row in kept if row.answers]
    if blank := len(sheet.rows) - len(rows):
        plan.notes.append(f"Rows with no answers, which are passed over: {blank}.")
    order = plan.date_order([row.timestamp for row in rows], request.date_order)
    if not plan.problems:
        _Matcher(actor, study, request, plan).add(rows, order)
    plan.rejected.sort(key=lambda cell: cell.line)
    faulty = {cell.line for cell in plan.rejected}
    plan.entries = [entry for entry in plan.entries if entry.line not in faulty]
    return plan


@transaction.atomic
def import_answers(
    actor: User, study: Study, request: AnswerImport, fingerprint: str = ""
) -> AnswerPlan:
    """Save every row or none. With a preview's fingerprint, save only what it showed."""
    lock_study(study)
    plan = plan_answers(actor, study, request)
    plan.require_ready(fingerprint)
    edition, now = store_edition(study, plan.instrument), timezone.now()
    responses: list[Response] = []
    answers: list[Answer] = []
    for entry in plan.entries:
        entry.participant.responses.filter(form=entry.form, answers=None).delete()
        response = Response(
            participant=entry.participant,
            session=entry.session,
            instrument=plan.instrument.id,
            when=plan.when,
            form=entry.form,
            edition=edition,
            language="",  # what another tool showed is not known
            source=Response.Source.IMPORT,
            submitted_at=entry.answered_at or now,
        )
        responses.append(response)
        answers += (answer_row(response, *answer, clock()) for answer in entry.answers.items())
    Response.objects.bulk_create(responses)
    Answer.objects.bulk_create(answers)
    store_scores(study, responses)
    for response in responses:
        audit(actor, "response.imported", response, instrument=response.instrument)
    for site in {entry.participant.site for entry in plan.entries}:
        announce(site, "participants", "results")
    return plan


def _scheduled(study: Study, request: AnswerImport) -> tuple[Instrument, str]:
    moments = {e.when for e in study.protocol.schedule if e.instrument == request.instrument}
    moments &= {request.when} if request.when else moments
    instrument = instruments_of(study).get(request.instrument)
    if instrument is None or not moments:
        raise Refusal("not-scheduled", "Add that instrument to the protocol's schedule first.")
    if len(moments) > 1:
        raise Refusal("when-needed", f"Say when it was asked: {' or '.join(sorted(moments))}.")
    return instrument, moments.pop()


class _Matcher:
    """Finds each row's participant and session, and rejects the rows that have none."""

    def __init__(self, actor: User, study: Study, request: AnswerImport, plan: AnswerPlan) -> None:
        self.study, self.request, self.plan = study, request, plan
        people = visible(actor, Participant, Permission.RUN_VISITS).filter(site__study=study)
        people = people.filter(site=request.site) if request.site else people
        self.consented = set(people.filter(HAS_CONSENT).values_list("pk", flat=True))
        self.people: dict[str, list[Participant]] = defaultdict(list)
        for person in people.select_related("site__study").prefetch_related("sessions"):
            self.people[person.code.casefold()].append(person)
        responses = Response.objects.filter(participant__in=people, instrument=request.instrument)
        self.responses = {
            (response.participant_id, response.form): response
            for response in responses.prefetch_related("answers", "edition")
        }

    def add(self, rows: list[AnswerRow], order: DateOrder) -> None:
        plan, repeats = self.plan, 0
        key = with_study_settings(self.study, plan.instrument)
        lines: dict[tuple[Participant, str], int] = {}
        for row in rows:
            answered_at = plan.past_moment(row.line, "timestamp", row.timestamp, order)
            try:
                person = self._participant(row)
                session = self._session(row, person)
                form = form_key(key.id, plan.when, session.condition if session else "")
                if (first := lines.setdefault((person, form), row.line)) != row.line:
                    raise Refusal("participant", f"Line {first} answers the same form. Keep one.")
                if self._is_on_record(person, form, row.answers):
                    repeats += 1
                    continue
            except Refusal as refusal:  # its code names the column at fault
                value = row.condition if refusal.code == "condition" else row.participant
                plan.reject(row.line, refusal.code, value, refusal.message)
                continue
            scores = score_answers(key, row.answers)
            plan.entries.append(
                AnswerEntry(row.line, person, session, form, answered_at, row.answers, scores)
            )
        if repeats:
            plan.notes.append(f"Rows already on record, which are passed over: {repeats}.")

    def _participant(self, row: AnswerRow) -> Participant:
        found = self.people.get(row.participant.casefold(), [])
        if not found:
            raise Refusal("participant", "Nobody has this code. Enrol them first, or correct it.")
        if len(found) > 1:
            raise Refusal("participant", "Several sites use this code. Choose the site.")
        if found[0].withdrawn_at:
            raise Refusal("participant", "They have withdrawn. Remove this row.")
        if found[0].pk not in self.consented:
            raise Refusal("participant", "They have no consent that stands. Record it first.")
        return found[0]

    def _session(self, row: AnswerRow, person: Participant) -> Session | None:
        if self.plan.when != "after_each_session":
            return None
        named = fold(_REDCAP_ARM.sub("", row.condition or self.request.condition))
        conditions = self.study.protocol.conditions
        ids = [c.id for c in conditions if named and named in (fold(c.id), fold(c.label))]
        for session in person.sessions.all():
            if [session.condition] == ids:
                return session
        raise Refusal("condition", f"Give one of: {', '.join(c.id for c in conditions)}.")

    def _is_on_record(self, person: Participant, form: str, answers: Answers) -> bool:
        response = self.responses.get((person.pk, form))
        if response is None or not response.answers.all():
            return False
        if response.submitted_at is None:
            raise Refusal("participant", "They have begun this form here. Drop the row.")
        if answers_of(response) != answers:
            raise Refusal("participant", "Other answers are on record. Correct those instead.")
        return True
