"""The people and sessions that a choice selects, and a count of all that it leaves out."""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from backend.cohorts.choice import Choice, Switch, switch
from backend.cohorts.data import NONE, CohortData, Person, Pool
from backend.cohorts.facets import Facet

Positions = NDArray[np.intp]
Mask = NDArray[np.bool_]

EVERY_POOL = "all"
MOST_GROUPS = 6
_SOURCES = {(True, False): "simulated recordings", (False, True): "real recordings"}  # pool, study


@dataclass(frozen=True)
class Counts:
    participants: int  # enrolled and not withdrawn
    with_results: int  # of those, with a session that counts
    counted: int  # sessions, as are the next four
    flagged: int
    excluded: int
    set_aside: int  # analysed in another way than the results shown
    without_result: int
    withdrawn: int  # participants, at the selected sites whatever the other filters


@dataclass(frozen=True)
class Sample:
    data: CohortData
    people: Positions  # in data.people; their order is that of the rows of every outcome
    sites: frozenset[str]
    pools: frozenset[int]
    key: str = ""  # facet:value for one group of a split
    label: str = ""

    @cached_property
    def persons(self) -> list[Person]:
        return [self.data.people[i] for i in self.people.tolist()]

    @cached_property
    def row_of_person(self) -> Positions:
        rows = np.full(len(self.data.people), NONE)
        rows[self.people] = np.arange(len(self.people))
        return rows

    @cached_property
    def row_of_session(self) -> Positions:
        return self.row_of_person[np.array([each.person for each in self.data.sessions], int)]

    @cached_property
    def column_of_session(self) -> Positions:
        """The position of its condition in the protocol, or NONE if that has been removed."""
        place = {each.id: i for i, each in enumerate(self.data.protocol.conditions)}
        return np.array([place.get(each.condition, NONE) for each in self.data.sessions], int)

    @cached_property
    def planned(self) -> Mask:
        return (self.row_of_session != NONE) & (self.column_of_session != NONE)

    @cached_property
    def standing(self) -> Mask:
        """The sessions whose questionnaires count: all but the flagged and the excluded."""
        return self.planned & np.array([not each.left_out for each in self.data.sessions], bool)

    @cached_property
    def counted(self) -> Mask:
        """The sessions whose results count."""
        pooled = np.array([each.pool in self.pools for each in self.data.sessions], bool)
        return self.standing & pooled

    @cached_property
    def results(self) -> set[str]:
        """The ids of those that count."""
        return {self.data.sessions[i].result for i in np.flatnonzero(self.counted).tolist()}

    @cached_property
    def session_at(self) -> Positions:
        """(people, conditions): positions in data.sessions, or NONE."""
        places = np.full((len(self.people), len(self.data.protocol.conditions)), NONE)
        own = np.flatnonzero(self.planned)
        places[self.row_of_session[own], self.column_of_session[own]] = own
        return places

    @cached_property
    def states(self) -> dict[int, str]:
        """What became of each planned session, named as in `Counts`."""
        states = {}
        for i in np.flatnonzero(self.planned).tolist():
            session = self.data.sessions[i]
            pooled = "counted" if session.pool in self.pools else "set_aside"
            states[i] = session.left_out or (pooled if session.result else "without_result")
        return states

    @cached_property
    def counts(self) -> Counts:
        states = Counter(self.states.values())
        return Counts(
            participants=len(self.people),
            with_results=len(np.unique(self.row_of_session[self.counted])),
            counted=states["counted"],
            flagged=states["flagged"],
            excluded=states["excluded"],
            set_aside=states["set_aside"],
            without_result=states["without_result"],
            withdrawn=sum(site.withdrawn for site in self.data.sites if site.id in self.sites),
        )

    @cached_property
    def pools_used(self) -> list[Pool]:
        used = {self.data.sessions[i].pool for i in np.flatnonzero(self.counted).tolist()}
        return [self.data.pools[i] for i in sorted(used)]

    @property
    def simulated(self) -> bool:
        return self.data.simulated or any(pool.simulated for pool in self.pools_used)

    def narrowed(self, facet: Facet, values: set[str]) -> "Sample":
        kept = np.array([facet.of_person[i] in values for i in self.people.tolist()], bool)
        sites = self.sites & values if facet.key == "site" else self.sites
        return replace(self, people=self.people[kept], sites=sites)


def select(data: CohortData, facets: dict[str, Facet], choice: Choice) -> tuple[Sample, Switch]:
    """The sample, and the switch between the pools of results that its people have.

    A filter that names nothing selects nobody: dropping it would pass off everyone as a subgroup.
    """
    sites, pools = frozenset(site.id for site in data.sites), frozenset(range(len(data.pools)))
    sample = Sample(data, np.arange(len(data.people)), sites, pools)
    wanted: dict[str, set[str]] = defaultdict(set)
    for condition in choice.where:
        key, _, value = condition.rpartition(":")
        wanted[key].add(value)
    for key, values in wanted.items():
        if key in facets:
            sample = sample.narrowed(facets[key], values)
        else:
            sample = replace(sample, people=sample.people[:0])

    sizes = Counter(data.sessions[i].pool for i in np.flatnonzero(sample.counted).tolist())

    def precedence(i: int) -> tuple[bool, bool, int, str]:
        pool = data.pools[i]
        outdated = pool.parameters_key != data.parameters_key
        return pool.simulated != data.simulated, outdated, -sizes[i], pool.variant

    ranked = {_pool_key(data.pools[i]): i for i in sorted(sizes, key=precedence)}
    options = {key: f"{name_pool(data, data.pools[i])} ({sizes[i]})" for key, i in ranked.items()}
    if len(options) > 1:
        options[EVERY_POOL] = "All of them, mixed"
    results = switch("results", "Results", options, choice.results)
    if results.chosen in ranked:
        sample = replace(sample, pools=frozenset({ranked[results.chosen]}))
    return sample, results


def split(sample: Sample, facet: Facet) -> list[Sample]:
    """The groups that have anyone in them, in the facet's order."""
    held = {facet.of_person[i] for i in sample.people.tolist()}
    return [
        replace(sample.narrowed(facet, {value}), key=f"{facet.key}:{value}", label=label)
        for value, label in facet.options.items()
        if value in held
    ]


def name_pool(data: CohortData, pool: Pool) -> str:
    current = pool.parameters_key == data.parameters_key
    earlier = f"earlier parameters (protocol version {pool.protocol_version})"
    parameters = "current parameters" if current else earlier
    words = [parameters, pool.variant, _SOURCES.get((pool.simulated, data.simulated), "")]
    return ", ".join(filter(None, words))


def _pool_key(pool: Pool) -> str:
    text = f"{pool.parameters_key} {pool.variant} {pool.simulated}"
    return hashlib.sha256(text.encode()).hexdigest()[:10]
