"""The parts that plots are put together from. figures.js adds the theme."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frontend.figures.colours import MUTED, translucent

Spec = dict[str, Any]

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;"})


def plain(text: object) -> str:
    """Text that Plotly shows as it is, rather than reading tags or %{...} in it."""
    return str(text).translate(_ENTITIES)


def rounded(values: ArrayLike, decimals: int = 3) -> Any:
    """Nested lists for JSON, with None where a value is not finite."""
    array = np.round(np.asarray(values, dtype=float), decimals)
    return (array if np.isfinite(array).all() else np.ma.masked_invalid(array)).tolist()


def axis(title: str = "", **options: Any) -> Spec:
    return {"title": {"text": plain(title)}, **options}


def category_axis(title: str = "", **options: Any) -> Spec:
    """An axis of labels, even if they look like numbers or dates."""
    return axis(title, **{"type": "category", "showgrid": False, **options})


def colour_axis(title: str, scale: Any, low: float, high: float) -> Spec:
    """The layout's `coloraxis`, shared by the traces that say "coloraxis": "coloraxis"."""
    bar = {"title": {"text": plain(title), "side": "right"}}
    return {"colorscale": scale, "cmin": low, "cmax": high, "colorbar": bar}


def rule(*, x: float | None = None, y: float | None = None, label: str = "") -> Spec:
    """A dashed line across the plot, at `x` or at `y`."""
    line = {"color": MUTED, "width": 1, "dash": "dash"}
    shape = {"type": "line", "line": line, **_extent(x=(x, x), y=(y, y))}
    if label:
        font = {"size": 11, "color": MUTED}
        shape["label"] = {"text": plain(label), "textposition": "end", "font": font}
    return shape


def shade(
    *,
    x: tuple[float, float] | None = None,
    y: tuple[float, float] | None = None,
    colour: str = MUTED,
) -> Spec:
    """A band behind the traces, over a range of `x` or of `y`."""
    fill = {"fillcolor": translucent(colour, 0.16), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", **fill, **_extent(x=x or (None, None), y=y or (None, None))}


def plot(traces: Sequence[Spec], x: Spec, y: Spec, *, height: int = 320, **layout: Any) -> Spec:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, "height": height, **layout}}


@dataclass(frozen=True)
class Panel:
    title: str
    traces: Sequence[Spec]
    shapes: Sequence[Spec] = ()


def panels(
    parts: Sequence[Panel],
    x: Spec,
    y: Spec,
    *,
    columns: int = 3,
    height: int = 220,
    min_width: int = 200,
    shared: bool = True,
    **layout: Any,
) -> Spec:
    """Small plots, each `height` pixels tall, that the browser wraps to the width it has.

    With `shared`, they have the same ranges and zoom together. A name is in the legend once.
    """
    traces, shapes, titles = [], [], []
    named: set[str] = set()
    if shared:  # given a range for one axis, Plotly would leave the other, matched one at -1 to 4
        x, y = (each if "range" in each else {"autorange": True, **each} for each in (x, y))
    for number, part in enumerate(parts, 1):
        suffix = str(number) if number > 1 else ""
        x_id, y_id = f"x{suffix}", f"y{suffix}"
        linked = shared and number > 1
        layout[f"xaxis{suffix}"] = {**x, "anchor": y_id} | ({"matches": "x"} if linked else {})
        layout[f"yaxis{suffix}"] = {**y, "anchor": x_id} | ({"matches": "y"} if linked else {})
        if "scaleanchor" in y:
            layout[f"yaxis{suffix}"]["scaleanchor"] = x_id
        for trace in part.traces:
            name = trace.get("name", "")
            legend = {"legendgroup": name, "showlegend": name not in named} if name else {}
            traces.append({"showlegend": False, **legend, **trace, "xaxis": x_id, "yaxis": y_id})
            named.add(name)
        shapes += [
            {**shape, "xref": x_id + shape["xref"][1:], "yref": y_id + shape["yref"][1:]}
            for shape in part.shapes
        ]
        place = {"xref": f"{x_id} domain", "yref": f"{y_id} domain", "x": 0.5, "y": 1}
        title = plain(part.title).replace("\n", "<br>")
        titles.append({"text": title, "yanchor": "bottom", "showarrow": False, **place})
    grid = {"count": len(parts), "columns": columns, "height": height, "minWidth": min_width}
    grid["titleLines"] = max((part.title.count("\n") + 1 for part in parts), default=1)
    layout |= {"shapes": shapes, "annotations": titles, "meta": {"panels": grid}}
    return {"data": traces, "layout": layout}


def _extent(**ranges: tuple[float | None, float | None]) -> Spec:
    extent: Spec = {}
    for name, (start, end) in ranges.items():
        if start is None or end is None:
            extent |= {f"{name}ref": f"{name} domain", f"{name}0": 0, f"{name}1": 1}
        else:
            extent |= {f"{name}ref": name, f"{name}0": float(start), f"{name}1": float(end)}
    return extent
