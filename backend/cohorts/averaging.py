"""Averaging sessions' arrays over participants, and testing them. Run by workers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from backend.cohorts.averages import (
    Averages,
    ClusterFinding,
    ErspAverage,
    Mean,
    Search,
    SpectrumAverage,
    SurfaceAverage,
)
from backend.cohorts.sample import Sample
from workers.outputs import Progress, no_progress
from workers.protocols.protocol import Protocol
from workers.statistics.findings import ALPHA, Effect, Finding, found, too_few
from workers.statistics.levels import mean_present
from workers.statistics.maps import cluster_test, signed_rank_spectrum
from workers.statistics.paired import SIGNED_RANK_NEEDS, paired_t
from workers.statistics.ties import Values

ARRAYS = (
    "ersp/db/",
    "ersp/times",
    "ersp/frequencies",
    "ersp/channels",
    "spectra/",
    "fbcsp/surface/",
)

# A result's id -> its results.json, and those of its arrays whose names start as in ARRAYS.
ReadResult = Callable[[str], tuple[dict[str, Any], dict[str, NDArray[Any]]]]
Axes = tuple[tuple[float, ...], ...]


@dataclass
class _Stack:
    """Arrays of one kind, such as the right hand's maps, by channel or classifier.

    All go into running sums; only those needed for a paired test are held one by one.
    """

    axes: Axes
    sessions: set[str] = field(default_factory=set)
    names: dict[str, None] = field(default_factory=dict)
    sums: dict[tuple[str, str], Values] = field(default_factory=dict)  # by condition and name
    filled: dict[tuple[str, str], NDArray[np.int64]] = field(default_factory=dict)
    held: dict[tuple[str, str], dict[int, Values]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    def add(self, condition: str, name: str, values: Values, person: int | None) -> None:
        self.names[name] = None
        key, finite = (condition, name), np.isfinite(values)
        self.sums[key] = self.sums.get(key, 0.0) + np.where(finite, values, 0).astype(float)
        self.filled[key] = self.filled.get(key, 0) + finite
        if person is not None and finite.any():
            self.held[key][person] = np.where(finite, values, np.nan)

    def mean(self, condition: str) -> Mean:
        nothing = np.zeros([len(axis) for axis in self.axes])
        counts = [self.filled.get((condition, name), nothing) for name in self.names]
        sums = [self.sums.get((condition, name), nothing) for name in self.names]
        means = np.divide(sums, np.where(np.array(counts) > 0, counts, np.nan))
        return Mean(condition, [int(count.max()) for count in counts], _lists(means))


def compute_averages(
    sample: Sample, read: ReadResult, progress: Progress = no_progress
) -> Averages:
    protocol = sample.data.protocol
    primary = protocol.primary_outcome
    pair = (primary.level, primary.reference) if protocol.compare == "condition" else None
    sessions = [sample.data.sessions[i] for i in np.flatnonzero(sample.counted).tolist()]
    rivals: dict[tuple[str, str], dict[Axes, _Stack]] = defaultdict(dict)
    searched: dict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
    for done, session in enumerate(sessions):
        if done % 20 == 0:
            progress(0.5 * done / len(sessions), "Reading results")
        document, arrays = read(session.result)
        for contrast, decoded in document.get("decoding", {}).items():
            choices = {name: decoded[name] for name in ("best", "band_share")}
            searched[contrast, session.condition].append(choices)
        for kind, which, axes, names, values in _arrays(document, arrays):
            stack = rivals[kind, which].setdefault(axes, _Stack(axes))
            stack.sessions.add(session.id)
            tested = kind == "spectra" or (kind == "ersp" and session.condition in (pair or ()))
            for name, each in zip(names, values, strict=True):
                stack.add(session.condition, name, each, session.person if tested else None)
    stacks, mismatched = _commonest(rivals)

    def of_kind(kind: str) -> dict[str, _Stack]:
        return {which: stack for (each, which), stack in stacks.items() if each == kind}

    def means(stack: _Stack) -> list[Mean]:
        return [mean for each in protocol.conditions if any((mean := stack.mean(each.id)).n)]

    maps, ersp = sum(len(stack.names) for stack in of_kind("ersp").values()), []
    for done, (task, stack) in enumerate(of_kind("ersp").items()):
        progress(0.5 + 0.45 * done / len(of_kind("ersp")), "Testing the maps")
        ersp.append(_ersp(task, stack, means(stack), pair, maps))
    surfaces = [
        SurfaceAverage(
            contrast,
            list(stack.names),
            [int(each) for each in stack.axes[0]],
            [int(each) for each in stack.axes[1]],
            means(stack),
        )
        for contrast, stack in of_kind("surface").items()
    ]
    spectra = list(_spectra(protocol, of_kind("spectra"), pair))
    searches = [
        _search(surface.contrast, mean.condition, searched[surface.contrast, mean.condition])
        for surface in surfaces
        for mean in surface.means
    ]
    results = [each.result for each in sessions]
    return Averages(results, ersp, spectra, surfaces, searches, len(mismatched))


def _commonest(
    rivals: dict[tuple[str, str], dict[Axes, _Stack]],
) -> tuple[dict[tuple[str, str], _Stack], set[str]]:
    """Of each array, the stack on the axes that most sessions have; and the other sessions."""
    stacks, mismatched = {}, set[str]()
    for key, by_axes in rivals.items():
        stacks[key], *others = sorted(by_axes.values(), key=lambda stack: -len(stack.sessions))
        mismatched.update(*(stack.sessions for stack in others))
    return stacks, mismatched


def _search(contrast: str, condition: str, sessions: list[dict[str, Any]]) -> Search:
    windows, features, classifiers = (
        dict(Counter(str(each["best"][name]) for each in sessions).most_common())
        for name in ("window_ms", "n_features", "classifier")
    )
    shares: dict[str, float] = defaultdict(float)
    for each in sessions:
        for band, share in each["band_share"].items():
            shares[band] += share / len(sessions)
    return Search(contrast, condition, len(sessions), windows, features, classifiers, dict(shares))


def _arrays(
    document: dict[str, Any], arrays: dict[str, NDArray[Any]]
) -> Iterator[tuple[str, str, Axes, list[str], Values]]:
    """Each array's kind, class or contrast, axes, and the names along its first dimension."""

    def axis(name: str) -> tuple[float, ...]:
        return tuple(arrays[name].astype(float).round(4).tolist())

    for name, values in arrays.items():
        folder, _, which = name.rpartition("/")
        if folder == "ersp/db":
            axes = (axis("ersp/frequencies"), axis("ersp/times"))
            yield "ersp", which, axes, arrays["ersp/channels"].tolist(), values
        elif folder == "spectra/db":
            channels = arrays["spectra/channels"].tolist()
            yield "spectra", which, (axis("spectra/frequencies"),), channels, values
        elif folder == "fbcsp/surface" and which in document.get("decoding", {}):
            search = document["decoding"][which]["search"]
            axes = (tuple(search["windows_ms"]), tuple(search["feature_counts"]))
            yield "surface", which, axes, search["classifiers"], values


def _paired(
    first: dict[int, Values], second: dict[int, Values], axes: Axes
) -> tuple[Values, Values]:
    both, shape = sorted(first.keys() & second.keys()), [len(axis) for axis in axes]
    a, b = (
        np.array([side[i] for i in both], float).reshape(-1, *shape) for side in (first, second)
    )
    return a, b


def _ersp(
    task: str, stack: _Stack, means: list[Mean], pair: tuple[str, str] | None, maps: int
) -> ErspAverage:
    frequencies, times = (list(axis) for axis in stack.axes)
    significant = np.zeros((len(stack.names), len(frequencies), len(times)), int)
    clusters, differences, sizes = [], [], []
    for mask, channel in zip(significant, stack.names, strict=True) if pair else ():
        first, second = (stack.held[condition, channel] for condition in pair or ())
        gaps = np.subtract(*_paired(first, second, stack.axes))
        differences.append(mean_present(gaps, 0))
        sizes.append(len(gaps))
        for points, finding in _clusters(gaps, len(first.keys() ^ second.keys()), maps):
            mask |= points & finding.significant
            rows, columns = np.nonzero(points)
            band = frequencies[rows.min()], frequencies[rows.max()]
            span = times[columns.min()], times[columns.max()]
            clusters.append(ClusterFinding(channel, band, span, finding))
    if any(sizes):
        means = [*means, Mean("", sizes, _lists(np.array(differences)))]
    channels = list(stack.names)
    return ErspAverage(task, channels, frequencies, times, means, clusters, significant.tolist())


def _clusters(gaps: Values, missing: int, maps: int) -> Iterator[tuple[NDArray[np.bool_], Finding]]:
    """The largest cluster and all others below ALPHA; with none, a finding over the whole map."""
    n, everywhere = len(gaps), np.ones(gaps.shape[1:], bool)
    gaps = np.nan_to_num(gaps)  # a point without a value is evidence for neither sign
    clusters = cluster_test(gaps)
    if clusters is None:
        yield everywhere, too_few("cluster", n, missing, SIGNED_RANK_NEEDS)
    elif not clusters:
        yield everywhere, Finding("cluster", n, missing, note="No point passes the threshold.")
    for rank, cluster in enumerate(clusters or ()):
        if rank == 0 or cluster.p < ALPHA:
            within = gaps[:, cluster.points].mean(axis=1)
            mean = float(within.mean())
            effect = paired_t(within).effect or Effect("mean difference", mean, mean, mean)
            finding = found("cluster", n, missing, cluster.mass, cluster.p, effect)
            yield cluster.points, replace(finding, p_corrected=min(1.0, cluster.p * maps))


def _spectra(
    protocol: Protocol, stacks: dict[str, _Stack], pair: tuple[str, str] | None
) -> Iterator[SpectrumAverage]:
    """The protocol's pairs of classes in each condition, then their first classes between two."""
    pairs = protocol.analysis.spectra.comparisons if protocol.analysis.spectra else ()
    wanted = [((a, each.id), (b, each.id)) for a, b in pairs for each in protocol.conditions]
    if pair:
        tasks = dict.fromkeys(first for first, _ in pairs) or stacks
        wanted += [((task, pair[0]), (task, pair[1])) for task in tasks]
    for sides in wanted:
        (a, first), (b, second) = sides
        if a not in stacks or b not in stacks or stacks[a].axes != stacks[b].axes:
            continue
        axes = stacks[a].axes
        spectra = {
            channel: _paired(stacks[a].held[first, channel], stacks[b].held[second, channel], axes)
            for channel in stacks[a].names
        }
        if spectra := {channel: both for channel, both in spectra.items() if len(both[0])}:
            x, y = (
                np.array([mean_present(each[i], 0) for each in spectra.values()]) for i in (0, 1)
            )
            findings = [signed_rank_spectrum(*both) for both in spectra.values()]
            yield SpectrumAverage(
                sides, list(spectra), list(axes[0]), (_lists(x), _lists(y)), findings
            )


def _lists(values: Values) -> Any:
    return np.where(np.isnan(values), None, values.round(3)).tolist()  # type: ignore[call-overload]
