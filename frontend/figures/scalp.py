"""Heads seen from above, nose up."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frontend.figures.colours import DIVERGING, INK, MUTED, PAPER
from frontend.figures.plots import Panel, Spec, colour_axis, panels, plain, rounded
from workers.scalp import map_position

_HEAD = 1.15  # radius of the outline; Fpz, T7 and Oz lie at 1
_REACH = 0.36  # how far past the outermost electrodes the colour goes
_GRID = np.linspace(-1.25, 1.25, 26)
HEAD_X: Spec = {"visible": False, "fixedrange": True, "range": [-1.4, 1.4], "constrain": "domain"}
HEAD_Y: Spec = {**HEAD_X, "scaleanchor": "x"}


def head_outline() -> list[Spec]:
    """Shapes for a plot with the axes HEAD_X and HEAD_Y."""
    common = {"xref": "x", "yref": "y", "line": {"color": MUTED, "width": 1.5}}
    circle = {"x0": -_HEAD, "x1": _HEAD, "y0": -_HEAD, "y1": _HEAD}
    return [
        {"type": "circle", **circle, **common},
        {"type": "path", "path": "M-0.16,1.14L0,1.33L0.16,1.14", **common},
    ]


def scalp_maps(
    maps: Mapping[str, ArrayLike],
    channels: Sequence[str],
    unit: str,
    *,
    columns: int = 6,
    limit: float | None = None,
) -> Spec | None:
    """One head for each title, on one colour scale about zero. Values follow `channels`.

    None if fewer than three of the channels have a known place.
    """
    places = {at: place for at, name in enumerate(channels) if (place := map_position(name))}
    if len(places) < 3 or not maps:
        return None
    points = np.array(list(places.values()))
    names = [plain(channels[at]) for at in places]
    values = np.array([np.asarray(row, dtype=float)[list(places)] for row in maps.values()])
    limit = limit or float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
    shapes = [_surround(points), *head_outline()]
    heads = [
        Panel(title, [_field(points, row), _electrodes(points, names, row)], shapes)
        for title, row in zip(maps, values, strict=True)
    ]
    scale = colour_axis(unit, DIVERGING, -limit, limit)
    return panels(
        heads,
        HEAD_X,
        HEAD_Y,
        columns=columns,
        height=160,
        min_width=100,
        shared=False,
        coloraxis=scale,
    )


def interpolate(points: NDArray[Any], values: NDArray[Any], at: NDArray[Any]) -> NDArray[Any]:
    """A smooth surface through `values` at `points` (n, 2), never beyond their range."""

    def kernel(these: NDArray[Any]) -> NDArray[Any]:
        multiquadric = np.hypot(np.linalg.norm(these[:, None] - points, axis=-1), 0.25)
        return np.column_stack([multiquadric, np.ones(len(these))])

    system = np.vstack([kernel(points), [*np.ones(len(points)), 0]])
    weights = np.linalg.lstsq(system, np.append(values, 0), rcond=None)[0]
    return np.clip(kernel(at) @ weights, values.min(), values.max())


def _field(points: NDArray[Any], values: NDArray[Any]) -> Spec:
    known = np.isfinite(values)
    cells = np.stack(np.meshgrid(_GRID, _GRID), axis=-1).reshape(-1, 2)
    field = (
        interpolate(points[known], values[known], cells) if known.any() else cells[:, 0] * np.nan
    )
    step = float(_GRID[1] - _GRID[0])
    return {
        "type": "heatmap",
        "z": rounded(field.reshape(len(_GRID), -1), 2),
        **{"x0": float(_GRID[0]), "y0": float(_GRID[0]), "dx": step, "dy": step},
        "zsmooth": "best",
        "coloraxis": "coloraxis",
        "hoverinfo": "skip",
    }


def _electrodes(points: NDArray[Any], names: list[str], values: NDArray[Any]) -> Spec:
    inside = _within(points, _HEAD - 0.04)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": rounded(inside[:, 0]),
        "y": rounded(inside[:, 1]),
        "text": names,
        "customdata": rounded(values, 2),
        "marker": {"color": INK, "size": 4 if len(names) <= 32 else 2.5},
        "hovertemplate": "%{text}: %{customdata}<extra></extra>",
    }


def _surround(points: NDArray[Any]) -> Spec:
    """Covers the field outside the head, and wherever no electrode is near enough to vouch."""
    angles = np.linspace(0, 2 * np.pi, 37)
    outwards = np.column_stack([np.sin(angles), np.cos(angles)])
    hull = points[(outwards @ points.T).argmax(axis=1)] + _REACH * outwards
    # In even steps, so that the stretches which are pulled back onto the head follow its curve.
    along = np.r_[0, np.linalg.norm(np.diff(hull, axis=0), axis=1).cumsum()]
    steps = np.linspace(0, along[-1], 72)
    edge = np.column_stack([np.interp(steps, along, side) for side in hull.T])
    hole = "L".join(f"{x:.3f},{y:.3f}" for x, y in _within(edge, _HEAD))
    path = f"M-1.4,-1.4L1.4,-1.4L1.4,1.4L-1.4,1.4ZM{hole}Z"
    cover = {"fillcolor": PAPER, "fillrule": "evenodd", "line": {"width": 0}}
    return {"type": "path", "path": path, "xref": "x", "yref": "y", **cover}


def _within(points: NDArray[Any], radius: float) -> NDArray[Any]:
    return points / np.maximum(1, np.linalg.norm(points, axis=1, keepdims=True) / radius)
