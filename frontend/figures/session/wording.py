"""Numbers as they are written in a session's readings and notes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from frontend.figures.session.result import Entries
from workers.pipeline.phrases import listed, seconds


def signed(value: float, decimals: int = 0) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")


def percent(value: float) -> str:
    return f"{signed(value)}\N{NO-BREAK SPACE}%"


def trial_counts(contrasts: Entries) -> str:
    counts = {name: entry["n_trials"] for name, entry in contrasts.items()}
    usual = Counter(counts.values()).most_common(1)[0][0]
    others = [f"{count} in {name}" for name, count in counts.items() if count != usual]
    text = f"{usual} trials{' a contrast' if len(counts) > 1 else ''}"
    return f"{text} ({', '.join(others)})" if others else text


def spans(classes: Iterable[Mapping[str, Any]], key: str) -> str:
    """The time spans that the classes really had, such as their `baseline_s`."""
    return " or ".join(dict.fromkeys(seconds(entry[key]) for entry in classes))


def baseline(classes: Entries) -> str:
    return f"Baseline: {spans(classes.values(), 'baseline_s')}."


def averaging(classes: Entries) -> str:
    return f"Mean over {spans(classes.values(), 'span_s')}. {baseline(classes)}"


def course(by_run: Mapping[str, float], unit: str = "") -> str:
    """The first and the last of some runs, to follow a subject."""
    runs = sorted(by_run, key=int)
    ends = [f"{by_run[run]:z.2f}{unit} in run {run}".replace("-", "−") for run in runs]
    return f"goes from {ends[0]} to {ends[-1]}" if len(ends) > 1 else f"is {ends[0]}"


def some_of(chosen: list[str], contrasts: Entries) -> str:
    if len(contrasts) > 1 and len(chosen) in (0, len(contrasts)):
        return "every contrast" if chosen else "no contrast"
    return listed(chosen) if chosen else "no contrast"
