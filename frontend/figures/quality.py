"""The figures of a run's quality report."""

from collections.abc import Mapping
from statistics import median
from typing import Any

from frontend.figures.colours import INK, MUTED, PAPER, WARNING, series_colour, translucent
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Spec, axis, plain, plot, rule
from frontend.figures.scalp import HEAD_X, HEAD_Y, head_outline
from workers.preprocessing.trials import DROP_REASONS
from workers.reading.wording import counted, listed

Report = Mapping[str, Any]

_MOST_LABELS = 32  # more would overlap on the head


def quality_figures(report: Report) -> list[Figure]:
    makers = (_head_map, _spectrum, _trial_counts, _timeline, _artefacts, _channel_table)
    return [figure for make in makers if (figure := make(report))]


def _head_map(report: Report) -> Figure | None:
    channels = report["channels"]
    if not (placed := [each for each in channels if each["x"] is not None]):
        return None
    bad = [f"{each['name']}: {_reasons(each)}" for each in channels if each["bad"]]
    traces = [_electrodes(placed, is_bad) for is_bad in (False, True)]
    unplaced = [each["name"] for each in channels if each["x"] is None]
    return Figure(
        "channels",
        "Channels on the head",
        " ".join([f"{len(bad)} bad.", *bad]) if bad else "No channel is bad.",
        counted(len(channels), "channel"),
        _channels(report),
        plot(traces, HEAD_X, HEAD_Y, shapes=head_outline(), showlegend=True),
        f"Seen from above, nose up. With more than {report['bad_channel_limit']} bad, the session "
        "is flagged." + (f" No place is known for {listed(unplaced)}." if unplaced else ""),
        report["simulated"],
    )


def _electrodes(placed: list[Report], bad: bool) -> Spec:
    shown = [each for each in placed if each["bad"] == bad]
    look = {"symbol": "x", "color": WARNING, "size": 12} if bad else {"color": series_colour(1)}
    return {
        "type": "scatter",
        "mode": "markers+text" if bad or len(placed) <= _MOST_LABELS else "markers",
        "name": "Bad" if bad else "Good",
        "x": [each["x"] for each in shown],
        "y": [each["y"] for each in shown],
        "text": [plain(each["name"]) for each in shown],
        "textposition": "bottom center",
        "textfont": {"size": 10, "color": WARNING if bad else INK},
        "customdata": [plain(_reasons(each) or "good") for each in shown],
        "marker": {"size": 9, "line": {"color": PAPER, "width": 1}} | look,
        "hovertemplate": "%{text}: %{customdata}<extra></extra>",
    }


def _channel_table(report: Report) -> Figure:
    channels = report["channels"]
    amplitude = median(each["amplitude_uv"] or 0 for each in channels)
    return Figure(
        "channel-table",
        "Each channel",
        f"The median amplitude is {amplitude:.1f} µV.",
        counted(len(channels), "channel"),
        _channels(report),
        simulated=report["simulated"],
    )


def _channels(report: Report) -> Table:
    rows = [
        [c["name"], "Bad" if c["bad"] else "Good", c["amplitude_uv"], c["mains_uv"], _reasons(c)]
        for c in report["channels"]
    ]
    return Table(["Channel", "State", "Amplitude (µV)", "Mains (µV)", "Why"], rows)


def _reasons(channel: Report) -> str:
    return " ".join(channel["reasons"])


def _spectrum(report: Report) -> Figure:
    frequencies, levels = report["spectrum"]["frequencies_hz"], report["spectrum"]["db"]
    bad = {each["name"] for each in report["channels"] if each["bad"]}
    traces, groups = [], set[str]()
    for name in sorted(levels, key=lambda name: name in bad):
        group = "Bad" if name in bad else "Good"
        colour = WARNING if name in bad else translucent(series_colour(1), 0.6)
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": frequencies,
                "y": levels[name],
                "name": group,
                "legendgroup": group,
                "showlegend": group not in groups,
                "line": {"color": colour, "width": 1, "dash": "dot" if name in bad else "solid"},
                "hovertemplate": f"{plain(name)}: %{{y}} dB at %{{x}} Hz<extra></extra>",
            }
        )
        groups.add(group)
    mains_hz = report["mains"]["hz"]
    marks = [rule(x=mains_hz)] if mains_hz and mains_hz <= max(frequencies, default=0) else []
    return Figure(
        "spectrum",
        "Spectrum and mains",
        _describe_mains(report["mains"]),
        counted(len(levels), "channel"),
        Table(
            ["Frequency (Hz)", *(f"{name} (dB)" for name in levels)],
            list(zip(frequencies, *levels.values(), strict=True)),
        ),
        plot(traces, axis("Frequency (Hz)"), axis("Power (dB re 1 µV²/Hz)"), shapes=marks),
        "Before filtering." + (" The dashed line is the mains." if marks else ""),
        report["simulated"],
    )


def _describe_mains(mains: Report) -> str:
    if not mains["hz"]:
        return "No mains stands out in the spectrum."
    source = "as the set-up says" if mains["source"] == "set-up" else "found from the spectrum"
    size = f"{mains['median_uv'] or 0:.1f} µV on the median channel"
    return f"Mains is at {mains['hz']:g} Hz, {source}, with {size}."


def _trial_counts(report: Report) -> Figure:
    counts = report["trial_counts"].values()
    rows = [
        [
            each["label"],
            each["found"],
            each["kept"],
            "; ".join(f"{n}: {DROP_REASONS[why]}" for why, n in each["dropped"].items()),
        ]
        for each in counts
    ]
    found, kept = (sum(each[key] for each in counts) for key in ("found", "kept"))
    unmapped = [f"{marker} ({n})" for marker, n in report["unmapped_markers"].items()]
    return Figure(
        "trials",
        "Trials by class",
        f"{kept} of {found} trials are kept." if found else "No marker begins a trial.",
        counted(found, "trial"),
        Table(["Class", "Found", "Kept", "Dropped"], rows),
        note=f"Markers with no meaning here: {listed(unmapped)}." if unmapped else "",
        simulated=report["simulated"],
    )


def _timeline(report: Report) -> Figure:
    gaps, trials = report["gaps"], report["trials"]
    events = [
        (t["time_s"], t["task"], "Dropped" if t["dropped"] else "Kept", _trial_fate(t))
        for t in trials
    ]
    events += [(gap["time_s"], "Gaps", "Gap", _gap_size(gap)) for gap in gaps]
    looks = {
        "Kept": {"color": series_colour(1)},
        "Dropped": {"color": WARNING, "symbol": "x"},
        "Gap": {"color": MUTED, "symbol": "triangle-up"},
    }
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": kind,
            "x": [round(each[0], 2) for each in shown],
            "y": [plain(each[1]) for each in shown],
            "text": [plain(each[3]) for each in shown],
            "marker": {"size": 8} | look,
            "hovertemplate": "%{x} s: %{text}<extra></extra>",
        }
        for kind, look in looks.items()
        if (shown := [each for each in events if each[2] == kind])
    ]
    lost = f"{report['lost_s']:.1f} s were lost in {counted(len(gaps), 'gap')}"
    time = axis("Time in the stored signal (s)", range=[0, report["duration_s"]])
    rows = axis(type="category", categoryorder="category descending")
    return Figure(
        "timing",
        "Gaps and timing",
        f"{lost if gaps else 'No signal was lost'}, and a cue's time is uncertain by about "
        f"{1000 * report['timing_uncertainty_s']:.0f} ms.",
        f"{report['duration_s']:.0f} s at {report['sfreq']:.5g} Hz",
        Table(["Time (s)", "Class", "State", "Detail"], sorted(events)),
        plot(traces, time, rows, height=200, showlegend=True) if traces else None,
        simulated=report["simulated"],
    )


def _trial_fate(trial: Report) -> str:
    return f"trial {trial['number']}, {DROP_REASONS.get(trial['dropped'], 'kept')}"


def _gap_size(gap: Report) -> str:
    return f"{gap['lost_s']:.2f} s lost" if gap["lost_s"] else "a break in the signal"


def _artefacts(report: Report) -> Figure | None:
    if not (tests := report["artefacts"]):
        return None
    tasks = list(tests[0]["medians_uv"])
    rows = [
        [test["kind"].capitalize(), *test["medians_uv"].values(), test["p"], test["differs"]]
        for test in tests
    ]
    kinds = [test["kind"] for test in tests]
    if differing := [test["kind"] for test in tests if test["differs"]]:
        reading = f"The classes differ in {' and '.join(differing)} activity; a decoder may use it."
    else:
        reading = f"No difference in {' or '.join(kinds)} activity was found between the classes."
    untested = "" if "eye" in kinds else " Eye activity needs a frontal electrode to be tested."
    return Figure(
        "artefacts",
        "Eye and muscle activity by class",
        reading,
        counted(sum(report["trial_counts"][task]["kept"] for task in tasks), "trial"),
        Table(["Activity", *(f"{task} (µV)" for task in tasks), "p", "Differs"], rows),
        note=f"Median amplitudes, and a Kruskal-Wallis test.{untested}",
        simulated=report["simulated"],
    )
