"""Faults that no single field shows: ids that lead nowhere, or to the wrong kind of thing."""

from collections.abc import Iterator

from questionnaires.documents import Path
from questionnaires.errors import InputError
from questionnaires.instrument import Instrument, Item, Score, Section
from questionnaires.scales import Choice, Numeric
from questionnaires.tables import fold

Faults = Iterator[tuple[Path, str]]

# A row of an imported table says whose answers it holds under these names.
_RESERVED = {"participant", "condition", "timestamp"}


def find_faults(instrument: Instrument) -> Faults:
    earlier: dict[str, Item] = {}
    for s, section in enumerate(instrument.sections):
        if section.id in [other.id for other in instrument.sections[:s]]:
            yield ("sections", s, "id"), f"another section is called “{section.id}”"
        yield from ((("sections", s), fault) for fault in _section(section, earlier))
        for i, item in enumerate(section.items):
            path = ("sections", s, "items", i)
            yield from (((*path, key), fault) for key, fault in _item(instrument, item, earlier))
            earlier[item.id] = item
    if any(item.scale not in instrument.scales for item in earlier.values()):
        return
    for r, rule in enumerate(instrument.rules):
        for name in rule.items:
            if name not in earlier or not isinstance(instrument.scale_of(name), Numeric):
                yield ("rules", r, "items"), f"“{name}” is not a rating or number item"
    for name, setting in instrument.settings.items():
        if not setting.min <= setting.value <= setting.max:
            yield ("settings", name), "the value is not between min and max"
    for name, scales in instrument.forms.items():
        for id_, scale in scales.items():
            if not isinstance(instrument.scales.get(id_), Numeric) or not isinstance(
                scale, Numeric
            ):
                yield ("forms", name, id_), "a form replaces a rating or number scale by another"
    for s, score in enumerate(instrument.scores):
        yield from ((("scores", s), f) for f in _score(instrument, score, instrument.scores[:s]))


def _section(section: Section, earlier: dict[str, Item]) -> Iterator[str]:
    if sum(map(bool, (section.items, section.pairs_of, section.ranks_conditions))) != 1:
        yield "give exactly one of items, pairs_of and ranks_conditions"
    if section.pairs_of and (len(set(section.pairs_of)) < max(2, len(section.pairs_of))):
        yield "pairs_of needs two or more different items"
    if section.pairs_of and not section.prompt:
        yield "pairs_of needs a prompt, which is asked of each pair"
    for name in section.pairs_of:
        if name not in earlier or len(name) > 30:
            yield f"“{name}” is not an earlier item with an id of at most 30 characters"


def _item(
    instrument: Instrument, item: Item, earlier: dict[str, Item]
) -> Iterator[tuple[str, str]]:
    if fold(item.id) in map(fold, earlier):
        yield "id", f"another item is called “{item.id}”"
    if fold(item.id) in _RESERVED or item.id.startswith(("weight_", "rank_")) or "_vs_" in item.id:
        yield "id", f"“{item.id}” is reserved, as are weight_…, rank_… and …_vs_…"
    if item.scale not in instrument.scales:
        yield "scale", f"there is no scale “{item.scale}” among: {', '.join(instrument.scales)}"
    if item.show_if is None:
        return
    if item.show_if.item not in earlier:
        yield "show_if", f"“{item.show_if.item}” is not an earlier item"
    elif scale := instrument.scales.get(earlier[item.show_if.item].scale):
        for answer in item.show_if.answers:
            try:
                scale.check(answer)
            except InputError:
                yield "show_if", f"“{answer}” is not an answer to “{item.show_if.item}”"


def _score(instrument: Instrument, score: Score, earlier: tuple[Score, ...]) -> Iterator[str]:
    names = (*score.items, *score.reversed)
    if score.id in [other.id for other in earlier]:
        yield f"another score is called “{score.id}”"
    if len(set(names)) < len(names):
        yield "an item is listed twice; list a reversed item under reversed only"
    if not names and not score.scores:
        yield "give the items or scores that it is made from"
    for name in score.scores:
        if name not in [other.id for other in earlier if other.method != "category"]:
            yield f"“{name}” is not an earlier numeric score"
    for name in names:
        if name not in instrument.items:
            yield f"there is no item “{name}”"
            continue
        scale = instrument.scale_of(name)
        if score.method != "laterality":
            if scale.bounds() is None:
                yield f"“{name}” cannot be scored: use a rating, a number, or options with values"
        elif not (
            isinstance(scale, Choice)
            and scale.kind == "choice"
            and all(option.ticks for option in scale.options)
        ):
            yield f"every option of “{name}” needs ticks"
    if score.method in ("weighted", "laterality") and (score.reversed or score.scores):
        yield f"a {score.method} score takes items only"
    if score.method == "weighted" and score.items not in [s.pairs_of for s in instrument.sections]:
        yield "a weighted score needs a section whose pairs_of lists the same items in this order"
    if score.method == "category":
        yield from _levels(instrument, score)


def _levels(instrument: Instrument, score: Score) -> Iterator[str]:
    if len(score.scores) != 1 or score.items or len(score.levels) < 2:
        yield "a category is made from one earlier score and has two or more levels"
    numbers = []
    for level in score.levels:
        limits = [limit for limit in (level.below, level.up_to) if limit is not None]
        if len(limits) != (level is not score.levels[-1]):
            yield "every level but the last needs one of below and up_to, and the last has neither"
        for limit in limits:
            if not isinstance(limit, str):
                numbers.append(limit)
            elif limit.removeprefix("-") not in instrument.settings:
                yield f"there is no setting “{limit}”"
    if numbers != sorted(numbers):
        yield "list the levels from lowest to highest"
