"""A set-up: what a site says once about its equipment."""

from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from workers.issues import Refusal
from workers.reading.electrodes import normalise_channel
from workers.reading.markers import normalise_marker
from workers.reading.units import unit_name

_LONGEST_TEXT = 200_000
_NULLS = {"", "~", "null"}

_Name = Annotated[str, Field(min_length=1, max_length=200)]


class Setup(BaseModel):
    """Every key is optional: a file with sound metadata needs none."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )

    eeg_stream: _Name | None = Field(None, description="A stream's name, name/type, or id.")
    marker_stream: _Name | None = Field(None, description="A stream's name, name/type, or id.")
    channels: tuple[_Name | None, ...] | None = Field(
        None, min_length=1, max_length=1024, description="Names by position; null is not EEG."
    )
    unit: Literal["V", "mV", "uV", "nV"] | float | None = Field(
        None, description="The unit of the stored numbers, or microvolts per count."
    )
    mains_hz: float | None = Field(None, ge=40, le=70)
    markers: dict[_Name, _Name] = Field(default_factory=dict, description="Marker to class.")
    marker_offset_s: float = Field(
        0.0, ge=-60, le=60, description="Added to a marker's time to reach time zero."
    )

    @field_validator("channels")
    @classmethod
    def _name_each_electrode_once(
        cls, channels: tuple[str | None, ...] | None
    ) -> tuple[str | None, ...] | None:
        if channels is None:
            return None
        names = tuple(
            normalise_channel(name) if name and name.lower() != "none" else None
            for name in channels
        )
        given = [name for name in names if name]
        if not given:
            raise ValueError("name at least one channel")
        if twice := sorted({name for name in given if given.count(name) > 1}):
            raise ValueError(f"{', '.join(twice)} is given more than once")
        return names

    @field_validator("unit", mode="before")
    @classmethod
    def _read_unit(cls, unit: Any) -> str | float | None:
        if unit is None:
            return None
        if name := unit_name(str(unit)):
            return name
        try:
            if 1e-9 <= (microvolts := float(str(unit))) <= 1e9:
                return microvolts
        except ValueError:
            pass
        raise ValueError("give V, mV, uV, nV or a positive number of microvolts per count")

    @field_validator("markers", mode="before")
    @classmethod
    def _normalise_markers(cls, markers: Any) -> dict[str, Any]:
        if not isinstance(markers or {}, dict):
            raise ValueError('give each marker its class, as in {"769": LH, "770": RH}')
        normal: dict[str, Any] = {}
        for marker, task in (markers or {}).items():
            if normal.setdefault(normalise_marker(marker), task) != task:
                raise ValueError(f"marker {normalise_marker(marker)} is given two classes")
        return normal


def build_setup(values: object) -> Setup:
    """A set-up from a form's or a request's values, or a refusal that names each wrong key."""
    if not isinstance(values, dict):
        raise _invalid("it must be a list of keys and values, such as `unit: uV`")
    try:
        blank = [key for key in Setup.model_fields if values.get(key) in (None, "")]
        return Setup.model_validate({k: v for k, v in values.items() if k not in blank})
    except ValidationError as error:
        raise _invalid("; ".join(_explain(fault) for fault in error.errors()[:5])) from None


def parse_setup(text: str) -> Setup:
    if len(text) > _LONGEST_TEXT:
        raise _invalid("it is far too long to be one")
    try:
        if any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text)):
            raise _invalid("it uses a YAML alias (*name); write the value out")
        root = yaml.compose(text, yaml.BaseLoader)
        return build_setup({} if root is None else _plain(root) or {})
    except yaml.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise _invalid(f"it is not YAML{line} ({error.problem})") from None
    except (yaml.YAMLError, RecursionError):
        raise _invalid("it is not YAML text") from None


def load_setup(path: str | Path) -> Setup:
    with Path(path).open("rb") as file:
        content = file.read(4 * _LONGEST_TEXT)
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return parse_setup(text)


def dump_setup(setup: Setup) -> str:
    """YAML that `parse_setup` reads back to an equal set-up. Defaults are left out."""
    values = setup.model_dump(mode="json", exclude_defaults=True)
    if values.get("mains_hz", 0.5) % 1 == 0:
        values["mains_hz"] = int(values["mains_hz"])
    return "".join(
        yaml.safe_dump(
            {key: value},
            default_flow_style=None if isinstance(value, list) else False,
            allow_unicode=True,
        )
        for key, value in values.items()
    )


def _plain(node: yaml.Node) -> Any:
    """Scalars stay text: YAML's own guesses make a marker `on` True and `010` eight."""
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        mapping: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _invalid(f"the key at line {key.start_mark.line + 1} needs quotes round it")
            if key.value in mapping:
                raise _invalid(f"{key.value} is given twice")
            mapping[key.value] = _plain(value)
        return mapping
    quoted = isinstance(node, yaml.ScalarNode) and node.style
    return None if not quoted and node.value.lower() in _NULLS else node.value


def _explain(fault: Any) -> str:
    key = fault["loc"][0]
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a key of a set-up, which has {', '.join(Setup.model_fields)}"
    if fault["type"] == "tuple_type":
        return f"{key}: give a list, as in [C3, C4, null]"
    return f"{key}: {fault['msg'].removeprefix('Value error, ').replace('Input should', 'should')}"


def _invalid(reason: str) -> Refusal:
    return Refusal("invalid-setup", f"The set-up cannot be used: {reason}.")
