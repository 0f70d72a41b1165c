"""A snapshot's stored form: cohort data cut into a frame and one share for each person.

Every later release must read what was stored in an earlier format. A change to these classes, or
to those that they hold, needs a default for the new field or else a new FORMAT_VERSION.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from backend.cohorts.data import NONE, CohortData, Person, SessionEntry
from backend.exports.details import Details

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Frame:
    cohort: CohortData  # with no people, sessions, series or values of scores
    enrolled: dict[str, int]  # by site
    n_results: int


@dataclass(frozen=True)
class Share:
    person: Person
    sessions: list[SessionEntry]
    # Each score's position in the frame, its session's position here or NONE, and its value.
    scores: list[tuple[int, int, float]]


FRAME, SHARE, DETAILS = TypeAdapter(Frame), TypeAdapter(Share), TypeAdapter(Details)


def cut(data: CohortData) -> tuple[Frame, list[Share]]:
    """The series are dropped: they are read again from the results that the sessions name."""
    shares = [Share(person, [], []) for person in data.people]
    own_place = {NONE: NONE}
    for i, session in enumerate(data.sessions):
        theirs = shares[session.person].sessions
        own_place[i] = len(theirs)
        theirs.append(session)
    for i, scores in enumerate(data.scores):
        for person, at, value in zip(scores.people, scores.sessions, scores.values, strict=True):
            shares[person].scores.append((i, own_place[at], value))
    frame = Frame(
        cohort=replace(_emptied(data), series=[]),
        enrolled=dict(Counter(person.site for person in data.people)),
        n_results=sum(bool(session.result) for session in data.sessions),
    )
    return frame, shares


def join(frame: Frame, shares: Iterable[Share], results: Collection[str]) -> CohortData:
    """Whoever has no share counts as withdrawn, and a result not in `results` as never made."""
    data = _emptied(frame.cohort)
    for person, share in enumerate(shares):
        first = len(data.sessions)
        data.people.append(share.person)
        for session in share.sessions:
            if session.result and session.result not in results:
                left_out = "" if session.left_out == "flagged" else session.left_out
                session = replace(session, result="", pool=NONE, left_out=left_out)
            data.sessions.append(replace(session, person=person))
        for i, at, value in share.scores:
            data.scores[i].people.append(person)
            data.scores[i].sessions.append(NONE if at == NONE else first + at)
            data.scores[i].values.append(value)
    gone = Counter(frame.enrolled) - Counter(person.site for person in data.people)
    sites = [replace(site, withdrawn=site.withdrawn + gone[site.id]) for site in data.sites]
    return replace(data, sites=sites)


def _emptied(data: CohortData) -> CohortData:
    scores = [replace(each, people=[], sessions=[], values=[]) for each in data.scores]
    return replace(data, people=[], sessions=[], scores=scores)
