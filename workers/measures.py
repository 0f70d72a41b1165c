"""Every measure in the tidy table: its name for people, its unit, and which way is better."""

from dataclasses import dataclass
from typing import Literal

Family = Literal["decoding", "brain", "workload", "quality"]
Direction = Literal["lower", "higher"] | None


@dataclass(frozen=True)
class Measure:
    label: str
    unit: str
    better: Direction
    family: Family
    step: str  # the section of a protocol's analysis that gives it
    dimensions: tuple[str, ...]  # the columns of the tidy table that its rows fill


# For each step and family: a measure's name, label, unit, better direction and dimensions.
_TABLE: dict[tuple[str, Family], list[tuple[str, str, str, Direction, str]]] = {
    ("fbcsp", "decoding"): [
        ("nested_error", "Nested error", "", "lower", "contrast"),
        ("best_error", "Best-cell error", "", "lower", "contrast"),
        ("chance_error", "Chance bound", "", None, "contrast"),
        ("n_trials", "Trials decoded", "", None, "contrast"),
        ("best_window_ms", "Best window", "ms", None, "contrast"),
        ("best_n_features", "Best number of features", "", None, "contrast"),
        ("best_classifier", "Best classifier", "", None, "contrast method"),
        ("band_share", "Share of chosen features", "", None, "contrast band"),
        ("nested_auc", "Nested AUC", "", "higher", "contrast"),
        ("nested_kappa", "Nested kappa", "", "higher", "contrast"),
        ("baseline_error", "Baseline error", "", "lower", "contrast method"),
        ("baseline_auc", "Baseline AUC", "", "higher", "contrast method"),
        ("baseline_kappa", "Baseline kappa", "", "higher", "contrast method"),
        ("across_runs_error", "Error across runs", "", "lower", "contrast method"),
        ("multiclass_error", "Nested error among several classes", "", "lower", "contrast"),
    ],
    ("classifier_comparison", "decoding"): [
        ("classifier_accuracy", "Classifier accuracy", "", "higher", "contrast method"),
        ("classifier_precision", "Classifier precision", "", "higher", "contrast method task"),
        ("classifier_recall", "Classifier recall", "", "higher", "contrast method task"),
        ("classifier_fit_time", "Fit time", "s", "lower", "contrast method"),
    ],
    ("online_replay", "decoding"): [
        ("online_accuracy", "Online accuracy", "", "higher", "contrast run"),
        ("bits_per_minute", "Information transfer", "bits/min", "higher", "contrast run"),
        ("classification_accuracy", "Classification accuracy", "", "higher", "contrast run"),
    ],
    ("ersp", "brain"): [("erd", "ERD", "%", "lower", "task channel band")],
    ("merd", "brain"): [
        ("merd", "Mean ERD", "%", "lower", "band method"),
        ("lateralisation_index", "Lateralisation index", "%", "higher", "band"),
    ],
    ("group_erd", "brain"): [("group_erd", "ERD over the motor electrodes", "dB", "lower", "run")],
    ("task_load_index", "workload"): [("task_load_index", "Task load index", "", "lower", "task")],
    ("fatigue_index", "workload"): [("fatigue_index", "Fatigue index", "", "lower", "run")],
    ("preprocessing", "quality"): [
        ("trials_kept", "Trials kept", "", "higher", "task"),
        ("trials_kept_share", "Share of trials kept", "", "higher", ""),
        ("bad_channels", "Bad channels", "", "lower", ""),
        ("components_removed", "Components removed", "", None, ""),
    ],
}

MEASURES = {
    name: Measure(label, unit, better, family, step, tuple(dimensions.split()))
    for (step, family), rows in _TABLE.items()
    for name, label, unit, better, dimensions in rows
}
