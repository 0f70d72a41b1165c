"""A form for a whole protocol, generated from its schema, so a new parameter needs no page.

It is one form because the parts refer to each other: renaming a condition also changes the
primary outcome. The form only gathers text; the schema judges it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.forms import BoundField
from pydantic import BaseModel

from frontend.pages.design.parameters import Parameter, label_for, parameters_of
from workers.protocols.files import build_protocol
from workers.protocols.protocol import Protocol

_SPARE_ROWS = 2


def note_field() -> forms.CharField:
    return forms.CharField(
        label="Why this change?",
        max_length=300,
        required=False,
        help_text="Kept with the version. Every member of the study can read it.",
    )


@dataclass
class Group:
    """A section of the protocol as the template lays it out."""

    title: str
    description: str = ""
    switch: BoundField | None = None  # for a section that can be left out
    fields: list[BoundField] = field(default_factory=list)
    rows: list[list[BoundField]] = field(default_factory=list)
    groups: list["Group"] = field(default_factory=list)


class ProtocolForm(forms.Form):
    note = note_field()

    def __init__(self, *data: Any, protocol: Protocol, instruments: Mapping[str, str]) -> None:
        super().__init__(*data)
        self._current = protocol.model_dump(mode="json")
        self._instruments = instruments
        self.layout = Group("General")
        self._add_section(self.layout, Protocol, self._current, "")

    def protocol(self) -> Protocol:
        return build_protocol(self._read_section(Protocol, self._current, ""))

    def _add_section(
        self, group: Group, section: type[BaseModel], values: dict[str, Any], prefix: str
    ) -> None:
        for parameter in parameters_of(section):
            name, value = prefix + parameter.name, values.get(parameter.name, parameter.default)
            if parameter.section is None:
                group.fields.append(self._add_field(name, parameter, value))
                continue
            inner = Group(label_for(parameter.name), parameter.description)
            group.groups.append(inner)
            if parameter.shape == "list":
                for number, row in enumerate([*(value or ()), *[None] * _SPARE_ROWS]):
                    inner.rows.append(self._add_row(parameter.section, row, f"{name}.{number}."))
                continue
            if parameter.optional:
                self.fields[name] = forms.BooleanField(
                    label="Use this", required=False, initial=value is not None
                )
                inner.switch = self[name]
            self._add_section(inner, parameter.section, value or {}, f"{name}.")

    def _add_row(
        self, section: type[BaseModel], values: dict[str, Any] | None, prefix: str
    ) -> list[BoundField]:
        return [
            self._add_field(prefix + each.name, each, (values or {}).get(each.name, each.default))
            for each in parameters_of(section)
        ]

    def _add_field(self, name: str, parameter: Parameter, value: Any) -> BoundField:
        choices = (
            [("", "—"), *self._instruments.items()] if parameter.name == "instrument" else None
        )
        self.fields[name] = parameter.form_field(value, choices)
        return self[name]

    def _read_section(
        self, section: type[BaseModel], before: dict[str, Any], prefix: str
    ) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for parameter in parameters_of(section):
            name = prefix + parameter.name
            old = before.get(parameter.name)
            if parameter.section is None:
                values[parameter.name] = parameter.read(self.cleaned_data[name], name)
            elif parameter.shape == "list":
                count = len(old or ()) + _SPARE_ROWS
                values[parameter.name] = self._read_rows(parameter.section, name, count)
            elif parameter.optional and not self.cleaned_data[name]:
                values[parameter.name] = None
            else:
                values[parameter.name] = self._read_section(
                    parameter.section, old or {}, f"{name}."
                )
        return values

    def _read_rows(self, section: type[BaseModel], name: str, count: int) -> list[dict[str, Any]]:
        """A row counts if its first cell is filled."""
        first = parameters_of(section)[0].name
        return [
            self._read_section(section, {}, f"{name}.{number}.")
            for number in range(count)
            if self.cleaned_data[f"{name}.{number}.{first}"]
        ]
