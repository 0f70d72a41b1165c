"""Recruitment, completeness and data quality, site by site."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from backend.cohorts.outcomes import Outcome
from backend.cohorts.phrases import count, rough
from backend.cohorts.views import Group
from frontend.figures.cohort.marks import box, crowds, jitter, label_axis
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import GRID, MUTED, PAPER, WARNING, series_colour
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import axis, plain, plot, rounded
from workers.statistics.ties import present

_STATES = {
    "counted": ("Counted", series_colour(1)),
    "flagged": ("Flagged", WARNING),
    "excluded": ("Excluded", MUTED),
    "set_aside": ("Analysed in another way", series_colour(0)),
    "without_result": ("No result yet", GRID),
}
_DASHES = ("solid", "dash", "dot")  # for more sites than there are colours


def progress_figures(scene: Scene) -> Iterator[Figure]:
    yield _progress_table(scene)
    for draw in (_enrolment, _sessions):
        yield from (draw(scene, group) for group in scene.view.groups)


def quality_figures(scene: Scene) -> Iterator[Figure]:
    for outcomes in zip(*(group.quality for group in scene.view.groups), strict=True):
        for group, outcome in zip(scene.view.groups, outcomes, strict=True):
            if outcome.n:
                yield _quality(scene, group, outcome)


def _progress_table(scene: Scene) -> Figure:
    groups = scene.view.groups
    columns = ["Site", "Enrolled", "Consented", "Complete", "Sessions counted", "Sessions planned"]
    rows = [
        [
            [
                *(site.name, site.enrolled, site.consented, site.complete),
                *(site.sessions.get("counted", 0), sum(site.sessions.values())),
                *(site.forms_done, site.forms_planned, site.withdrawn),
            ]
            for site in group.progress
        ]
        for group in groups
    ]
    sizes = [len(group.sample.people) for group in groups]
    complete = sum(site.complete for group in groups for site in group.progress)
    return scene.figure(
        "progress",
        "Recruitment and completeness",
        f"{complete:,} of {count(sum(sizes), 'participant')} "
        f"{'has' if complete == 1 else 'have'} a result that counts in every session.",
        scene.sizes(sizes),
        scene.stacked([*columns, "Forms done", "Forms planned", "Withdrawn"], rows),
        note="Those who withdrew are in the last column alone, which is always of the whole site.",
    )


def _site_place(scene: Scene, site_id: str) -> int:
    return [site.id for site in scene.view.sample.data.sites].index(site_id)


def _enrolment(scene: Scene, group: Group) -> Figure:
    sites = [site for site in group.progress if site.enrolled]
    days = sorted({day for site in sites for day in site.enrolments})
    traces, rows = [], []
    for site in sites:
        totals, place = list(accumulate(site.enrolments.values())), _site_place(scene, site.id)
        rows += [[site.name, *each] for each in zip(site.enrolments, totals, strict=True)]
        trace = {
            "type": "scatter",
            "mode": "lines+markers" if len(days) <= 30 else "lines",
            "name": plain(site.name),
            "x": [*site.enrolments, days[-1]],
            "y": [*totals, totals[-1]],
            "line": {"color": series_colour(place), "shape": "hv", "dash": _DASHES[place // 6 % 3]},
        }
        traces.append(trace)
    n, most = len(group.sample.people), max(site.enrolled for site in sites)
    x = axis(type="date", tickformat="%e %b<br>%Y", hoverformat="%e %b %Y", nticks=6)
    if len(days) < 3:
        x["tickvals"] = days
    y = axis("Participants", rangemode="tozero", **({"dtick": 1} if most < 6 else {}))
    when = f"from {days[0]} to {days[-1]}" if days[1:] else f"on {days[0]}"
    return scene.figure(
        "enrolment",
        "Enrolment",
        f"{count(n, 'participant')} enrolled at {count(len(sites), 'site')} {when}.",
        n,
        Table(["Site", "Date", "Enrolled so far"], rows),
        plot(traces, x, y, height=280, showlegend=True),
        of=group.sample,
        wide=False,
    )


def _sessions(scene: Scene, group: Group) -> Figure:
    sites, counts = group.progress, group.sample.counts
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": label,
            "x": numbers,
            "y": list(range(len(sites))),
            "width": 0.6,
            "marker": {"color": colour, "line": {"color": PAPER, "width": 1}},
            "hovertemplate": f"{label}: %{{x}}<extra></extra>",
        }
        for state, (label, colour) in _STATES.items()
        if any(numbers := [site.sessions.get(state, 0) for site in sites])
    ]
    planned = sum(sum(site.sessions.values()) for site in sites)
    waiting = f"; {counts.flagged:,} flagged await a decision" if counts.flagged else ""
    rows = [[site.name, *(site.sessions.get(state, 0) for state in _STATES)] for site in sites]
    x = axis("Sessions", **({"dtick": 1} if planned < 10 else {}))
    y = label_axis([site.name for site in sites], lying=True)
    layout = {"barmode": "stack", "showlegend": True, "legend": {"traceorder": "normal"}}
    return scene.figure(
        "sessions",
        "Sessions",
        f"{counts.counted:,} of {count(planned, 'planned session')} count{waiting}.",
        counts.participants,
        Table(["Site", *(label for label, _ in _STATES.values())], rows),
        plot(traces, x, y, height=max(280, 90 + 30 * len(sites)), **layout),
        of=group.sample,
        wide=False,
    )


def _quality(scene: Scene, group: Group, outcome: Outcome) -> Figure:
    sample, values, sites = group.sample, outcome.values[0], group.progress
    place_of = {site.id: i for i, site in enumerate(sites)}
    places = np.array([place_of[person.site] for person in sample.persons])
    spread = places[:, None] + jitter(values.size, 0.45).reshape(values.shape)
    people, traces, means = crowds(scene, sample, outcome.sessions), [], {}
    for at, site in enumerate(sites):
        colour, here = series_colour(_site_place(scene, site.id)), places == at
        for crowd, x, y in zip(people, values.T, spread.T, strict=True):
            traces.append(crowd.points(x, y, colour, "%{x}", here))
        traces += box(values[here].ravel(), at, 0.6, colour, lying=True)
        if len(held := present(values[here])):
            means[site.name] = float(held.mean())
    low, high = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    reading = f"The mean runs from {rough(means[low])} at {low} to {rough(means[high])} at {high}."
    rows = [
        [person.code, sites[at].name, *row]
        for person, at, row in zip(sample.persons, places.tolist(), rounded(values), strict=True)
    ]
    whole = np.nanmax(values) < 6 and not (present(values) % 1).any()
    x = axis(outcome.label, zeroline=False, **({"dtick": 1} if whole else {}))
    y = label_axis([site.name for site in sites], lying=True)
    return scene.figure(
        outcome.key,
        outcome.label,
        reading if low != high else f"The mean is {rough(means[low])}.",
        f"{count(len(present(values)), 'session')} of {count(outcome.n, 'participant')}",
        Table(["Participant", "Site", *(level.label for level in outcome.levels)], rows),
        plot(traces, x, y, height=max(200, 70 + 44 * len(sites)), hovermode="closest"),
        "A point is a session. Flagged and excluded sessions are included here.",
        of=sample,
        wide=False,
    )
