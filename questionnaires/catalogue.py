"""Reading instrument definitions: the built-in ones, and those that a study writes."""

from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from questionnaires.documents import Document, Path
from questionnaires.errors import InputError
from questionnaires.instrument import Instrument
from questionnaires.references import find_faults
from questionnaires.tables import fold

_FOLDER = files("questionnaires") / "instruments"


def builtin_ids() -> list[str]:
    names = (entry.name for entry in _FOLDER.iterdir())
    return sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml"))


def builtin_instruments() -> dict[str, Instrument]:
    return {name: builtin_instrument(name) for name in builtin_ids()}


def builtin_instrument(name: str) -> Instrument:
    """The instrument of this id, however it is capitalised or hyphenated."""
    ids = builtin_ids()
    for known in ids:
        if fold(known) == fold(name):
            return _load(known)
    close = get_close_matches(name.lower(), ids, n=2, cutoff=0.5)
    hint = f"Did you mean {' or '.join(close)}? " if close else ""
    raise InputError(
        "unknown-instrument",
        f"There is no instrument “{name}”. {hint}The built-in ones are: {', '.join(ids)}.",
    )


@cache
def _load(instrument_id: str) -> Instrument:
    return parse_instrument((_FOLDER / f"{instrument_id}.yaml").read_text(encoding="utf-8"))


def parse_instrument(text: str) -> Instrument:
    """A checked instrument from YAML. The error lists each fault on a line of its own."""
    document = Document(text)
    faults: list[tuple[Path, str]]
    try:
        instrument = Instrument.model_validate(document.data)
    except ValidationError as error:
        # A list whose only entry is faulty is also reported as too short, which would mislead.
        details = [e for e in error.errors() if e["type"] != "too_short" or not e["input"]]
        faults = [(detail["loc"], _explain(detail)) for detail in details or error.errors()]
    else:
        faults = list(find_faults(instrument))
    if faults:
        lines = [f"{document.locate(path)}: {fault}." for path, fault in faults[:20]]
        raise InputError("invalid-instrument", "\n".join(lines))
    return instrument


def _explain(error: ErrorDetails) -> str:
    key = error["loc"][-1] if error["loc"] else ""
    match error["type"]:
        case "missing":
            return f"“{key}” is missing"
        case "extra_forbidden":
            return (
                f"“{key}” is not a known key. Check its spelling, and inside {{ }} put quotes "
                "round text that holds a comma"
            )
        case "union_tag_invalid" | "union_tag_not_found":
            return "kind must be choice, checkboxes, rating, number or text"
        case "string_pattern_mismatch" if key == "[key]":
            return f"“{error['input']}” is not an id, or a language code such as en or pt-br"
        case "string_pattern_mismatch":
            return (
                f"“{error['input']}” is not a valid id. An instrument's has small letters, digits "
                "and hyphens; any other has letters, digits and underscores"
            )
        case "tuple_type":
            return "expected a list, such as [a, b]"
    message = error["msg"].removeprefix("Value error, ")
    return message[0].lower() + message[1:]
