"""What a reader of a session's result should see first."""

from collections.abc import Iterator

from frontend.figures.headlines import Headline, Headlines
from frontend.figures.session.result import SessionResult
from frontend.figures.session.wording import percent, signed
from workers.pipeline.phrases import counted

_MOST_CONTRASTS = 6
_MOST_WARNINGS = 2  # any more would push the numbers off the screen


def overview(result: SessionResult) -> Headlines:
    items = [*_decoding(result), *_rhythms(result), _data(result)]
    return Headlines("overview", "Overview", items, list(_cautions(result)))


def _decoding(result: SessionResult) -> Iterator[Headline]:
    for name, entry in list(result.document.get("decoding", {}).items())[:_MOST_CONTRASTS]:
        good, bound = entry["above_chance"], entry["chance_error"]
        verdict = "Beats chance (≤ {:.2f})" if good else "Within chance (> {:.2f})"
        yield Headline(
            f"{name} nested error",
            f"{entry['nested_error']:.2f}",
            "Too few trials to judge" if bound is None else verdict.format(bound),
            "figure-decoding",
            "good" if good else "",
        )
    runs = result.document.get("online_replay", {}).get("runs", {})
    if replayed := [number for number, run in runs.items() if "hits" in run]:
        number = max(replayed, key=int)
        hits = f"{runs[number]['hits']} of {runs[number]['n_trials']}"
        yield Headline("Hits in the replay", hits, f"In run {number}", "figure-learning-curve")


def _rhythms(result: SessionResult) -> Iterator[Headline]:
    if merd := result.document.get("merd"):
        band, sides = next(iter(merd["bands"].items()))
        index = signed(result.document["lateralisation_index"][band], 1)
        opposite = percent(sides["contralateral"])
        yield Headline(f"Mean ERD, {band}", opposite, "Opposite the hand", "figure-merd")
        unit = "Percentage points"
        yield Headline(f"Lateralisation, {band}", index, unit, "figure-lateralisation")
    elif erd := [row for row in result.erd() if row[-1] < 0]:
        task, channel, band, value = min(erd, key=lambda row: row[-1])
        where = f"{task}, {band} at {channel}"
        yield Headline("Strongest ERD", percent(value), where, "figure-erd-scalp")


def _data(result: SessionResult) -> Headline:
    document = result.document
    found, kept = (sum(c[key] for c in document["trials"].values()) for key in ("found", "kept"))
    bad = len(document["bad_channels"])
    return Headline(
        "Trials kept",
        f"{kept} of {found}",
        counted(bad, "bad channel") if bad else "No bad channels",
        "data",
        "warning" if bad else "",
    )


def _cautions(result: SessionResult) -> Iterator[str]:
    document = result.document
    if document["flagged"]:
        yield "This session is flagged: it has more bad channels than the protocol allows."
    for run in document["runs"]:
        if not run["used"]:
            yield f"Run {run['number']} was left out. {run['reason']}"
    if document["variant"]:
        yield f"Unlike the protocol, this analysis was made {document['variant']}."
    warnings = [issue["message"] for issue in document["issues"] if issue["severity"] == "warning"]
    if len(warnings) <= _MOST_WARNINGS:
        yield from warnings
    else:
        yield f"Parts were repaired or left out: see the {len(warnings)} warnings in Issues."
