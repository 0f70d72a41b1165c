"""A view's figures, in the order in which they are read."""

from collections.abc import Callable, Iterable, Iterator

from backend.cohorts.averages import Averages
from backend.cohorts.blocks import Block
from backend.cohorts.choice import VIEWS
from backend.cohorts.views import View
from frontend.figures.cohort.answer import primary_figures
from frontend.figures.cohort.averaged import Averaged, match_averages
from frontend.figures.cohort.blocks import block_plots, block_tables
from frontend.figures.cohort.checks import check_figures
from frontend.figures.cohort.findings import findings_tables
from frontend.figures.cohort.maps import cluster_tables, map_figures
from frontend.figures.cohort.people import composition, correlation_figures, people_tables
from frontend.figures.cohort.scene import Links, Scene
from frontend.figures.cohort.search import search_figures
from frontend.figures.cohort.sites import progress_figures, quality_figures
from frontend.figures.cohort.spectra import spectrum_figures
from frontend.figures.figure import Figure, Section
from workers.measures import MEASURES

_Parts = Iterator[tuple[str, str, Iterable[Figure]]]  # id, title and figures


def cohort_sections(
    view: View, averages: Iterable[Averages] = (), links: Links | None = None
) -> list[Section]:
    """A section with nothing to show is left out.

    Averages are shown only for a group that holds every result in them.
    """
    if not len(view.sample.people):
        return []
    scene, name = Scene(view, links), view.choice.view
    averaged = match_averages(scene.samples, averages) if view.wants_averages else []
    tests = ("tests", f"{VIEWS[name]}: tests and summaries", _tables(scene, averaged))
    sections = [
        Section(f"{name}-{part}", title, list(figures))
        for part, title, figures in (*_PARTS[name](scene, averaged), tests)
    ]
    return [section for section in sections if section.figures]


def _blocks(scene: Scene) -> Iterator[tuple[tuple[Block, ...], str]]:
    """Each outcome that anyone has, in every group, with the name of its figures."""
    choice = scene.view.choice
    for blocks in zip(*(group.blocks for group in scene.view.groups), strict=True):
        key = blocks[0].outcome.key
        if choice.view == "overview":
            key = f"primary-{key}"
        elif key == choice.measure:
            by_task = any("task" in part.dimensions for part in blocks[0].outcome.parts)
            key = "-".join(filter(None, [key, choice.method, choice.task * by_task]))
        if any(block.outcome.n for block in blocks):
            yield blocks, key


def _plots(scene: Scene) -> Iterator[Figure]:
    for blocks, name in _blocks(scene):
        yield from block_plots(scene, blocks, name)


def _tables(scene: Scene, averaged: list[Averaged]) -> Iterator[Figure]:
    yield from people_tables(scene)
    for blocks, name in _blocks(scene):
        yield from block_tables(scene, blocks, name)
    if scene.view.choice.view == "brain":
        yield from cluster_tables(scene, averaged)


def _overview(scene: Scene, averaged: list[Averaged]) -> _Parts:
    answers = [group.answer for group in scene.view.groups if group.answer]
    if any(answer.outcome.n for answer in answers):
        figures = list(primary_figures(scene, answers))
        for family in scene.view.between:
            figures += findings_tables(scene, [family], "primary-groups")
        yield "primary", "The primary outcome", figures
        yield "checks", "How far it holds", check_figures(scene, answers)
    yield "levels", f"Every {scene.view.sample.data.protocol.compare}", _plots(scene)


def _sites(scene: Scene, averaged: list[Averaged]) -> _Parts:
    yield "progress", "Progress", progress_figures(scene)
    yield "quality", "Data quality", quality_figures(scene)


def _decoding(scene: Scene, averaged: list[Averaged]) -> _Parts:
    yield "measures", "Decoding", _plots(scene)
    yield "search", "The decoder search", search_figures(scene, averaged)


def _brain(scene: Scene, averaged: list[Averaged]) -> _Parts:
    """The maps come first, unless the measure is not read from them: its switch is at the top."""
    maps = ("maps", "Time-frequency maps", map_figures(scene, averaged))
    measures = ("measures", "Desynchronisation", _plots(scene))
    about = MEASURES.get(scene.view.choice.measure)
    yield from (measures, maps) if about and about.step != "ersp" else (maps, measures)
    yield "spectra", "Spectra", spectrum_figures(scene, averaged)


def _workload(scene: Scene, averaged: list[Averaged]) -> _Parts:
    yield "measures", "Workload", _plots(scene)


def _people(scene: Scene, averaged: list[Averaged]) -> _Parts:
    yield "correlations", "Correlations", correlation_figures(scene)
    yield "scores", "The participants", [composition(scene), *_plots(scene)]


_PARTS: dict[str, Callable[[Scene, list[Averaged]], _Parts]] = {
    "overview": _overview,
    "sites": _sites,
    "decoding": _decoding,
    "brain": _brain,
    "workload": _workload,
    "people": _people,
}
