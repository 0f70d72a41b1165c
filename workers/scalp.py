"""Where 10-05 electrodes lie on an ideal spherical head, worked out from their names.

x points to the right ear, y to the nose and z to Cz; Fpz, T7, Oz and T8 lie on the equator.
Drawing and simulating need no more than this, and so need not wait for MNE to load.
"""

import math
import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

_ROWS = "N NFP FP AFP AF AFF F FFC FC FCC C CCP CP CPP P PPO PO POO O OI I".split()  # noqa: SIM905
_TEMPORAL_ROWS = {"FFT": "FFC", "FT": "FC", "FTT": "FCC", "T": "C", "TTP": "CCP", "TP": "CP"}
_TEMPORAL_ROWS["TPP"] = "CPP"
_ALIASES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "A1": "T9", "A2": "T10"}
_ALIASES |= {"M1": "TP9", "M2": "TP10"}
_NAME = re.compile(r"([A-Z]+?)(?:Z|([1-9]|10)(H?))")
_TEN_PERCENT = 22.5  # degrees of arc from nasion to inion


@cache
def sphere_position(name: str) -> tuple[float, float, float] | None:
    """The electrode on the unit sphere, or None if the name is not a 10-05 name."""
    parts = _NAME.fullmatch(_ALIASES.get(name.upper(), name.upper()))
    row = _TEMPORAL_ROWS.get(parts[1], parts[1]) if parts else ""
    if not parts or row not in _ROWS:
        return None
    back = (_ROWS.index(row) - _ROWS.index("C")) / 2  # 10 % steps behind Cz
    number = int(parts[2] or 0)
    out = (number + 1) // 2 - (0.5 if parts[3] else 0)  # 10 % steps from the midline
    if abs(back) >= 4:  # these rows run round the head, not over it
        point = _on_sphere(abs(back) * _TEN_PERCENT, 18 * out if back < 0 else 180 - 18 * out)
    elif out >= 4:
        point = _on_sphere(out * _TEN_PERCENT, 90 + 18 * back)
    else:
        middle = _on_sphere(abs(back) * _TEN_PERCENT, 0 if back < 0 else 180)
        point = _along_row(middle, _on_sphere(90, 90 + 18 * back), out / 4)
    x, y, z = point.tolist()
    return (-x if number % 2 else x, y, z)


def map_position(name: str) -> tuple[float, float] | None:
    """The electrode seen from above, nose up, with the equator at radius 1."""
    position = sphere_position(name)
    if position is None:
        return None
    x, y, z = position
    radius = math.acos(max(-1.0, min(1.0, z))) / (math.pi / 2)
    azimuth = math.atan2(x, y)
    return (radius * math.sin(azimuth), radius * math.cos(azimuth))


def _on_sphere(from_cz: float, from_nose: float) -> NDArray[np.float64]:
    polar, azimuth = np.radians([from_cz, from_nose])
    return np.array(
        [np.sin(polar) * np.sin(azimuth), np.sin(polar) * np.cos(azimuth), np.cos(polar)]
    )


def _along_row(
    middle: NDArray[np.float64], end: NDArray[np.float64], share: float
) -> NDArray[np.float64]:
    """Walk along the circle through a row's midline electrode and its two ends."""
    up = middle - end * (0, 1, 1)
    up /= np.linalg.norm(up)
    radius = middle @ up
    centre = middle - radius * up
    angle = share * math.atan2(end[0], (end - centre) @ up)
    return centre + radius * (math.cos(angle) * up + math.sin(angle) * np.array([1, 0, 0]))
