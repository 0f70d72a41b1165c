"""The EEG's values as finite microvolts."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue
from workers.reading.recording import Gap
from workers.reading.signals import Trace, typical_amplitude, usable
from workers.reading.streams import Stream
from workers.reading.units import MICROVOLTS, unit_name
from workers.reading.wording import counted, listed

# Microvolts RMS in 2-35 Hz. Units are a thousandfold apart, so at most one of them fits.
_PLAUSIBLE_UV = (0.5, 400.0)
_MOST_MISSING = 0.2
_OFFSET_UV = 1000.0  # electrodes this far from zero never reach it all at once
_BRIEF_S = 0.02
_MOST_BRIDGED = 0.05  # share of the samples; beyond it, even brief holes are gaps


def likely_unit(declared: str | None, amplitude: float) -> str | None:
    """The unit that makes the amplitude that of an EEG, or else the declared one.

    Nanovolts are never inferred: raw counts and loose electrodes look just the same.
    """
    fitting = (
        u for u in (declared, "uV", "mV", "V") if u and _plausible(amplitude * MICROVOLTS[u])
    )
    return next(fitting, declared)


def declared_unit(stream: Stream, columns: list[int]) -> str | None:
    units = Counter(filter(None, (unit_name(stream.channels[i].unit) for i in columns)))
    return units.most_common(1)[0][0] if units else None


def microvolt_scales(
    stream: Stream, traces: list[Trace], columns: list[int], given: str | float | None
) -> tuple[NDArray[np.float64], list[Issue]]:
    """Microvolts per stored unit for each of the columns."""
    amplitude = typical_amplitude([traces[column] for column in columns])
    declared, issues = declared_unit(stream, columns), []
    relative = np.ones(len(columns))
    if given is None:
        given = likely_unit(declared, amplitude) or "uV"
        if declared is None:
            message = f"The file gives no unit of voltage. Judged by amplitude, it is {given}."
            issues.append(Issue("unit-assumed", message, "note" if given == "uV" else "warning"))
        elif given != declared:
            message = (
                f"The file's unit is {declared}, which would make the EEG "
                f"{amplitude * MICROVOLTS[declared]:.2g} uV. It was read as {given}. Confirm this "
                "as unit in the set-up."
            )
            issues.append(Issue("unit-corrected", message))
        else:
            own = [unit_name(stream.channels[column].unit) or declared for column in columns]
            relative = np.array([MICROVOLTS[unit] for unit in own]) / MICROVOLTS[declared]
    scale = MICROVOLTS[given] if isinstance(given, str) else given
    if amplitude and not _plausible(amplitude * scale):
        message = (
            f"After a high-pass the signal is {amplitude * scale:.3g} uV, where EEG is about 5 to "
            "50 uV. The unit is wrong, or the electrodes were off. Give the unit, or the "
            "microvolts per count, in the set-up."
        )
        issues = [Issue("implausible-amplitude", message)]
    return scale * relative, issues


def finite_microvolts(
    stream: Stream, names: dict[int, str], scales: NDArray[np.float64], sfreq: float
) -> tuple[NDArray[np.floating], list[Gap], list[Issue]]:
    """(channels, samples). Missing values are bridged and, unless they are brief, count as gaps."""
    precise = stream.values.dtype.itemsize > 4 or stream.values.dtype == np.int32
    data = np.zeros((len(names), len(stream.values)), np.float64 if precise else np.float32)
    bridged, blank = np.zeros(len(stream.values), dtype=bool), []
    nowhere = _empty_samples(stream.values, list(names), scales)
    for row, (column, name) in enumerate(names.items()):
        values = stream.values[:, column]
        sound = usable(values) & ~nowhere
        if not sound.any() or (~sound & ~nowhere).mean() > _MOST_MISSING:
            blank.append(name)
            continue
        if not sound.all():
            values = np.interp(np.arange(len(values)), np.flatnonzero(sound), values[sound])
            bridged |= ~sound
        data[row] = values * scales[row]
    gaps, issues = _holes(bridged, sfreq)
    if blank:
        message = f"{listed(blank)}: many values are not numbers, so they are treated as flat."
        issues.append(Issue("missing-values", message))
    return data, gaps, issues


def _empty_samples(
    values: NDArray, columns: list[int], scales: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Samples with no number at all, or the zeros that some drivers send for a lost packet."""
    glance = values[:: -(-len(values) // 1000), columns]
    levels = np.median(np.abs(np.where(usable(glance), glance, 0)), axis=0) * scales
    zero_is_empty = np.median(levels) > _OFFSET_UV
    empty = np.arange(len(values))
    for column in columns:
        found = values[empty, column]
        empty = empty[~usable(found) | (zero_is_empty & (found == 0))]
    return np.bincount(empty, minlength=len(values)) > 0


def _holes(bridged: NDArray[np.bool_], sfreq: float) -> tuple[list[Gap], list[Issue]]:
    edges = np.flatnonzero(np.diff(bridged, prepend=False, append=False)).reshape(-1, 2)
    if not len(edges):
        return [], []
    lengths = edges[:, 1] - edges[:, 0]
    brief = lengths <= _BRIEF_S * sfreq
    brief &= lengths[brief].sum() <= _MOST_BRIDGED * len(bridged)
    gaps = [
        Gap((start + stop) // 2, 0.0, (stop - start + 1) // 2 / sfreq)
        for start, stop in edges[~brief].tolist()
    ]
    fate = f"Counted as gaps: {counted(len(gaps), 'place')}." if gaps else "They were bridged."
    message = (
        f"Values are missing from {counted(int(lengths.sum()), 'sample')} in "
        f"{counted(len(edges), 'place')}. {fate}"
    )
    return gaps, [Issue("missing-values", message, "warning" if gaps else "note")]


def _plausible(microvolts: float) -> bool:
    return _PLAUSIBLE_UV[0] <= microvolts <= _PLAUSIBLE_UV[1]
