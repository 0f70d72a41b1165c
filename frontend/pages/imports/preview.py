"""A plan of an import as the page shows it: its rows, its columns and its unknown labels."""

from collections.abc import Iterator
from typing import Any

from backend.answers.imports.answers import AnswerPlan
from backend.answers.imports.plan import Plan
from frontend.pages.imports.forms import ImportForm
from questionnaires.parts import say
from questionnaires.scales import Choice, Numeric, Scale
from questionnaires.tables.table import shorten

_MOST_ROWS = 200
_MOST_LABELS = 60


def preview(plan: Plan[Any], form: ImportForm) -> dict[str, Any]:
    summaries = [entry.summary() for entry in plan.entries[:_MOST_ROWS]]
    headings = [h for h in next(iter(summaries), {}) if any(row[h] for row in summaries)]
    chosen = form.chosen("column-")
    return {
        "plan": plan,
        "headings": [heading.replace("_", " ") for heading in headings],
        "rows": [[summary[heading] for heading in headings] for summary in summaries],
        "columns": [(f"#{c.index + 1}", shorten(c.question or c.name)) for c in plan.table.columns],
        "targets": [
            {
                "name": target,
                "found": ", ".join(
                    shorten(c.question or c.name) for c in plan.sources.get(target, ())
                ),
                "chosen": chosen.get(target),
            }
            for target in plan.targets
        ],
        "labels": list(_labels(plan, form.chosen("label-")))
        if isinstance(plan, AnswerPlan)
        else [],
    }


def _labels(plan: AnswerPlan, chosen: dict[str, str]) -> Iterator[dict[str, Any]]:
    """The cells whose meaning staff have given, then those that still need one."""
    unknown = (f"{cell.scale}:{cell.value}" for cell in plan.rejected if cell.scale)
    for key in list(dict.fromkeys([*chosen, *unknown]))[: len(chosen) + _MOST_LABELS]:
        scale, _, cell = key.partition(":")
        if scale in plan.instrument.scales:
            options = _options(plan.instrument.scales[scale])
            yield {
                "key": key,
                "scale": scale,
                "cell": cell,
                "options": options,
                "chosen": chosen.get(key),
            }


def _options(scale: Scale) -> list[tuple[str, str]]:
    if isinstance(scale, Choice):
        return [(option.id, say(option.label, "en")) for option in scale.options]
    if isinstance(scale, Numeric) and scale.kind == "rating":
        return [(str(point), scale.describe(point, "en")) for point in scale.points()]
    return []
