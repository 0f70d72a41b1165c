"""What a reader has chosen to look at. All of it is in the dashboard's address."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from urllib.parse import urlencode

VIEWS = {
    "overview": "Overview",
    "sites": "Sites",
    "decoding": "Decoding",
    "brain": "Brain",
    "workload": "Workload",
    "people": "People",
}


@dataclass(frozen=True)
class Choice:
    """An empty switch, or one that names nothing in the view, takes the view's default."""

    view: str = "overview"
    where: tuple[str, ...] = ()  # facet:value; any of a facet's values, and every facet
    split: str = ""  # a facet
    results: str = ""  # a pool's key, or "all"
    measure: str = ""
    method: str = ""  # where a measure has several decoders for each of several contrasts
    part: str = ""  # of the measure, for tests of pairs and for correlations
    against: str = ""  # the score in the scatter plots
    task: str = ""  # the class in the brain view

    def query(self) -> str:
        given = {name: value for name, value in asdict(self).items() if value}
        return urlencode(given, doseq=True, safe=":/")


def read_choice(query: Iterable[tuple[str, Sequence[str]]]) -> Choice:
    """From an address's parameters. An unknown view is the overview."""
    given = dict(query)
    where = tuple(dict.fromkeys(filter(None, given.pop("where", ()))))
    single = {each.name: given[each.name][-1] for each in fields(Choice) if given.get(each.name)}
    if single.get("view") not in VIEWS:
        single.pop("view", None)
    return Choice(where=where, **single)


@dataclass(frozen=True)
class Switch:
    """One field of a `Choice`, with what it can be in the view at hand."""

    name: str
    label: str
    options: dict[str, str]  # value: label
    chosen: str


def switch(name: str, label: str, options: dict[str, str], *preferred: str) -> Switch:
    """Set to the first preferred value that is on offer, else to the first on offer."""
    chosen = next((value for value in (*preferred, *options) if value in options), "")
    return Switch(name, label, options, chosen)
