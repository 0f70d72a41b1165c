"""Recruitment and completeness at each site."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from backend.cohorts.sample import Sample


@dataclass(frozen=True)
class SiteProgress:
    id: str
    name: str
    enrolled: int  # and not withdrawn
    consented: int
    complete: int  # participants all of whose sessions count
    withdrawn: int
    sessions: dict[str, int]  # by state, named as in `Counts`
    forms_planned: int
    forms_done: int
    enrolments: dict[str, int]  # by ISO date, in order


def progress_by_site(sample: Sample) -> list[SiteProgress]:
    data = sample.data
    states: dict[str, Counter[str]] = defaultdict(Counter)
    counted: Counter[int] = Counter()
    for i, state in sample.states.items():
        person = data.sessions[i].person
        states[data.people[person].site][state] += 1
        counted[person] += state == "counted"
    members: dict[str, list[int]] = defaultdict(list)
    for i in sample.people.tolist():
        members[data.people[i].site].append(i)

    conditions = len(data.protocol.conditions)
    forms_each = sum(
        conditions if entry.when == "after_each_session" else 1 for entry in data.protocol.schedule
    )
    rows = []
    for site in data.sites:
        if site.id in sample.sites:
            people = [data.people[i] for i in members[site.id]]
            row = SiteProgress(
                id=site.id,
                name=site.name,
                enrolled=len(people),
                consented=sum(person.consented for person in people),
                complete=sum(counted[i] == conditions for i in members[site.id]),
                withdrawn=site.withdrawn,
                sessions=dict(states[site.id]),
                forms_planned=len(people) * forms_each,
                forms_done=sum(person.forms_done for person in people),
                enrolments=dict(sorted(Counter(each.enrolled_on for each in people).items())),
            )
            rows.append(row)
    return rows
