"""A session's result, as its figures read it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from frontend.figures.colours import series_colour


@dataclass(frozen=True)
class SessionResult:
    document: Mapping[str, Any]  # results.json
    arrays: Mapping[str, NDArray[Any]]

    def label(self, task: str) -> str:
        return self.document["classes"].get(task) or task

    def colour(self, task: str) -> str:
        return series_colour(self.in_order(self.document["classes"]).index(task))

    def in_order(self, tasks: Iterable[str]) -> list[str]:
        """As the protocol lists them."""
        return sorted(tasks, key=list(self.document["classes"]).index)

    def contrasts(self) -> dict[str, Any]:
        """Those of two classes, then those of more."""
        return {**self.document.get("decoding", {}), **self.document.get("multiclass", {})}

    def with_permutation_test(
        self, summary: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> "SessionResult":
        tests = {**self.document.get("permutation_test", {}), **summary["permutation_test"]}
        return SessionResult(
            {**self.document, "permutation_test": tests}, {**self.arrays, **arrays}
        )

    def parameters(self, step: str) -> Mapping[str, Any]:
        return self.document["provenance"]["parameters"][step]

    def trials(self, classes: Mapping[str, Mapping[str, Any]]) -> str:
        counts = (f"{classes[task]['n_trials']} {task}" for task in self.in_order(classes))
        return f"{listed(counts)} trials"


def trial_counts(contrasts: Mapping[str, Mapping[str, Any]]) -> str:
    counts = {name: entry["n_trials"] for name, entry in contrasts.items()}
    if len(counts) > 1 and len(set(counts.values())) == 1:
        return f"{max(counts.values())} trials a contrast"
    return f"{listed(f'{count} ({name})' for name, count in counts.items())} trials"


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def signed(value: float, decimals: int = 0) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")


def span(limits: Sequence[float], unit: str) -> str:
    return f"{limits[0]:zg} to {limits[1]:zg} {unit}".replace("-", "−")


def spans(classes: Iterable[Mapping[str, Any]], key: str) -> str:
    """The time spans that the classes really had, such as their `baseline_s`."""
    return " or ".join(
        dict.fromkeys(span([round(time, 2) for time in entry[key]], "s") for entry in classes)
    )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
