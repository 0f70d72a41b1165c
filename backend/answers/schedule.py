"""Which forms the protocol asks of each participant, and how far each has got."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal
from uuid import UUID

from django.db.models import Exists, OuterRef
from django.http import Http404
from django.utils import timezone

from backend.answers.instruments import instruments_of
from backend.models import Answer, Participant, Response, Session, Study
from questionnaires.instrument import Instrument
from questionnaires.parts import say

State = Literal["later", "due", "started", "done"]


@dataclass(frozen=True)
class Form:
    """One instrument at one moment of one participant's schedule."""

    key: str
    instrument: Instrument
    when: str
    session: Session | None  # the one that it follows, if it is asked after each
    state: State
    response_id: UUID | None

    @property
    def title(self) -> str:
        return say(self.instrument.title, "en")

    @property
    def outstanding(self) -> bool:
        return self.state in ("due", "started")


def form_key(instrument: str, when: str, condition: str = "") -> str:
    moments = {"before_first_session": "first", "after_last_session": "last"}
    return f"{instrument}.{moments.get(when) or f'after-{condition}'}"


def forms_by_participant(
    study: Study, participants: Iterable[Participant]
) -> dict[UUID, list[Form]]:
    """Each one's forms in the order that they fall due, in a fixed number of queries.

    Consent is not looked at here. An instrument that the study has yet to define is left out.
    """
    sessions: dict[UUID, list[Session]] = {participant.pk: [] for participant in participants}
    for session in Session.objects.filter(participant__in=sessions):
        sessions[session.participant_id].append(session)
    rows = Response.objects.filter(participant__in=sessions).order_by()
    responses = {
        (participant, key): (pk, "done" if submitted_at else "started" if begun else None)
        for participant, key, pk, submitted_at, begun in rows.annotate(
            begun=Exists(Answer.objects.filter(response=OuterRef("pk")))
        ).values_list("participant", "form", "pk", "submitted_at", "begun")
    }
    instruments, schedule = instruments_of(study), study.protocol.schedule
    forms: dict[UUID, list[Form]] = {participant: [] for participant in sessions}
    for participant, theirs in sessions.items():
        for when, after, reached in _moments(theirs):
            names = dict.fromkeys(entry.instrument for entry in schedule if entry.when == when)
            for name in filter(instruments.__contains__, names):
                key = form_key(name, when, after.condition if after else "")
                pk, progress = responses.get((participant, key), (None, None))
                state: State = progress or ("due" if reached else "later")  # type: ignore[assignment]
                forms[participant].append(Form(key, instruments[name], when, after, state, pk))
    return forms


def _moments(sessions: Sequence[Session]) -> Iterator[tuple[str, Session | None, bool]]:
    latest = timezone.now().date() + timedelta(days=1)  # the site may be a day ahead of UTC
    held = [s for s in sessions if s.held_on is not None and s.held_on <= latest]
    yield "before_first_session", None, True
    for session in sessions:
        yield "after_each_session", session, session in held
    awaited = [s for s in sessions if s not in held and s.decision != Session.Decision.EXCLUDED]
    yield "after_last_session", None, bool(held) and not awaited


def forms_of(participant: Participant) -> list[Form]:
    return forms_by_participant(participant.study, [participant])[participant.pk]


def own_forms(participant: Participant) -> list[Form]:
    """What a private link shows: not the forms that staff fill in, nor those still to come."""
    return [
        form
        for form in forms_of(participant)
        if form.instrument.answered_by == "participant" and form.state != "later"
    ]


def pick_form(forms: Iterable[Form], key: str) -> Form:
    for form in forms:
        if form.key == key:
            return form
    raise Http404
