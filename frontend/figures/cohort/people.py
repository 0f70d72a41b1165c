"""Who took part, and how their scores go with an outcome."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from backend.cohorts.people import Correlations
from backend.cohorts.phrases import count, effect_text, in_sentence, number
from backend.cohorts.sample import Sample
from frontend.figures.cohort.findings import findings_tables, tally
from frontend.figures.cohort.marks import crowds, titled, wrapped
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import DIVERGING, INK, MUTED, condition_colour
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Panel, Spec, axis, colour_axis, panels, plain, plot, rounded
from workers.statistics.findings import state_p


def composition(scene: Scene) -> Figure:
    """The table of participants that a paper opens with: a column for each group."""
    samples, rows = scene.samples, []
    for facet in scene.view.facets.values():
        held = [Counter(facet.of_person[i] for i in sample.people.tolist()) for sample in samples]
        cells = [
            "; ".join(f"{label}\u00a0{n:,}" for v, label in facet.options.items() if (n := each[v]))
            for each in held
        ]
        rows.append([facet.label, *cells])
    sizes = [len(sample.people) for sample in samples]
    return scene.figure(
        "composition",
        "Who took part",
        f"{count(sum(sizes), 'participant')} by site, cohort and what they answered.",
        scene.sizes(sizes),
        Table(["Attribute", *(sample.label or "Participants" for sample in samples)], rows),
        wide=scene.split,
    )


def correlation_figures(scene: Scene) -> Iterator[Figure]:
    groups = [
        (group.sample, group.correlations)
        for group in scene.view.groups
        if group.correlations and group.correlations.labels and group.correlations.target.n
    ]
    for sample, found in groups:
        if any(row.finding.effect for row in found.family.rows):
            yield _matrix(scene, sample, found)
    yield from (_scatter(scene, sample, found) for sample, found in groups)


def people_tables(scene: Scene) -> Iterator[Figure]:
    groups = scene.view.groups
    correlations = [group.correlations.family for group in groups if group.correlations]
    for families in (correlations, [group.by_facets for group in groups if group.by_facets]):
        if families:
            yield from findings_tables(
                scene, families, f"{families[0].id}-{scene.view.choice.measure}"
            )


def _target(found: Correlations) -> str:
    part = found.target.parts[0].label
    return in_sentence(found.target.label) + (f" ({part})" if part else "")


def _matrix(scene: Scene, sample: Sample, found: Correlations) -> Figure:
    rows, shape = found.family.rows, (len(found.labels), len(found.columns))
    rho = [row.finding.effect.value if row.finding.effect else np.nan for row in rows]
    texts = [
        "" if np.isnan(value) else number(round(value, 2), 2) + " *" * row.finding.significant
        for value, row in zip(rho, rows, strict=True)
    ]
    hover = [
        plain(
            f"n = {f.n}; ρ = {effect_text(f.effect)}; {state_p(f.p)}"
            if f.effect and f.p
            else f.note
        )
        for f in (row.finding for row in rows)
    ]
    heatmap = {
        "type": "heatmap",
        "z": rounded(np.reshape(rho, shape)),
        "text": np.reshape(texts, shape).tolist(),
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": INK},
        "hovertext": np.reshape(hover, shape).tolist(),
        "hoverinfo": "text",
        "coloraxis": "coloraxis",
        "opacity": 0.5,
        "xgap": 2,
        "ygap": 2,
    }
    bare: Spec = {"showgrid": False, "zeroline": False, "fixedrange": True}
    x = axis(
        tickvals=list(range(shape[1])),
        ticktext=[wrapped(column.label, 12) for column in found.columns],
        side="top",
        **bare,
    )
    y = axis(
        tickvals=list(range(shape[0])),
        ticktext=[wrapped(label, 26) for label in found.labels.values()],
        autorange="reversed",
        **bare,
    )
    top = rows[int(np.nanargmax(np.abs(rho)))]
    assert top.finding.effect is not None
    reading = (
        f"The strongest is with {in_sentence(top.outcome)}, under {top.comparison}: "
        f"ρ = {effect_text(top.finding.effect)}; {in_sentence(tally(rows))}"
    )
    table = [
        [label, *line] for label, line in zip(found.labels.values(), heatmap["z"], strict=True)
    ]
    scale = colour_axis("Spearman's ρ", DIVERGING, -1, 1) | {"showscale": False}
    return scene.figure(
        f"correlations-{found.target.key}",
        f"Correlations with {_target(found)}",
        reading,
        found.target.n,
        Table(["Score", *(f"ρ, {column.label}" for column in found.columns)], table),
        plot([heatmap], x, y, height=90 + 30 * shape[0], coloraxis=scale),
        "Spearman's ρ. A star marks p < 0.05 after Bonferroni over the matrix. Exploratory.",
        of=sample,
        wide=shape[1] > 4,
    )


def _scatter(scene: Scene, sample: Sample, found: Correlations) -> Figure:
    key, columns = scene.view.choice.against, found.columns
    label, start = found.labels[key], list(found.labels).index(key) * len(columns)
    tests = [row.finding for row in found.family.rows[start : start + len(columns)]]
    people = crowds(scene, sample, np.column_stack([column.sessions for column in columns]))
    parts = []
    for column, x, test, crowd in zip(columns, found.predictors[key], tests, people, strict=True):
        colour = condition_colour(column.level.position) if column.level else MUTED
        aside = f"\nρ = {number(test.effect.value, 2)}, n = {test.n:,}" if test.effect else ""
        parts.append(
            Panel(column.label + aside, [crowd.points(x, column.values, colour, "%{x}, %{y}")])
        )
    overall = len(columns) - 1 if columns[0].level else 0
    effect, summary = tests[overall].effect, columns[overall].label
    pairs = zip(found.predictors[key], (column.values for column in columns), strict=True)
    values = rounded(np.column_stack([each for pair in pairs for each in pair]), 6)
    target = titled(found.target.label, found.target.unit)
    names = [f"{what}, {column.label}" for column in columns for what in (label, target)]
    return scene.figure(
        f"scatter-{found.target.key}-{key}",
        f"{found.target.label} against {in_sentence(label)}",
        f"{summary}: ρ = {effect_text(effect)}." if effect else tests[overall].note,
        max(test.n for test in tests),
        Table(
            ["Participant", *names],
            [[p.code, *row] for p, row in zip(sample.persons, values, strict=True)],
        ),
        panels(
            parts,
            axis(label, zeroline=False),
            axis(target, zeroline=False),
            columns=4 if len(columns) > 4 else 2,
            height=190,
            min_width=140,
            hovermode="closest",
        ),
        "A score given after each session meets the outcome of that session. Exploratory.",
        of=sample,
        wide=len(columns) > 4,
    )
