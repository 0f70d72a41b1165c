"""How far each participant has got: what they still lack, and where the protocol was not kept."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from uuid import UUID

from django.utils import timezone

from backend.answers.schedule import Form, forms_by_participant
from backend.consent.records import standing_consents
from backend.models import Participant, Recording, Session, Study
from workers.protocols.design import Condition, Design

_ENOUGH_OF_PLANNED_TRIALS = 0.75
_GRACE = timedelta(days=1)  # for time zones, and for forms answered at home that evening


@dataclass(frozen=True)
class Visit:
    """A session, beside what was planned for it."""

    session: Session
    condition: Condition
    runs: list[Recording]  # those not excluded

    @property
    def label(self) -> str:
        return self.condition.label or self.condition.id

    @property
    def ready(self) -> list[Recording]:
        return [run for run in self.runs if run.state == Recording.State.READY]

    @property
    def excluded(self) -> bool:
        return self.session.decision == Session.Decision.EXCLUDED

    @property
    def undecided(self) -> bool:
        result = self.session.result
        return result is not None and result.flagged and not self.session.decision

    @property
    def over(self) -> bool:
        held_on = self.session.held_on
        return held_on is not None and held_on < timezone.now().date() - _GRACE

    @property
    def status(self) -> tuple[str, str]:
        """A word for it, and that word's tone."""
        if self.excluded:
            return "Excluded", ""
        if self.undecided:
            return "Flagged", "warning"
        if self.session.result_id and len(self.ready) >= self.condition.runs:
            return "Analysed", "good"
        if self.runs or self.session.held_on:
            return "Begun", "info"
        return "To come", ""


@dataclass(frozen=True)
class Progress:
    participant: Participant
    consented: bool
    visits: list[Visit]
    forms: list[Form]
    lacks: list[str]
    deviations: list[str]

    @property
    def forms_done(self) -> int:
        return sum(form.state == "done" for form in self.forms)


def progress_of(study: Study, participants: Iterable[Participant]) -> list[Progress]:
    """In a fixed number of queries. Nothing is asked of someone who has withdrawn."""
    people, design = list(participants), study.protocol
    visits, forms = _visits(design, people), forms_by_participant(study, people)
    consents = standing_consents().filter(participant__in=people)
    consented = set(consents.values_list("participant", flat=True))
    rows = []
    for person in people:
        state = (person.pk in consented, visits[person.pk], forms[person.pk])
        if person.withdrawn_at:
            rows.append(Progress(person, *state, [], []))
        else:
            deviations = list(_deviations(design, visits[person.pk], forms[person.pk]))
            rows.append(Progress(person, *state, list(_lacks(*state)), deviations))
    return rows


def _visits(design: Design, people: list[Participant]) -> dict[UUID, list[Visit]]:
    conditions = {condition.id: condition for condition in design.conditions}
    runs = defaultdict(list)
    for run in Recording.objects.filter(session__participant__in=people, excluded=False):
        runs[run.session_id].append(run)
    visits = defaultdict(list)
    for session in Session.objects.filter(participant__in=people).select_related("result"):
        visit = Visit(session, conditions[session.condition], runs[session.pk])
        visits[session.participant_id].append(visit)
    return visits


def _lacks(consented: bool, visits: list[Visit], forms: list[Form]) -> Iterator[str]:
    if not consented:
        yield "Consent"
    yield from (_form_name(form, visits) for form in forms if form.outstanding)
    for visit in visits:
        if visit.excluded:
            continue
        if not visit.runs and not visit.session.held_on:
            yield f"{visit.label} session"
        elif (missing := visit.condition.runs - len(visit.ready)) > 0:
            yield f"{visit.label}: {missing} of {visit.condition.runs} runs"
        elif visit.undecided:
            yield f"{visit.label}: a decision on its flagged result"


def _deviations(design: Design, visits: list[Visit], forms: list[Form]) -> Iterator[str]:
    held = [(visit.session.held_on, visit) for visit in visits if visit.session.held_on]
    for (day, visit), (next_day, following) in pairwise(held):
        if next_day < day:
            yield f"{following.label} was held before {visit.label}, against the allocated order."
    if (limit := design.max_days_between_sessions) is not None:
        for (day, visit), (next_day, following) in pairwise(sorted(held, key=lambda pair: pair[0])):
            if (days := (next_day - day).days) > limit:
                yield f"{visit.label} and {following.label} are {days} days apart, over {limit}."
    for visit in visits:
        if shortage := _trial_shortage(design, visit):
            yield f"{visit.label} has too few trials: {shortage}."
    for form in forms:
        if form.outstanding and _is_overdue(form, visits):
            yield f"{_form_name(form, visits)} is missing."


def _trial_shortage(design: Design, visit: Visit) -> str:
    """Empty while more runs may come."""
    if visit.excluded or not visit.ready:
        return ""
    if len(visit.ready) < visit.condition.runs and not visit.over:
        return ""
    planned = visit.condition.runs * visit.condition.trials_per_class
    kept = sum((Counter(run.trials_kept) for run in visit.ready), Counter[str]())
    return ", ".join(
        f"{task.id} {kept[task.id]} of {planned}"
        for task in design.classes
        if task.role == "task" and kept[task.id] < _ENOUGH_OF_PLANNED_TRIALS * planned
    )


def _is_overdue(form: Form, visits: list[Visit]) -> bool:
    if form.session:
        return any(visit.over for visit in visits if visit.session == form.session)
    held = [visit.over for visit in visits if visit.session.held_on]
    return any(held) if form.when == "before_first_session" else all(held)


def _form_name(form: Form, visits: list[Visit]) -> str:
    after = next((visit.label for visit in visits if visit.session == form.session), None)
    return f"{form.title} after {after}" if after else form.title
