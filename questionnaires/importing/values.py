"""From a cell to an answer. Options are matched by label or declared value, never by position."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from questionnaires.errors import InputError
from questionnaires.parts import Answer, say
from questionnaires.scales import Choice, FreeText, Numeric, Scale, typed_number
from questionnaires.tables import fold, is_missing
from questionnaires.tables.cells import decimal_marks

_NUMBER_WITH_LABEL = re.compile(r"(-?\d+)(?:\s*[-–=:.,)(]\s*|\s+)([^\W\d].*)", re.S)
_LABEL_WITH_NUMBER = re.compile(r"([^\W\d].*?)\s*\(([-+]?\d+)\)", re.S)
_TICKED = {"1": True, "checked": True, "true": True, "0": False, "unchecked": False, "false": False}


def labels_of(scale: Scale) -> Iterator[tuple[str, Answer]]:
    """Each text that stands for an answer on this scale, in any of its languages."""
    if isinstance(scale, Choice):
        for option in scale.options:
            value = [] if option.value is None else [str(option.value)]
            for label in (option.id, *option.label.values(), *option.aliases, *value):
                yield label, option.id
    elif isinstance(scale, Numeric):
        for point, text in scale.labels.items():
            yield from ((label, point) for label in text.values())
        for point, aliases in scale.aliases.items():
            yield from ((alias, point) for alias in aliases)


def _keys(label: str) -> tuple[str | float, ...]:
    """A number keeps its sign, and “<5” is tried as written before it is folded to equal “>5”."""
    number = typed_number(label)
    if number is not None:
        return (number,)
    exact = " ".join(label.casefold().split())
    return (exact, fold(label)) if any(map(str.isalpha, label)) else (exact,)


class CellReader:
    """Reads the cells of one scale. `meanings` explains a table's own codes and labels."""

    def __init__(self, scale: Scale, meanings: Mapping[str, str]) -> None:
        self._scale = scale
        self._answers: dict[str | float, set[str | float]] = defaultdict(set)
        for label, answer in labels_of(scale):
            for key in _keys(label):
                assert not isinstance(answer, list)
                self._answers[key].add(answer)
        self._meanings = {_keys(cell)[-1]: meaning for cell, meaning in meanings.items()}

    def read(self, cell: str) -> Answer | None:
        scale = self._scale
        if isinstance(scale, FreeText):
            return scale.check(cell) if cell else None
        if scale.kind == "checkboxes" and self._labelled(cell) is None and not is_missing(cell):
            return scale.check(self._several(cell)) or None
        answer = self._one(cell)
        return None if answer is None else scale.check(answer)

    def read_checkboxes(self, boxes: Sequence[tuple[str, str]]) -> Answer | None:
        """From REDCap's one column per option: each option's code or label, and its cell."""
        chosen = []
        for option, cell in boxes:
            ticked = False if is_missing(cell) else _TICKED.get(cell.casefold())
            if ticked is None and fold(cell) != fold(option):
                raise InputError("not-a-tick", f"Give 1 or 0 for option {option}, not “{cell}”.")
            if ticked is not False:
                try:
                    chosen.append(self._one(option))
                except InputError as error:
                    raise InputError("not-a-tick", f"Option {option} is ticked. {error}") from None
        return self._scale.check(chosen) if chosen else None

    def _one(self, cell: str) -> str | float | None:
        meaning = self._meanings.get(_keys(cell)[-1])
        if meaning == "":
            return None
        if meaning is not None and (answer := self._labelled(meaning)) is not None:
            return answer
        if (answer := self._labelled(cell)) is not None or is_missing(cell):
            return answer
        if isinstance(self._scale, Choice):
            labels = ", ".join(say(option.label, "en") for option in self._scale.options)
            codes = " A number could be a position in any order." if decimal_marks(cell) else ""
            raise InputError("not-an-option", f"It is none of: {labels}.{codes}")
        assert isinstance(self._scale, Numeric)
        raise InputError("not-an-option", f"Give {self._scale.expectation()}.")

    def _labelled(self, cell: str) -> str | float | None:
        if (answer := self._look_up(cell)) is not None:
            return answer
        if match := _NUMBER_WITH_LABEL.fullmatch(cell):
            number, label = match.groups()
        elif match := _LABEL_WITH_NUMBER.fullmatch(cell):
            label, number = match.groups()
        else:
            return None
        answer = self._look_up(label)
        if not isinstance(self._scale, Numeric):
            return answer
        if answer is not None:  # a form that numbers its labels the other way round is no match
            return answer if answer == float(number) else None
        units = map(fold, self._scale.unit.values())
        return float(number) if self._scale.kind == "rating" or fold(label) in units else None

    def _look_up(self, label: str) -> str | float | None:
        for key in _keys(label):
            if isinstance(key, float) and isinstance(self._scale, Numeric):
                # With three digits after it, a comma may be a thousands separator.
                doubtful = "," in label and len(decimal_marks(label)) == 2
                return None if doubtful and self._scale.max >= 1000 else key
            if len(answers := self._answers.get(key, set())) == 1:
                return next(iter(answers))
        return None

    def _several(self, cell: str) -> list[str]:
        """Google Forms joins the ticked labels with commas, and a label may hold one itself."""
        pieces, chosen = re.split("[,;]", cell)[:200], []
        while pieces:
            ends = range(len(pieces), 0, -1)
            end = next((e for e in ends if self._look_up(",".join(pieces[:e]).strip())), 1)
            if (answer := self._one(",".join(pieces[:end]).strip())) is not None:
                chosen.append(str(answer))
            pieces = pieces[end:]
        return chosen
