"""The account of a study that goes with its results: who took part, and what was done."""

from collections import Counter
from collections.abc import Iterator, Sequence

from backend.analysis.results import load_document
from backend.cohorts.answer import Answer
from backend.cohorts.phrases import count, in_sentence
from backend.cohorts.sample import Sample
from backend.cohorts.views import View
from backend.models import Result
from workers.exports.methods import Methods, describe_study_methods
from workers.outputs import Progress
from workers.pipeline.phrases import Document, listed
from workers.statistics.findings import ALPHA, TEST_NAMES

_ORDERS = {
    "counterbalanced": "in an order counterbalanced within each site",
    "random": "in random order",
    "fixed": "in that order",
}
_MOMENTS = {
    "before_first_session": "before the first session",
    "after_each_session": "after each session",
    "after_last_session": "after the last session",
}
_SESSION_FATES = {
    "without_result": "Not recorded or not analysed",
    "flagged": "Flagged for bad channels",
    "excluded": "Excluded by staff",
    "set_aside": "Analysed in another way",
    "counted": "In the results",
}


def participant_flow(sample: Sample, answer: Answer) -> dict[str, int]:
    """Counts, with the losses between them as negative numbers."""
    counts, with_value, tested = sample.counts, answer.outcome.n, answer.finding.n
    levels = " and ".join(level.label for level in answer.outcome.levels)
    return {
        "Enrolled": counts.participants + counts.withdrawn,
        "Less those who withdrew or were erased": -counts.withdrawn,
        "Taking part": counts.participants,
        "Less those with no value of the primary outcome": with_value - counts.participants,
        "With the primary outcome": with_value,
        f"Less those with only one of {levels}": tested - with_value,
        "In the primary test": tested,
    }


def session_flow(sample: Sample) -> dict[str, list[int]]:
    """The sessions of those who take part, by what became of them, in each condition."""
    found = Counter((state, sample.column_of_session[i]) for i, state in sample.states.items())
    conditions = range(len(sample.data.protocol.conditions))
    fates = {
        label: [found[state, column] for column in conditions]
        for state, label in _SESSION_FATES.items()
    }
    return {"Planned": [sum(column) for column in zip(*fates.values(), strict=True)], **fates}


def describe_design(sample: Sample) -> str:
    data, protocol = sample.data, sample.data.protocol
    sites = len({person.site for person in sample.persons})
    free = [each.label or each.id for each in protocol.conditions if not each.last]
    last = [each.label or each.id for each in protocol.conditions if each.last]
    plan = "one session"
    if len(protocol.conditions) > 1:
        order = f"{listed(free)}, {_ORDERS[protocol.order]}" if free[1:] else "".join(free)
        plan = f"a session in each condition: {', then '.join(filter(None, [order, *last]))}"
    runs, trials = (
        " or ".join(map(str, sorted({getattr(each, name) for each in protocol.conditions})))
        for name in ("runs", "trials_per_class")
    )
    tasks = listed(
        f"{c.id} ({c.label})" if c.label else c.id for c in protocol.classes if c.role == "task"
    )
    people = count(len(sample.people), "simulated participant" if data.simulated else "participant")
    sentences = [
        f"The study had {people} at {count(sites, 'site')}. Each was to have {plan}.",
        f"A session was planned as {runs} run{'' if runs == '1' else 's'}, each with {trials} "
        f"trials of each of {tasks}.",
    ]
    for when, words in _MOMENTS.items():
        if due := [entry.instrument for entry in protocol.schedule if entry.when == when]:
            sentences.append(f"Asked {words}: {listed(due)}.")
    return " ".join(sentences)


def describe_analysis(sample: Sample, progress: Progress) -> Methods:
    """By the parameters that the results were made with, which need not be the present ones."""
    results = sorted(sample.results)

    def documents() -> Iterator[Document]:
        for done, pk in enumerate(results):
            if done % 20 == 0:
                progress(done / len(results), "Writing the methods")
            yield load_document(Result.objects.select_related("document").get(pk=pk))

    made_with = Result.objects.get(pk=results[0]).protocol_version if results else sample.data
    return describe_study_methods(made_with.protocol, documents())


def describe_statistics(answer: Answer, views: Sequence[View]) -> str:
    outcome, finding = answer.outcome, answer.finding
    what = ", ".join(filter(None, (in_sentence(outcome.label), outcome.parts[0].label)))
    sentences = [
        "The participant was the unit of analysis: a person's values were averaged before testing.",
        f"The primary outcome was {what}. {answer.comparison} was judged by a two-sided "
        f"{TEST_NAMES[finding.test]} test at α = {ALPHA:g}, on those who had both; nothing was "
        "imputed.",
    ]
    if finding.effect:
        estimator = " (Hodges–Lehmann)" if finding.test == "wilcoxon" else ""
        sentences.append(
            f"The effect is the {finding.effect.name}{estimator}, with its 95 % interval."
        )
    families = [family for view in views for group in view.groups for family in group.families]
    made = [row.finding for family in families for row in family.rows if row.finding.p is not None]
    if made:
        sentences.append(
            f"All else is exploratory: {listed(TEST_NAMES[each.test] for each in made)} tests, "
            "with Bonferroni's correction among the tests of one kind in one table, unless its "
            "note says otherwise."
        )
    return " ".join(sentences)
