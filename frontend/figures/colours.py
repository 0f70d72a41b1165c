"""Colours, as tokens of figures.css. The browser resolves them, so figures follow the theme."""

INK = "var(--figure-ink)"
MUTED = "var(--figure-muted)"
GRID = "var(--figure-grid)"
PAPER = "var(--figure-paper)"
WARNING = "var(--figure-warning)"


def _scale(*tokens: str) -> list[list[float | str]]:
    return [[at / (len(tokens) - 1), f"var(--figure-{token})"] for at, token in enumerate(tokens)]


_FALLING = ("middle", "lowish", "low", "lowest")
DIVERGING = _scale(*_FALLING[::-1], "highish", "high", "highest")
SEQUENTIAL = _scale(*_FALLING)
SEQUENTIAL_REVERSED = _scale(*_FALLING[::-1])

_CONDITION_COLOURS = 12
_SERIES_COLOURS = 6


def condition_colour(position: int) -> str:
    """A condition's colour everywhere, by its position in the protocol, from 0."""
    return f"var(--condition-{position % _CONDITION_COLOURS + 1})"


def series_colour(position: int) -> str:
    """For what is not a condition: classes, classifiers, bands, sites."""
    return f"var(--series-{position % _SERIES_COLOURS + 1})"


def translucent(colour: str, opacity: float) -> str:
    return f"{colour} / {opacity}"
