"""Protocols as YAML: reading, writing, and errors that name the line, the key and the cure."""

import difflib
import functools
from pathlib import Path
from types import MappingProxyType
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from workers.issues import Refusal
from workers.protocols.protocol import FORMAT_VERSION, Protocol

_BUILTIN = ("third-arm", "neurow", "progressive")
_LONGEST_TEXT = 200_000
_MOST_FAULTS = 5
_NULLS = {"null", "Null", "NULL", "~"}
_CURES = {
    "string_pattern_mismatch": "start with a letter, and use only letters, digits and _",
    "tuple_type": "give a list, as in [a, b]",
    "model_type": "give keys and values, or {} for the defaults",
    "dict_type": "give keys and values, as in {name: value}",
    "float_parsing": "give a number, with a point for decimals and no unit",
    "int_parsing": "give a whole number",
    "bool_parsing": "give true or false",
}

_Key = tuple[str, ...]


@functools.cache
def _builtin(name: str) -> Protocol:
    return _read(Path(__file__).with_name(f"{name}.yaml"))


def builtin_protocols() -> MappingProxyType[str, Protocol]:
    """The protocols that come with Rolandic, by name. The first is the default."""
    return MappingProxyType({name: _builtin(name) for name in _BUILTIN})


def load_protocol(name_or_path: str | Path) -> Protocol:
    """A built-in protocol by its name, or one's own from a YAML file."""
    if isinstance(name_or_path, str) and name_or_path.lower() in _BUILTIN:
        return _builtin(name_or_path.lower())
    try:
        return _read(Path(name_or_path))
    except OSError as error:
        raise Refusal(
            "invalid-protocol",
            f"The protocol {name_or_path} cannot be opened ({error.strerror}). "
            f"Give a YAML file or one of {', '.join(_BUILTIN)}.",
        ) from None


def parse_protocol(text: str) -> Protocol:
    if len(text) > _LONGEST_TEXT:
        raise _invalid("it is far too long to be one")
    lines: dict[_Key, int] = {}
    try:
        for token in yaml.scan(text):
            if isinstance(token, yaml.AliasToken):
                line = token.start_mark.line + 1
                raise _invalid(f"line {line} uses the alias *{token.value}; write the value out")
        root = yaml.compose(text, yaml.BaseLoader)
        values = None if root is None else _plain(root, (), lines)
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}" if error.problem_mark else "it"
        raise _invalid(
            f"{where} is not YAML ({error.problem}). Indent with spaces, close every bracket, "
            "and put quotes round text that holds a colon"
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise _invalid("it is not YAML text") from None
    return _validate(values, lines)


def build_protocol(values: object) -> Protocol:
    """A protocol from stored JSON, or from a form's or a request's values."""
    return _validate(values, {})


def dump_protocol(protocol: Protocol) -> str:
    """YAML that reads back to an equal protocol, with every parameter written out."""
    values = protocol.model_dump(mode="json")
    heading = {key: values[key] for key in ("format_version", "name", "title", "description")}
    values["analysis"] = {key: part for key, part in values["analysis"].items() if part is not None}
    return yaml.dump(heading | values, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


class _Dumper(yaml.SafeDumper):
    """Lists of plain values stay on one line, and nothing becomes an alias."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_sequence(
        self, tag: str, sequence: Any, flow_style: bool | None = None
    ) -> yaml.SequenceNode:
        inline = not any(isinstance(item, dict) for item in sequence)
        return super().represent_sequence(tag, sequence, inline)


def _read(path: Path) -> Protocol:
    with path.open("rb") as file:
        content = file.read(4 * _LONGEST_TEXT + 4)
    try:
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        return parse_protocol(content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError:
        return parse_protocol(content.decode("cp1252", errors="replace"))


def _plain(node: yaml.Node, key: _Key, lines: dict[_Key, int]) -> Any:
    """Scalars stay text for the schema to read: YAML would make `010` eight and `no` False."""
    line = lines.setdefault(key, node.start_mark.line + 1)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*key, str(index)), lines) for index, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        mapping: dict[str, Any] = {}
        for name, value in node.value:
            line = name.start_mark.line + 1
            if not isinstance(name, yaml.ScalarNode):
                raise _invalid(f"the key at line {line} needs quotes round it")
            if name.value in mapping:
                raise _invalid(f"line {line} gives {name.value} a second time; keep one")
            lines[(*key, name.value)] = line
            mapping[name.value] = _plain(value, (*key, name.value), lines)
        return mapping
    quoted = isinstance(node, yaml.ScalarNode) and node.style
    return None if node.value in _NULLS and not quoted else node.value


def _validate(values: object, lines: dict[_Key, int]) -> Protocol:
    if not isinstance(values, dict):
        raise _invalid("it must be a list of keys and values, such as `name: my-study`")
    version = str(values.get("format_version", FORMAT_VERSION))
    if version.isdecimal() and float(version) > FORMAT_VERSION:
        raise _invalid(
            f"it has format_version {version}, and this Rolandic reads up to {FORMAT_VERSION}. "
            "Install a newer Rolandic"
        )
    try:
        return Protocol.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
        # A list whose only item is wrong is also reported as too short, which misleads.
        inner = {fault["loc"][:end] for fault in faults for end in range(len(fault["loc"]))}
        causes = [_explain(fault, lines) for fault in faults if fault["loc"] not in inner]
        raise _invalid(". ".join(causes[:_MOST_FAULTS])) from None


def _explain(fault: ErrorDetails, lines: dict[_Key, int]) -> str:
    key = tuple(str(part) for part in fault["loc"] if part != "[key]")
    cure = _CURES.get(fault["type"]) or fault["msg"].replace("Input should", "should")
    if fault["type"] == "value_error":
        # A check across keys starts its message with the key at fault.
        cure = fault["msg"].removeprefix("Value error, ")
        named, colon, rest = cure.partition(": ")
        if colon and " " not in named:
            key, cure = (*key, *named.split(".")), rest
    elif fault["type"] == "extra_forbidden":
        known = _keys_of(key[:-1])
        close = difflib.get_close_matches(key[-1], known, n=1)
        advice = f"did you mean {close[0]}" if close else f"choose from {', '.join(known)}"
        cure = f"there is no such key; {advice}"
    elif fault["type"] == "missing":
        cure = "is missing; add it"
    elif fault["type"] in ("too_short", "too_long"):
        cure = (
            cure.removeprefix("Tuple ").removeprefix("Dictionary ").replace(" after validation", "")
        )
    line = next((lines[key[:end]] for end in range(len(key), 0, -1) if key[:end] in lines), None)
    path = "".join(f"[{int(part) + 1}]" if _is_index(part) else f".{part}" for part in key)
    return f"{f'Line {line}, ' if line else ''}{path.lstrip('.') or 'protocol'}: {cure}"


def _is_index(part: str) -> bool:
    return part.isdecimal() and len(part) < 6


def _keys_of(key: _Key) -> list[str]:
    """The keys that the section at this place may have."""
    section: type[BaseModel] = Protocol
    for part in key:
        if part in section.model_fields:
            section = _section_in(section.model_fields[part].annotation) or section
    return list(section.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if inner := get_args(annotation):
        return next(filter(None, map(_section_in, inner)), None)
    is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_section else None


def _invalid(reason: str) -> Refusal:
    return Refusal("invalid-protocol", f"The protocol cannot be used: {reason}.")
