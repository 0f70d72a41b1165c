"""All that cohort results are made from, as a value that can be stored and read again.

It holds codes and never names. People who withdrew are in it only as a count at their site.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import TypeAdapter

from workers.protocols.protocol import Protocol

NONE = -1  # in place of a position in one of the lists

# A score of several items, a score of one, an unscored number, a rank of a condition, a choice.
ScoreKind = Literal["composite", "single", "item", "rank", "category"]


@dataclass(frozen=True)
class SiteEntry:
    id: str
    name: str
    withdrawn: int  # those who were erased included


@dataclass(frozen=True)
class Person:
    id: str
    code: str
    site: str  # its id
    cohort: str  # its id, or empty
    enrolled_on: str  # ISO date
    consented: bool
    forms_done: int


@dataclass(frozen=True)
class Pool:
    """What results must have in common to be averaged without a word."""

    parameters_key: str
    variant: str
    simulated: bool
    protocol_version: int  # the earliest that gave such a result


@dataclass(frozen=True)
class SessionEntry:
    id: str
    person: int  # position in `people`
    condition: str
    position: int  # in the order allocated to the person, from 1
    turn: int  # the same, unless their sessions' dates show another order
    left_out: Literal["", "flagged", "excluded"]
    result: str  # its id, or empty
    pool: int  # position in `pools`, or NONE without a result


@dataclass(frozen=True)
class Series:
    """One cell of the tidy table, for every session that has it, left out or not."""

    measure: str
    contrast: str
    task: str
    channel: str
    band: str
    method: str
    run: int
    sessions: list[int]  # positions in `sessions`
    values: list[float]


@dataclass(frozen=True)
class ScoreSeries:
    """One score of a questionnaire, or one item of a questionnaire that has no scores."""

    key: str  # such as nasa-tlx.raw
    form: str  # shared by the scores of one instrument at one point in the schedule
    title: str  # of the form
    label: str
    kind: ScoreKind
    per_session: bool
    better: Literal["lower", "higher"] | None
    bounds: tuple[float, float] | None
    categories: list[tuple[str, str]]  # id and label
    versions: list[int]  # of the instrument, among these answers
    people: list[int]
    sessions: list[int]  # NONE for a form that is answered once
    values: list[float]  # for a category, its position in `categories`


@dataclass(frozen=True)
class CohortData:
    protocol: Protocol
    parameters_key: str  # of that protocol
    simulated: bool  # whether the study as a whole is
    every_site: bool  # false when loaded for someone who sees only some
    sites: list[SiteEntry]
    cohorts: list[tuple[str, str]]  # id and name
    people: list[Person]
    sessions: list[SessionEntry]
    pools: list[Pool]
    measures: list[str]  # those that results hold, whether or not their series were loaded
    series: list[Series]
    scores: list[ScoreSeries]
    format_version: Literal[1] = 1


_JSON = TypeAdapter(CohortData)


def dump_cohort(data: CohortData) -> bytes:
    return _JSON.dump_json(data)


def parse_cohort(content: bytes) -> CohortData:
    return _JSON.validate_json(content)


def without_people(data: CohortData, ids: Collection[str]) -> CohortData:
    """The same data with nothing left of these people but that they withdrew."""
    person_at = _renumber([person.id not in ids for person in data.people])
    session_at = _renumber([session.person in person_at for session in data.sessions])
    gone = [person.site for person in data.people if person.id in ids]

    def thin_series(series: Series) -> Series:
        kept = [i for i, session in enumerate(series.sessions) if session in session_at]
        sessions = [session_at[series.sessions[i]] for i in kept]
        return replace(series, sessions=sessions, values=[series.values[i] for i in kept])

    def thin_scores(scores: ScoreSeries) -> ScoreSeries:
        kept = [i for i, person in enumerate(scores.people) if person in person_at]
        return replace(
            scores,
            people=[person_at[scores.people[i]] for i in kept],
            sessions=[session_at.get(scores.sessions[i], NONE) for i in kept],
            values=[scores.values[i] for i in kept],
        )

    return replace(
        data,
        sites=[
            replace(each, withdrawn=each.withdrawn + gone.count(each.id)) for each in data.sites
        ],
        people=[data.people[i] for i in person_at],
        sessions=[
            replace(data.sessions[i], person=person_at[data.sessions[i].person]) for i in session_at
        ],
        series=[series for series in map(thin_series, data.series) if series.values],
        scores=list(map(thin_scores, data.scores)),
    )


def _renumber(keep: list[bool]) -> dict[int, int]:
    return {old: new for new, old in enumerate(i for i, kept in enumerate(keep) if kept)}
