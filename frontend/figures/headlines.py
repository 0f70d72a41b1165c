"""The few numbers that a reader wants first, and what to know before believing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup

from frontend.figures.rendering import render


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str
    anchor: str  # the id of the figure or section that it comes from
    tone: Literal["", "good", "warning"] = ""


@dataclass(frozen=True)
class Headlines:
    id: str
    title: str
    items: Sequence[Headline]
    cautions: Sequence[str] = ()

    @property
    def html(self) -> Markup:
        return render("headlines.html", headlines=self)
