"""Which measures a view offers, and so which ones must be loaded to show it."""

from collections.abc import Sequence

from backend.cohorts.choice import Choice, Switch, switch
from workers.measures import MEASURES
from workers.protocols.protocol import Protocol

QUALITY = ("trials_kept_share", "bad_channels", "components_removed")
SEARCHED = ("nested_error", "best_error")  # the measures beside which the search is described
CHANCE = "chance_error"
WITH_CHANCE = (*SEARCHED, "baseline_error")

_FAMILIES = {
    "decoding": ("decoding",),
    "brain": ("brain",),
    "workload": ("workload",),
    "people": ("decoding", "brain", "workload"),
}


def outcomes_of(view: str, measures: Sequence[str]) -> list[str]:
    """Those of the measures that can be better or worse; the rest only describe an analysis."""
    return [
        name
        for name in measures
        if name in MEASURES
        and MEASURES[name].better
        and MEASURES[name].family in _FAMILIES.get(view, ())
    ]


def measure_switch(protocol: Protocol, measures: Sequence[str], choice: Choice) -> Switch:
    options = {name: MEASURES[name].label for name in outcomes_of(choice.view, measures)}
    return switch("measure", "Measure", options, choice.measure, protocol.primary_outcome.measure)


def task_switch(protocol: Protocol, choice: Choice) -> Switch:
    """The brain view shows one class at a time."""
    shown = protocol.classes if choice.view == "brain" and protocol.analysis.ersp else ()
    options = {each.id: each.label or each.id for each in shown if each.role == "task"}
    return switch("task", "Class", options, choice.task, protocol.primary_outcome.task)


def measures_needed(protocol: Protocol, measures: Sequence[str], choice: Choice) -> set[str]:
    if choice.view == "overview":
        return {protocol.primary_outcome.measure}
    if choice.view == "sites":
        return set(QUALITY)
    workload = set(outcomes_of("workload", measures))
    if choice.view == "workload":
        return workload
    chosen = measure_switch(protocol, measures, choice).chosen
    if choice.view == "people":
        return {chosen, *workload}
    return {chosen, CHANCE} if chosen in WITH_CHANCE else {chosen}


def needs_numeric_scores(protocol: Protocol, choice: Choice) -> bool:
    """Categories are needed by every view, for its filters."""
    if choice.view == "overview":
        return protocol.primary_outcome.measure not in MEASURES
    return choice.view in ("workload", "people")
