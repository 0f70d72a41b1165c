"""The names that people go by in exports."""

import hashlib
from collections import Counter

from backend.cohorts.data import CohortData, Person


def table_names(data: CohortData) -> dict[str, str]:
    """By id. Two sites may use one code, and a table must not make those two people one."""
    sites = {site.id: site.name for site in data.sites}
    uses = Counter(person.code.casefold() for person in data.people)
    return {
        person.id: person.code
        if uses[person.code.casefold()] == 1
        else f"{person.code} ({sites[person.site]})"
        for person in data.people
    }


def bids_label(person: Person) -> str:
    """The same in every export. The id is random, so this tells nothing of code, site or order."""
    return hashlib.sha256(f"bids {person.id}".encode()).hexdigest()[:10]
