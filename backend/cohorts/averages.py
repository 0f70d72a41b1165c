"""Means of maps, spectra and error surfaces, which need every session's stored files.

These are what a worker computes. They are plain values, kept as JSON.
"""

from dataclasses import dataclass

from pydantic import TypeAdapter

from workers.statistics.findings import Finding

Grid = list[list[float | None]]


@dataclass(frozen=True)
class Mean:
    """Over the participants who have it, for each channel or classifier."""

    condition: str  # empty for the difference between the primary outcome's two conditions
    n: list[int]
    values: list[Grid]


@dataclass(frozen=True)
class ClusterFinding:
    channel: str
    frequencies_hz: tuple[float, float]
    times_s: tuple[float, float]
    finding: Finding


@dataclass(frozen=True)
class ErspAverage:
    task: str
    channels: list[str]
    frequencies_hz: list[float]
    times_s: list[float]
    means: list[Mean]  # grids are (frequencies, times), in dB
    clusters: list[ClusterFinding]  # the largest at each channel, and all that are significant
    significant: list[list[list[int]]]  # (channels, frequencies, times): 1 in such a cluster


@dataclass(frozen=True)
class SpectrumAverage:
    """Two spectra of the same people. Each side is a class and a condition."""

    sides: tuple[tuple[str, str], tuple[str, str]]
    channels: list[str]
    frequencies_hz: list[float]
    means: tuple[Grid, Grid]  # (channels, frequencies), in dB
    findings: list[list[Finding]]


@dataclass(frozen=True)
class SurfaceAverage:
    contrast: str
    classifiers: list[str]
    windows_ms: list[int]
    feature_counts: list[int]
    means: list[Mean]  # grids are (windows, feature counts)


@dataclass(frozen=True)
class Search:
    """What the decoder search settled on for one contrast in one condition."""

    contrast: str
    condition: str
    n: int
    windows_ms: dict[str, int]  # each value that won, with its participants, commonest first
    feature_counts: dict[str, int]
    classifiers: dict[str, int]
    band_shares: dict[str, float]  # of the chosen features; the mean over participants


@dataclass(frozen=True)
class Averages:
    results: list[str]  # the ids of those that went in
    ersp: list[ErspAverage]
    spectra: list[SpectrumAverage]
    surfaces: list[SurfaceAverage]
    searches: list[Search]
    mismatched: int  # sessions with an array on other axes than the rest, which was left out


_JSON = TypeAdapter(Averages)


def dump_averages(averages: Averages) -> bytes:
    return _JSON.dump_json(averages)


def parse_averages(content: bytes) -> Averages:
    return _JSON.validate_json(content)
