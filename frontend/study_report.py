"""The job that exports the study's report: the dashboard's views, with a flow count and methods."""

from collections import defaultdict
from collections.abc import Iterable

from backend.cohorts.answer import Answer
from backend.cohorts.choice import VIEWS, Choice
from backend.cohorts.data import CohortData
from backend.cohorts.jobs import averages_of
from backend.cohorts.notices import REPEATED_LOOKS
from backend.cohorts.phrases import count
from backend.cohorts.sample import Sample
from backend.cohorts.views import View, compute_view
from backend.exports.account import (
    describe_analysis,
    describe_design,
    describe_statistics,
    participant_flow,
    session_flow,
)
from backend.exports.building import Build, Built, build_export
from backend.jobs.running import JobRun
from frontend.figures.cohort.sections import cohort_sections
from frontend.figures.figure import Figure, Section, Table
from frontend.figures.report import Part, Prose, offline_report
from workers.exports.methods import Methods
from workers.exports.versions import statistics_versions
from workers.outputs import part_of

# Shown besides each view's default, since the protocols' papers report them.
_FURTHER_MEASURES = (
    "best_error",
    "baseline_error",
    "classifier_accuracy",
    "online_accuracy",
    "bits_per_minute",
    "classification_accuracy",
    "merd",
    "lateralisation_index",
    "group_erd",
)


def export_report(run: JobRun) -> None:
    build_export(run, _write)


def _write(build: Build) -> Built:
    data = build.load()
    build.hold_everyone(data)
    build.progress(0.05, "Making the tests")
    views = [view for name in VIEWS for view in _views(data, name)]
    sample, answer = views[0].sample, views[0].answer
    assert answer is not None
    averages = averages_of(sample, part_of(build.progress, 0.15, 0.7))
    methods = describe_analysis(sample, part_of(build.progress, 0.7, 0.85))
    build.progress(0.85, "Drawing the figures")

    origin, *changes = build.origin()
    summary = [answer.sentence, answer.method, *changes, *views[0].notices]
    summary += [] if build.snapshot else [REPEATED_LOOKS]
    paragraphs = [describe_design(sample), *methods.paragraphs, describe_statistics(answer, views)]
    sections = _merged(each for view in views for each in cohort_sections(view, [averages]))
    parts: list[Part] = [
        Prose("summary", "The answer", summary),
        _flow(sample, answer),
        Prose("methods", "Methods", paragraphs),
        *sorted(sections, key=lambda section: section.id.endswith("-tests")),  # as an appendix
        _versions(build, sample, methods),
    ]
    path = build.folder / "export"
    html = offline_report(build.study.name, origin, parts, simulated=sample.simulated)
    path.write_text(html, "utf-8")
    return Built(path, len(data.people), sample.simulated)


def _views(data: CohortData, name: str) -> list[View]:
    """Paper has no switches, so a view comes once for each class and each further measure."""
    views = [compute_view(data, Choice(name))]
    for switch in views[0].switches if name in ("decoding", "brain") else ():
        for option in switch.options:
            if option == switch.chosen:
                continue
            if switch.name == "task":
                views.append(compute_view(data, Choice(name, task=option)))
            elif switch.name == "measure" and option in _FURTHER_MEASURES:
                views.append(compute_view(data, Choice(name, measure=option)))
    return views


def _merged(sections: Iterable[Section]) -> list[Section]:
    """Each section and figure once, in the order in which they first come."""
    titles: dict[str, str] = {}
    figures: dict[str, dict[str, Figure]] = defaultdict(dict)
    for section in sections:
        titles.setdefault(section.id, section.title)
        for figure in section.figures:
            figures[section.id].setdefault(figure.id, figure)
    return [Section(key, title, list(figures[key].values())) for key, title in titles.items()]


def _flow(sample: Sample, answer: Answer) -> Section:
    steps, fates = participant_flow(sample, answer), session_flow(sample)
    enrolled, planned = (
        count(steps["Enrolled"], "participant"),
        count(sum(fates["Planned"]), "session"),
    )
    people = Figure(
        id="flow-participants",
        title="Participants",
        reading=f"The primary test has {answer.finding.n:,} of the {enrolled} enrolled.",
        n=enrolled,
        table=Table(["Step", "Participants"], list(steps.items())),
        simulated=sample.simulated,
    )
    conditions = [each.label or each.id for each in sample.data.protocol.conditions]
    sessions = Figure(
        id="flow-sessions",
        title="Sessions",
        reading=f"The results hold {sample.counts.counted:,} of the {planned} planned.",
        n=planned,
        table=Table(
            ["Sessions", *conditions, "All"],
            [[name, *row, sum(row)] for name, row in fates.items()],
        ),
        note="Of those who take part.",
        simulated=sample.simulated,
    )
    return Section("flow", "Participant flow", [people, sessions])


def _versions(build: Build, sample: Sample, methods: Methods) -> Prose:
    def listed(versions: dict[str, str]) -> str:
        return ", ".join(f"{name} {version}" for name, version in versions.items())

    snapshot, protocol = build.snapshot, sample.data.protocol
    number = (snapshot or build.study).protocol_version.number
    facts = [
        ("Protocol", f"{protocol.title or protocol.name}, version {number}"),
        ("Parameters", ", ".join(pool.parameters_key[:12] for pool in sample.pools_used)),
        (
            "Sessions analysed with",
            listed({k: " and ".join(v) for k, v in methods.versions.items()}),
        ),
        ("Statistics made with", listed(statistics_versions())),
        ("Frozen with", listed(snapshot.versions) if snapshot else ""),
    ]
    return Prose("versions", "Versions", facts=[fact for fact in facts if fact[1]])
