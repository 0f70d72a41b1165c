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
    """(channels, samples). Values that are no number are bridged, and count as gaps."""
    precise = stream.values.dtype.itemsize > 4 or stream.values.dtype == np.int32
    data = np.zeros((len(names), len(stream.values)), np.float64 if precise else np.float32)
    bridged, blank, issues = np.zeros(len(stream.values), dtype=bool), [], []
    nowhere = ~usable(stream.values[:, next(iter(names))])
    for column in names:
        nowhere[nowhere] = ~usable(stream.values[nowhere, column])
    for row, (column, name) in enumerate(names.items()):
        values = stream.values[:, column]
        sound = usable(values)
        if not sound.any() or (~sound & ~nowhere).mean() > _MOST_MISSING:
            blank.append(name)
            continue
        if not sound.all():
            values = np.interp(np.arange(len(values)), np.flatnonzero(sound), values[sound])
            bridged |= ~sound
        data[row] = values * scales[row]
    edges = np.flatnonzero(np.diff(bridged, prepend=False, append=False)).reshape(-1, 2).tolist()
    gaps = [Gap((start + stop) // 2, 0.0, (stop - start + 1) // 2 / sfreq) for start, stop in edges]
    if blank:
        message = f"{listed(blank)}: many values are not numbers, so they are treated as flat."
        issues.append(Issue("missing-values", message))
    if gaps:
        message = (
            f"{counted(int(bridged.sum()), 'sample')} in {counted(len(gaps), 'place')} had values "
            "that are not numbers. They count as gaps."
        )
        issues.append(Issue("missing-values", message))
    return data, gaps, issues


def _plausible(microvolts: float) -> bool:
    return _PLAUSIBLE_UV[0] <= microvolts <= _PLAUSIBLE_UV[1]
