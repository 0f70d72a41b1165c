"""What all of a view's figures share: whom they are of, and where their points lead."""

from collections.abc import Sequence
from dataclasses import dataclass

from backend.cohorts.data import NONE
from backend.cohorts.phrases import count
from backend.cohorts.sample import Positions, Sample
from backend.cohorts.views import View
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Spec


@dataclass(frozen=True)
class Links:
    """Addresses with {} in place of an id."""

    session: str
    participant: str


class Numeral(str):
    """A number that is already worded, and is still to be aligned as one."""


class WordedTable(Table):
    def shown(self) -> list[list[tuple[str, bool]]]:
        return [
            [
                (text, number or isinstance(cell, Numeral))
                for cell, (text, number) in zip(*row, strict=True)
            ]
            for row in zip(self.rows, super().shown(), strict=True)
        ]


@dataclass(frozen=True)
class CohortFigure(Figure):
    download: Table | None = None  # with bare numbers, where `table` is worded for reading

    @property
    def csv(self) -> str:
        table = self.download or self.table
        return Figure("", "", "", "", table, simulated=self.simulated).csv


@dataclass(frozen=True)
class Scene:
    view: View
    links: Links | None

    @property
    def samples(self) -> list[Sample]:
        return [group.sample for group in self.view.groups]

    @property
    def split(self) -> bool:
        return len(self.view.groups) > 1

    def figure(
        self,
        name: str,
        title: str,
        reading: str,
        n: int | str,
        table: Table,
        plot: Spec | None = None,
        note: str = "",
        *,
        of: Sample | None = None,
        wide: bool = True,
        download: Table | None = None,
    ) -> Figure:
        """`of` is the group of a split that it shows alone. The caption names the filters and any
        mixing of results, since a figure that is downloaded leaves the page's notices behind."""
        if of and of.key:
            name, title = f"{name}-{of.key}", f"{title}: {of.label}"
        people = n if isinstance(n, str) else count(n, "participant")
        if self.view.filters:
            people += f" ({'; '.join(self.view.filters.values())})"
        if len((of or self.view.sample).pools_used) > 1:
            note += " Mixes results that were analysed in different ways."
        simulated = self.view.sample.simulated
        return CohortFigure(
            name, title, reading, people, table, plot, note.strip(), simulated, wide, download
        )

    def sizes(self, sizes: Sequence[int]) -> str:
        """The participants of each group, for a caption."""
        total = count(sum(sizes), "participant")
        if not self.split:
            return total
        each = (f"{n:,} in {sample.label}" for sample, n in zip(self.samples, sizes, strict=True))
        return f"{total}: {', '.join(each)}"

    def stacked(self, columns: Sequence[str], groups: Sequence[Sequence[Sequence]]) -> Table:
        """One table of each group's rows, with the group's name in front under a split."""
        if not self.split:
            return WordedTable(columns, groups[0])
        labelled = zip(self.samples, groups, strict=True)
        rows = [[sample.label, *row] for sample, rows in labelled for row in rows]
        return WordedTable(["Group", *columns], rows)

    def addresses(self, sample: Sample, sessions: Positions) -> list[str]:
        """For each person, their session; their own page where a value comes from several."""
        if not self.links:
            return []
        every, links = sample.data.sessions, self.links
        return [
            links.participant.format(person.id)
            if at == NONE
            else links.session.format(every[at].id)
            for person, at in zip(sample.persons, sessions.tolist(), strict=True)
        ]
