"""Every measure in the tidy table: its name for people, its unit, and which way is better."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Measure:
    label: str
    unit: str
    better: Literal["lower", "higher"] | None
    family: Literal["decoding", "brain", "workload", "quality"]
    step: str  # the section of a protocol's analysis that gives it


MEASURES = {
    "nested_error": Measure("Nested error", "", "lower", "decoding", "fbcsp"),
    "best_error": Measure("Best-cell error", "", "lower", "decoding", "fbcsp"),
    "chance_error": Measure("Chance bound", "", None, "decoding", "fbcsp"),
    "n_trials": Measure("Trials decoded", "", None, "decoding", "fbcsp"),
    "best_window_ms": Measure("Best window", "ms", None, "decoding", "fbcsp"),
    "best_n_features": Measure("Best number of features", "", None, "decoding", "fbcsp"),
    "best_classifier": Measure("Best classifier", "", None, "decoding", "fbcsp"),
    "band_share": Measure("Share of chosen features", "", None, "decoding", "fbcsp"),
    "baseline_error": Measure("Baseline decoder's error", "", "lower", "decoding", "fbcsp"),
    "erd": Measure("ERD", "%", "lower", "brain", "ersp"),
    "merd": Measure("Mean ERD", "%", "lower", "brain", "merd"),
    "lateralisation_index": Measure("Lateralisation index", "%", "higher", "brain", "merd"),
    "group_erd": Measure("ERD over the motor electrodes", "dB", "lower", "brain", "group_erd"),
    "task_load_index": Measure("Task load index", "", "lower", "workload", "task_load_index"),
    "fatigue_index": Measure("Fatigue index", "", "lower", "workload", "fatigue_index"),
    "trials_kept": Measure("Trials kept", "", "higher", "quality", "preprocessing"),
    "trials_kept_share": Measure("Share of trials kept", "", "higher", "quality", "preprocessing"),
    "bad_channels": Measure("Bad channels", "", "lower", "quality", "preprocessing"),
    "components_removed": Measure("Components removed", "", None, "quality", "preprocessing"),
}
