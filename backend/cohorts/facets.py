"""The attributes by which people can be filtered and split."""

from collections import Counter
from dataclasses import dataclass

from backend.cohorts.data import CohortData

UNKNOWN = "-"  # no id of a site, cohort, condition or category can be this


@dataclass(frozen=True)
class Facet:
    key: str
    label: str
    options: dict[str, str]  # value: label
    of_person: list[str]  # a value for each of the data's people

    def counts(self) -> Counter[str]:
        return Counter(self.of_person)


def facets_of(data: CohortData) -> dict[str, Facet]:
    """Site, cohort, first condition, and each category from a form that is answered once."""
    people = data.people
    sites = {site.id: site.name for site in data.sites}
    facets = [
        _facet("site", "Site", sites, [person.site for person in people]),
        _facet("cohort", "Cohort", dict(data.cohorts), [each.cohort or UNKNOWN for each in people]),
    ]
    if len(data.protocol.conditions) > 1:
        first = {each.person: each.condition for each in data.sessions if each.turn == 1}
        options = {
            each.id: f"{each.label or each.id} first"
            for each in data.protocol.conditions
            if not each.last
        }
        values = [first.get(i, UNKNOWN) for i in range(len(people))]
        facets.append(_facet("order", "Condition order", options, values))
    for scores in data.scores:
        if scores.kind == "category" and not scores.per_session:
            values = [UNKNOWN] * len(people)
            for person, place in zip(scores.people, scores.values, strict=True):
                values[person] = scores.categories[int(place)][0]
            facets.append(_facet(scores.key, scores.label, dict(scores.categories), values))
    return {facet.key: facet for facet in facets}


def name_filter(facets: dict[str, Facet], condition: str) -> str:
    """Such as "Site: North lab"; empty for a filter that names nothing."""
    key, _, value = condition.rpartition(":")
    if key not in facets or value not in facets[key].options:
        return ""
    return f"{facets[key].label}: {facets[key].options[value]}"


def _facet(key: str, label: str, options: dict[str, str], values: list[str]) -> Facet:
    values = [value if value in options else UNKNOWN for value in values]
    return Facet(
        key, label, options | ({UNKNOWN: "Not known"} if UNKNOWN in values else {}), values
    )
