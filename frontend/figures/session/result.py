"""A session's result, as its figures read it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from frontend.figures.colours import series_colour
from workers.pipeline.phrases import listed

Entries = Mapping[str, Mapping[str, Any]]  # a part of results.json, by contrast or by class


@dataclass(frozen=True)
class SessionResult:
    document: Mapping[str, Any]  # results.json
    arrays: Mapping[str, NDArray[Any]]

    def label(self, task: str) -> str:
        return self.document["classes"][task]

    def colour(self, task: str) -> str:
        return series_colour(list(self.document["classes"]).index(task))

    def in_order(self, tasks: Iterable[str]) -> list[str]:
        """As the protocol lists them."""
        return sorted(tasks, key=list(self.document["classes"]).index)

    def contrasts(self) -> Entries:
        """Those of two classes, then those of more."""
        return {**self.document.get("decoding", {}), **self.document.get("multiclass", {})}

    def erd(self) -> list[tuple[str, str, str, float]]:
        """Class, channel, band and percentage."""
        erd = self.document.get("erd", {})
        return [
            (task, channel, band, percent)
            for task in self.in_order(erd)
            for channel, bands in erd[task].items()
            for band, percent in bands.items()
            if percent is not None
        ]

    def parameters(self, step: str) -> Any:
        return self.document["provenance"]["parameters"][step]

    def trials(self, classes: Entries) -> str:
        counts = (f"{classes[task]['n_trials']} {task}" for task in self.in_order(classes))
        return f"{listed(counts)} trials"

    def with_permutation_test(
        self, summary: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
    ) -> "SessionResult":
        tests = {**self.document.get("permutation_test", {}), **summary["permutation_test"]}
        return SessionResult(
            {**self.document, "permutation_test": tests}, {**self.arrays, **arrays}
        )
