"""Colours, as tokens of figures.css. The browser resolves them, so figures follow the theme."""

INK = "var(--figure-ink)"
MUTED = "var(--figure-muted)"
GRID = "var(--figure-grid)"
PAPER = "var(--figure-paper)"
WARNING = "var(--figure-warning)"

DIVERGING = [[0, "var(--figure-low)"], [0.5, "var(--figure-middle)"], [1, "var(--figure-high)"]]
SEQUENTIAL = [[0, "var(--figure-middle)"], [1, "var(--figure-low)"]]
SEQUENTIAL_REVERSED = [[0, "var(--figure-low)"], [1, "var(--figure-middle)"]]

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
