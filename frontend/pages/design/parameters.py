"""One parameter of the protocol's schema as a form field, and back."""

from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from django import forms
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from workers.issues import Refusal

_UNITS = {"hz": "Hz", "s": "s", "ms": "ms", "uv": "µV"}
_WORDS = {"n": "number of", "sfreq": "sampling rate", "merd": "mERD"}
_ACRONYMS = {"asr", "csp", "erd", "ersp", "fbcsp", "ica", "knn", "lda", "svm"}


def label_for(name: str) -> str:
    """`erd_span_s` as "ERD span (s)"."""
    words = name.split("_")
    unit = f" ({_UNITS[words.pop()]})" if len(words) > 1 and words[-1] in _UNITS else ""
    text = " ".join(word.upper() if word in _ACRONYMS else _WORDS.get(word, word) for word in words)
    return (text if text[1:2].isupper() else text[0].upper() + text[1:]) + unit


@dataclass(frozen=True)
class Parameter:
    name: str
    description: str
    default: Any
    optional: bool
    shape: Literal["switch", "text", "list", "mapping"]
    choices: tuple[Any, ...]
    section: type[BaseModel] | None  # where it holds a section, or a list of them

    def form_field(self, value: Any, choices: list[tuple[str, str]] | None = None) -> forms.Field:
        options: dict[str, Any] = {
            "label": label_for(self.name),
            "help_text": self.description,
            "required": False,
        }
        if self.shape == "switch":
            return forms.BooleanField(initial=value, **options)
        if self.choices:
            choices = [(each, str(each).replace("_", " ")) for each in self.choices]
            choices = [("", "—"), *choices] if self.optional else choices
        if choices:
            return forms.ChoiceField(choices=choices, initial=value, **options)
        if self.name == "description":
            options["widget"] = forms.Textarea({"rows": 2})
        return forms.CharField(initial=self._as_text(value), **options)

    def _as_text(self, value: Any) -> str:
        if value is None or self.shape == "text":
            return "" if value is None else str(_whole(value))
        flow = yaml.safe_dump(
            _whole(value), default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6
        )
        return flow.strip()[1:-1]

    def read(self, entered: Any, key: str) -> Any:
        if entered == "" and self.optional:
            return None
        if self.shape not in ("list", "mapping"):
            return entered
        is_list = self.shape == "list"
        try:
            flow = f"[{entered}]" if is_list else f"{{{entered}}}"
            if not any(isinstance(token, yaml.AliasToken) for token in yaml.scan(flow)):
                return yaml.load(flow, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            pass
        example = "8, 12" if is_list else "alpha: [8, 12], beta: [13, 30]"
        raise Refusal("invalid-protocol", f"{key} cannot be read. Write it as in: {example}")


def _whole(value: Any) -> Any:
    """8.0 as 8, at any depth."""
    if isinstance(value, list):
        return [_whole(each) for each in value]
    if isinstance(value, dict):
        return {key: _whole(each) for key, each in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value


@cache
def parameters_of(section: type[BaseModel]) -> list[Parameter]:
    fields = section.model_fields.items()
    return [_parameter(name, info) for name, info in fields if name != "format_version"]


def _parameter(name: str, info: FieldInfo) -> Parameter:
    kind: Any = info.annotation
    optional = False
    while (origin := get_origin(kind)) in (Annotated, Union, UnionType):
        optional |= NoneType in get_args(kind)
        kind = get_args(kind)[0]
    inner = get_args(kind)[0] if origin is tuple else kind
    shapes: dict[Any, Any] = {bool: "switch", tuple: "list", dict: "mapping"}
    default = None if info.is_required() else info.get_default(call_default_factory=True)
    return Parameter(
        name=name,
        description=info.description or "",
        default=to_jsonable_python(default),
        optional=optional,
        shape=shapes.get(origin or kind, "text"),
        choices=get_args(kind) if origin is Literal else (),
        section=inner if isinstance(inner, type) and issubclass(inner, BaseModel) else None,
    )
