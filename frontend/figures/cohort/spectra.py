"""Power change over frequency, between classes and between conditions."""

from collections.abc import Iterator, Sequence

import numpy as np

from backend.cohorts.averages import SpectrumAverage
from frontend.figures.cohort.averaged import Averaged, between
from frontend.figures.cohort.findings import interval_cells
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import series_colour
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Panel, Spec, axis, panels, plain, rule, shade
from workers.statistics.findings import ALPHA, Finding

_COLUMNS = ["First", "Second", "Channel", "Frequency (Hz)", "First (dB)", "Second (dB)", "n", "p"]
_EFFECT = ["Corrected p", "Median difference", "95 % CI low", "95 % CI high"]


def spectrum_figures(scene: Scene, groups: Sequence[Averaged]) -> Iterator[Figure]:
    for across in ("conditions", "classes"):
        for group in groups:
            if spectra := [each for each in group.averages.spectra if _across(each) == across]:
                yield _spectra(scene, group, spectra, across)


def _across(spectrum: SpectrumAverage) -> str:
    return "conditions" if spectrum.sides[0][0] == spectrum.sides[1][0] else "classes"


def _spectra(scene: Scene, group: Averaged, spectra: list[SpectrumAverage], across: str) -> Figure:
    tasks = [each.id for each in group.sample.data.protocol.classes]
    parts, rows, findings = [], [], []
    for spectrum in spectra:
        hertz, (task, condition) = spectrum.frequencies_hz, spectrum.sides[0]
        names = [f"{group.task(t)}, {group.condition(c)}" for t, c in spectrum.sides]
        if across == "conditions":
            common = group.task(task)
            looks = [(group.condition(c), group.colour(c)) for _, c in spectrum.sides]
        else:
            common = group.condition(condition)
            looks = [(group.task(t), series_colour(tasks.index(t))) for t, _ in spectrum.sides]
        for at, (channel, tests) in enumerate(
            zip(spectrum.channels, spectrum.findings, strict=True)
        ):
            curves = [side[at] for side in spectrum.means]
            lines = [_line(hertz, db, *look) for db, look in zip(curves, looks, strict=True)]
            parts.append(Panel(f"{common}, {channel}", lines, [*_shading(hertz, tests), rule(y=0)]))
            findings += tests
            for *values, test in zip(hertz, *curves, tests, strict=True):
                effect = interval_cells(test)
                rows.append([*names, channel, *values, test.n, test.p, test.p_corrected, *effect])
    made = [finding.p for finding in findings if finding.p is not None]
    reading = (
        f"The {across} differ at {sum(p < ALPHA for p in made)} of {len(made)} points, where "
        f"chance would give about {ALPHA * len(made):.0f}; "
        f"{sum(finding.significant for finding in findings)} hold after correction."
    )
    return scene.figure(
        f"spectra-{across}",
        f"Spectra between {across}",
        reading if made else findings[0].note,
        between(finding.n for finding in findings),
        Table([*_COLUMNS, *_EFFECT], rows),
        panels(
            parts,
            axis("Frequency (Hz)"),
            axis("Power change (dB)", zeroline=False),
            columns=min(len(spectra[0].channels), 4),
            height=150,
            showlegend=True,
        ),
        "Means of the people who have both. Shaded where a signed-rank test gives p < 0.05, and "
        "darker where that holds with a panel's false discovery rate at 5 %. "
        f"Exploratory.{group.caveat}",
        of=group.sample,
    )


def _line(hertz: list[float], db: list[float | None], name: str, colour: str) -> Spec:
    line = {"color": colour, "width": 2}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(name),
        "x": hertz,
        "y": db,
        "line": line,
    }


def _shading(hertz: list[float], tests: list[Finding]) -> Iterator[Spec]:
    half_step = float(np.diff(hertz).min(initial=1)) / 2
    raw = [test.p is not None and test.p < ALPHA for test in tests]
    for marked in (raw, [test.significant for test in tests]):
        for start, stop in np.flatnonzero(np.diff([False, *marked, False])).reshape(-1, 2):
            yield shade(x=(hertz[start] - half_step, hertz[stop - 1] + half_step))
