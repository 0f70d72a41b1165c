"""A report as one HTML file, which opens with no network and prints well."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from markupsafe import Markup

from frontend.figures.rendering import render

_STATIC = Path(__file__).parent.parent / "static" / "figures"
_STYLES = ("../css/tokens.css", "report.css", "figures.css")


class Part(Protocol):
    """A titled section of a report."""

    @property
    def id(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def html(self) -> Markup: ...


@dataclass(frozen=True)
class Prose:
    id: str
    title: str
    paragraphs: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()  # (label, value)

    @property
    def html(self) -> Markup:
        return render("prose.html", prose=self)


def offline_report(
    title: str, subtitle: str, parts: Sequence[Part], *, simulated: bool = False
) -> str:
    scripts = [path.read_text("utf-8") for path in (_plotly_js(), _STATIC / "figures.js")]
    hashes = [b64encode(sha256(script.encode()).digest()).decode() for script in scripts]
    styles = [(_STATIC / name).read_text("utf-8") for name in _STYLES]
    return str(
        render(
            "report.html",
            title=title,
            subtitle=subtitle,
            parts=parts,
            simulated=simulated,
            styles=Markup("\n".join(styles)),
            plotly=Markup(scripts[0]),
            script=Markup(scripts[1]),
            hashes=hashes,
        )
    )


def _plotly_js() -> Path:
    """Found without importing plotly, which would only cost time."""
    package = find_spec("plotly")
    assert package is not None
    return Path(str(package.origin)).parent / "package_data" / "plotly.min.js"
