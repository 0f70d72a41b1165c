"""A whole protocol: the design, and the analysis of one session."""

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from workers.measures import MEASURES
from workers.protocols.decoding import ClassifierComparison, Fbcsp, OnlineReplay
from workers.protocols.design import Design, Section, TaskClass, require_distinct
from workers.protocols.preprocessing import Preprocessing, TrialTiming
from workers.protocols.spectral import Ersp, FatigueIndex, GroupErd, Merd, Spectra, TaskLoadIndex
from workers.reading.markers import normalise_marker

FORMAT_VERSION = 1

_Band = tuple[float, float]


class Analysis(Section):
    """Trials and preprocessing, then one section for each step. A step without one is not run."""

    trials: TrialTiming = Field(TrialTiming(), description="Where trials lie in a run.")
    preprocessing: Preprocessing = Field(Preprocessing(), description="How the signal is cleaned.")
    fbcsp: Fbcsp | None = Field(None, description="Decoding by filter-bank CSP.")
    classifier_comparison: ClassifierComparison | None = Field(
        None, description="Several classifiers on the same CSP features."
    )
    online_replay: OnlineReplay | None = Field(
        None, description="An online decoder, replayed run by run."
    )
    ersp: Ersp | None = Field(None, description="Time-frequency maps and ERD.")
    spectra: Spectra | None = Field(None, description="Power change over frequency.")
    task_load_index: TaskLoadIndex | None = Field(None, description="Workload from the EEG.")
    merd: Merd | None = Field(None, description="Mean ERD and the lateralisation index.")
    group_erd: GroupErd | None = Field(None, description="ERD over electrode groups, by run.")
    fatigue_index: FatigueIndex | None = Field(None, description="Fatigue from the EEG, by run.")

    def steps(self) -> dict[str, Section]:
        """The sections of the steps that are run, by name."""
        shared = ("trials", "preprocessing")
        return {name: part for name, part in self if part is not None and name not in shared}


class Protocol(Design):
    """A study's design and every parameter of its analysis."""

    format_version: int = Field(
        FORMAT_VERSION, ge=1, le=FORMAT_VERSION, description="The version of this file format."
    )
    name: str = Field(min_length=1, max_length=60, description="A short name.")
    title: str = Field("", max_length=200, description="The name shown to people.")
    description: str = Field(
        "", max_length=2000, description="What the study asks, and its source."
    )
    analysis: Analysis = Field(Analysis(), description="How one session is analysed.")

    def task_class(self, task: str) -> TaskClass:
        return {each.id: each for each in self.classes}[task]

    def highest_band_hz(self) -> float:
        """The highest frequency that any step measures."""
        return max((high for _, (_, high) in _named_bands(self.analysis)), default=0.0)

    @model_validator(mode="after")
    def _check_markers(self) -> Self:
        timing = self.analysis.trials
        groups = [timing.start_markers, timing.end_markers, timing.invalid_markers]
        groups += [(task.id, *task.markers) for task in self.classes]
        require_distinct(
            "analysis.trials: among classes and trial markers, the marker",
            (m for group in groups for m in {normalise_marker(m).casefold() for m in group}),
        )
        return self

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        for key, task, roles in _named_classes(self.analysis):
            known = [each.id for each in self.classes if each.role in roles]
            if task not in known:
                raise ValueError(
                    f"analysis.{key}: {task} is not a class with the role {' or '.join(roles)}; "
                    f"choose from {', '.join(known)}"
                )
        if merd := self.analysis.merd:
            if not {"left", "right"} <= {each.side for each in self.classes if each.role == "task"}:
                raise ValueError("analysis.merd: needs a class with side left and one with right")
            conditions = [each.id for each in self.conditions]
            if merd.reference_condition not in (None, *conditions):
                raise ValueError(
                    f"analysis.merd.reference_condition: choose from {', '.join(conditions)}"
                )
        return self

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        passed = self.analysis.preprocessing
        for key, (low, high) in _named_bands(self.analysis):
            unfiltered = key.startswith("analysis.online_replay")  # it reads the recording
            if not unfiltered and (low < passed.highpass_hz or high > passed.highest_hz):
                raise ValueError(
                    f"{key}: {low:g}-{high:g} Hz reaches outside the "
                    f"{passed.highpass_hz:g}-{passed.highest_hz:g} Hz that preprocessing keeps; "
                    "narrow this band or widen that one"
                )
        return self

    @model_validator(mode="after")
    def _check_primary_measure(self) -> Self:
        outcome = self.primary_outcome
        steps = {"preprocessing", *self.analysis.steps()}
        given = [name for name, measure in MEASURES.items() if measure.step in steps]
        # A measure that is not ours may be a questionnaire's score, written instrument.score.
        if outcome.measure not in given and "." not in outcome.measure:
            raise ValueError(
                f"primary_outcome.measure: this analysis does not give {outcome.measure}; "
                f"choose from {', '.join(given)}"
            )
        if outcome.task not in ("", *(each.id for each in self.classes)):
            raise ValueError(f"primary_outcome.task: there is no class {outcome.task}")
        if outcome.measure not in given:
            return self
        measure = MEASURES[outcome.measure]
        if self.compare == "run" and "run" not in measure.dimensions:
            by_run = [name for name in given if "run" in MEASURES[name].dimensions]
            raise ValueError(
                f"primary_outcome.measure: {outcome.measure} is not given run by run; "
                f"{'choose from ' + ', '.join(by_run) if by_run else 'set compare: condition'}"
            )
        for key in ("contrast", "task", "channel", "band", "method"):
            chosen, known = getattr(outcome, key), _values_of(self.analysis, measure.step, key)
            if chosen and key not in measure.dimensions:
                raise ValueError(f"primary_outcome.{key}: {outcome.measure} has none; remove it")
            if chosen and known and chosen not in known:
                raise ValueError(f"primary_outcome.{key}: choose from {', '.join(known)}")
        return self


def _values_of(analysis: Analysis, step: str, dimension: str) -> list[str]:
    """The values that a step's rows can have in one column, where the protocol fixes them."""
    section = getattr(analysis, step)
    match section, dimension:
        case Fbcsp(), "contrast":
            return [*section.contrasts, *section.multiclass]
        case ClassifierComparison() | OnlineReplay(), "contrast":
            return [section.contrast]
        case ClassifierComparison(), "method":
            return list(section.classifiers)
        case Ersp(), "channel":
            return list(section.channels)
        case Ersp(), "band":
            return list(section.erd_bands_hz)
        case Merd(), "band":
            return list(section.bands_hz)
        case Merd(), "method":
            return ["contralateral", "ipsilateral"]
    return []


def _named_classes(analysis: Analysis) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Each class that a step names: the key, the class, and the roles that it may have there."""
    for pair in analysis.spectra.comparisons if analysis.spectra else ():
        yield from (("spectra.comparisons", task, ("task",)) for task in pair)
    for task in analysis.group_erd.groups if analysis.group_erd else ():
        yield "group_erd.groups", task, ("task",)
    for key in ("fbcsp", "classifier_comparison", "online_replay"):
        if decoder := getattr(analysis, key):
            yield from ((key, task, ("task", "rest")) for task in sorted(decoder.class_ids))


def _named_bands(section: Section, path: str = "analysis") -> Iterator[tuple[str, _Band]]:
    """Each band in a section or below it, found by the suffix that every such key has."""
    for key, value in section:
        if isinstance(value, Section):
            yield from _named_bands(value, f"{path}.{key}")
        elif key.endswith("_hz") and isinstance(value, dict | tuple):
            bands = list(value.values() if isinstance(value, dict) else value)
            for band in bands if isinstance(bands[0], tuple) else [bands]:
                yield f"{path}.{key}", (band[0], band[1])
