"""A figure with all that a reader needs to judge it and to take it away."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from frontend.figures.plots import Spec
from frontend.figures.rendering import render
from workers.spreadsheets import csv_text


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]  # with their units
    rows: Sequence[Sequence[Any]]

    def shown(self) -> list[list[tuple[str, bool]]]:
        """Each cell as text, and whether it is a number."""
        return [[(_cell_text(cell), _is_number(cell)) for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Figure:
    id: str  # unique on its page; names the downloads, and keeps the zoom across updates
    title: str
    reading: str  # one sentence: what these data show
    n: str  # such as "12 participants"
    table: Table  # the numbers behind the plot
    plot: Spec | None = None  # without one, the table itself is shown
    note: str = ""  # how to read it: baseline, test, shading
    simulated: bool = False
    wide: bool = False  # takes a whole row of a figure grid

    @property
    def slug(self) -> str:
        return re.sub(r"[^\w-]+", "-", self.id)

    @property
    def csv(self) -> str:
        if not self.simulated:
            return csv_text(self.table.columns, self.table.rows)
        rows = ([*row, "simulated"] for row in self.table.rows)
        return csv_text([*self.table.columns, "Source"], rows)

    @property
    def html(self) -> Markup:
        content = {
            "file": f"simulated-{self.slug}" if self.simulated else self.slug,
            "title": f"{self.title} (simulated data)" if self.simulated else self.title,
            "caption": f"{self.reading} n = {self.n}. {self.note}".strip(),
            "plot": self.plot,
            "csv": self.csv,
        }
        return render("figure.html", figure=self, content=content)


@dataclass(frozen=True)
class Section:
    """Figures on one topic."""

    id: str
    title: str
    figures: Sequence[Figure]

    @property
    def html(self) -> Markup:
        return render("section.html", section=self)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _cell_text(cell: Any) -> str:
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        style = ".2g" if 0 < abs(cell) < 0.001 else ".3f" if abs(cell) < 10 else ".1f"
        return format(cell, style).replace("-", "−")
    return str(cell)
