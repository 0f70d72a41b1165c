"""The numbers of each view of the dashboard. Pages, the API and reports all show these."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from backend.cohorts.answer import Answer, answer_for
from backend.cohorts.blocks import Block, Relative, block_for, form_outcomes
from backend.cohorts.choice import Choice, Switch, switch
from backend.cohorts.comparisons import Family, between_groups, by_method
from backend.cohorts.data import CohortData
from backend.cohorts.facets import Facet, facets_of, name_filter
from backend.cohorts.needs import QUALITY, SEARCHED, measure_switch, outcomes_of, task_switch
from backend.cohorts.notices import notices_for
from backend.cohorts.outcomes import (
    Outcome,
    measure_outcome,
    method_label,
    primary_outcome,
)
from backend.cohorts.people import Correlations, compare_by_facets, correlate, predictor_labels
from backend.cohorts.progress import SiteProgress, progress_by_site
from backend.cohorts.sample import MOST_GROUPS, Sample, select, split
from workers.measures import MEASURES


@dataclass(frozen=True)
class Group:
    """A view's numbers for everyone selected, or for one group of a split."""

    sample: Sample
    answer: Answer | None = None
    blocks: list[Block] = field(default_factory=list)
    progress: list[SiteProgress] = field(default_factory=list)
    quality: list[Outcome] = field(default_factory=list)
    correlations: Correlations | None = None
    by_facets: Family | None = None

    @property
    def outcomes(self) -> list[Outcome]:
        primary = [self.answer.outcome] if self.answer else []
        target = [self.correlations.target] if self.correlations else []
        return [*primary, *(block.outcome for block in self.blocks), *self.quality, *target]

    @property
    def chance_errors(self) -> dict[str, float]:
        return self.blocks[0].chance if self.blocks else {}

    @property
    def relative(self) -> list[Relative]:
        return [row for block in self.blocks for row in block.relative]

    @property
    def families(self) -> list[Family]:
        """Every exploratory table of tests."""
        others = [
            self.answer.order if self.answer else None,
            self.correlations.family if self.correlations else None,
            self.by_facets,
        ]
        return [*filter(None, others), *(each for block in self.blocks for each in block.families)]


@dataclass(frozen=True)
class View:
    choice: Choice  # with each switch as it was settled
    facets: dict[str, Facet]
    switches: list[Switch]  # those that offer a choice
    sample: Sample
    answer: Answer | None  # for everyone selected, even under a split
    groups: list[Group]
    between: list[Family]  # the groups against each other
    notices: list[str]
    confirmatory: bool  # whether the answer is the planned test, and not one of a chosen part

    @property
    def filters(self) -> dict[str, str]:
        """Each filter in words."""
        return {each: name_filter(self.facets, each) or each for each in self.choice.where}

    @property
    def wants_averages(self) -> bool:
        """Whether it shows maps, spectra or surfaces, which a worker must average first."""
        analysis = self.sample.data.protocol.analysis
        if self.choice.view == "brain":
            return bool(analysis.ersp or analysis.spectra)
        return self.choice.view == "decoding" and self.choice.measure in SEARCHED


def compute_view(data: CohortData, choice: Choice) -> View:
    facets = facets_of(data)
    sample, results = select(data, facets, choice)
    facet = facets.get(choice.split)
    samples = (split(sample, facet) if facet else []) or [sample]
    switches = [results, *_switches(sample, choice)]
    settled = {each.name: each.chosen for each in switches}
    choice = Choice(choice.view, choice.where, facet.key if facet else "", **settled)
    groups = [_GROUPS[choice.view](each, choice, facets) for each in samples[:MOST_GROUPS]]
    answer = groups[0].answer
    return View(
        choice=choice,
        facets=facets,
        switches=[each for each in switches if len(each.options) > 1],
        sample=sample,
        answer=answer_for(sample) if answer and len(samples) > 1 else answer,
        groups=groups,
        between=_between(groups) if len(groups) > 1 else [],
        notices=notices_for(sample, facets, choice, len(samples)),
        confirmatory=data.every_site
        and not choice.where
        and results.chosen == next(iter(results.options), ""),
    )


def _switches(sample: Sample, choice: Choice) -> list[Switch]:
    protocol = sample.data.protocol
    primary, task = protocol.primary_outcome, task_switch(protocol, choice)
    if choice.view == "workload":
        outcomes = _workload_outcomes(sample)
        return [_part_switch([each for each in outcomes if len(each.levels) > 2], choice.part)]
    measure = measure_switch(protocol, sample.data.measures, choice)
    if not measure.chosen:
        return [task]
    outcome = measure_outcome(sample, measure.chosen)
    methods = outcome.varying("method") if choice.view == "decoding" else []
    methods = methods if len(methods) < len(outcome.parts) else []
    method = switch(
        "method", "Decoder", {name: method_label(name) for name in methods}, choice.method
    )
    outcome = _shown(outcome, method.chosen, task.chosen)
    planned = primary_outcome(sample).parts if measure.chosen == primary.measure else []
    default = planned[0].key if len(planned) == 1 else ""
    if choice.view == "people":
        options = {f"{outcome.key}/mean": "Mean of all"} | {p.key: p.label for p in outcome.parts}
        part = switch("part", "Of", options if outcome.parts[1:] else {}, choice.part, default)
        labels = predictor_labels(sample, outcome.key)
        directed = (scores.key for scores in sample.data.scores if scores.better)
        against = switch("against", "Scatter against", labels, choice.against, *directed)
        return [measure, part, against]
    paired = [outcome] if len(outcome.levels) > 2 else []
    return [measure, method, _part_switch(paired, choice.part, default), task]


def _shown(outcome: Outcome, method: str, task: str) -> Outcome:
    by_task = "task" in MEASURES[outcome.key].dimensions
    return outcome.matching(method=method, task=task if by_task else "")


def _part_switch(outcomes: list[Outcome], *preferred: str) -> Switch:
    options = {part.key: part.label for each in outcomes if each.parts[1:] for part in each.parts}
    return switch("part", "Test pairs in", options, *preferred)


def _overview(sample: Sample, choice: Choice, facets: dict[str, Facet]) -> Group:
    outcome = primary_outcome(sample)
    wider = [block_for(sample, outcome.averaged())] if outcome.parts and outcome.levels[2:] else []
    # The pairs would show the primary comparison a second time, under another correction.
    return Group(sample, answer_for(sample), [replace(block, further=[]) for block in wider])


def _sites(sample: Sample, choice: Choice, facets: dict[str, Facet]) -> Group:
    """Quality is of every analysed session: without the flagged ones, every site looks good."""
    names = [name for name in QUALITY if name in sample.data.measures]
    quality = [measure_outcome(sample, name, sample.planned) for name in names]
    return Group(sample, progress=progress_by_site(sample), quality=quality)


def _measure(sample: Sample, choice: Choice, facets: dict[str, Facet]) -> Group:
    if choice.measure not in outcomes_of(choice.view, sample.data.measures):
        return Group(sample)
    outcome = measure_outcome(sample, choice.measure)
    decoding = choice.view == "decoding"
    blocks = [block_for(sample, _shown(outcome, choice.method, choice.task), choice.part)]
    if decoding and outcome.varying("method"):
        blocks.append(block_for(sample, by_method(outcome)))
    return Group(sample, blocks=blocks)


def _workload_outcomes(sample: Sample) -> list[Outcome]:
    measures = outcomes_of("workload", sample.data.measures)
    return [*(measure_outcome(sample, m) for m in measures), *form_outcomes(sample, True)]


def _workload(sample: Sample, choice: Choice, facets: dict[str, Facet]) -> Group:
    blocks = [block_for(sample, outcome, choice.part) for outcome in _workload_outcomes(sample)]
    return Group(sample, blocks=blocks)


def _people(sample: Sample, choice: Choice, facets: dict[str, Facet]) -> Group:
    blocks = [Block(outcome, None) for outcome in form_outcomes(sample, False)]
    if choice.measure not in outcomes_of(choice.view, sample.data.measures):
        return Group(sample, blocks=blocks)
    outcome = measure_outcome(sample, choice.measure)
    chosen = [i for i, part in enumerate(outcome.parts) if part.key == choice.part]
    target = (outcome.with_parts(chosen) if chosen else outcome).averaged()
    return Group(
        sample,
        blocks=blocks,
        correlations=correlate(sample, target),
        by_facets=compare_by_facets(sample, target, facets),
    )


def _between(groups: list[Group]) -> list[Family]:
    primary = groups[0].sample.data.protocol.primary_outcome
    labels = [group.sample.label for group in groups]
    shown = [
        [group.answer.outcome] if group.answer else [block.outcome for block in group.blocks]
        for group in groups
    ]
    return [
        between_groups(labels, outcomes, primary)
        for outcomes in zip(*shown, strict=True)
        if outcomes[0].parts
    ]


_GROUPS: dict[str, Callable[[Sample, Choice, dict[str, Facet]], Group]] = {
    "overview": _overview,
    "sites": _sites,
    "decoding": _measure,
    "brain": _measure,
    "workload": _workload,
    "people": _people,
}
