"""What staff say about a table that they import."""

import hashlib
from typing import Any

from django import forms

from backend.access.rules import Permission, visible
from backend.answers.imports.answers import AnswerImport
from backend.answers.imports.participants import ListImport
from backend.answers.imports.plan import read_upload
from backend.answers.instruments import instruments_of
from backend.models import Site, Study, User
from questionnaires.importing.sheet import Hints
from questionnaires.tables import Table

AS_FOUND = "?"  # the value of a column's or a label's list that staff have not touched


class ImportForm(forms.Form):
    file = forms.FileField(
        label="Table",
        help_text="CSV, TSV or xlsx, also as Google Forms, Qualtrics and REDCap export them.",
    )
    site = forms.ModelChoiceField(Site.objects.none(), required=False)
    date_order = forms.ChoiceField(
        label="Dates",
        required=False,
        choices=[
            ("", "As the table shows"),
            ("day-first", "Day first"),
            ("month-first", "Month first"),
        ],
    )
    sheet = forms.CharField(label="Sheet of a workbook", max_length=100, required=False)
    encoding = forms.CharField(max_length=30, required=False, help_text="Such as cp1250.")

    field_order = ["file", "site"]
    rare = ("date_order", "sheet", "encoding")
    basis = ""

    def __init__(self, *data: Any, user: User, study: Study, **options: Any) -> None:
        super().__init__(*data, **options)
        site: Any = self.fields["site"]
        site.queryset = visible(user, Site, Permission.RUN_VISITS).filter(study=study)
        site.empty_label = "As the table shows"

    def clean_file(self) -> bytes:
        return read_upload(self.cleaned_data["file"])

    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.rare]

    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.rare]

    def keep_choices_for(self, table: Table) -> bool:
        """Choices of column and label outlive a corrected cell, but not a change of headers."""
        about = self.cleaned_data.get("instrument"), table.columns
        self.basis = hashlib.sha256(repr(about).encode()).hexdigest()
        return bool(self.chosen("column-") or self.chosen("label-"))

    def chosen(self, prefix: str) -> dict[str, str]:
        if not self.basis or self.data.get("basis") != self.basis:
            return {}
        return {
            name.removeprefix(prefix): self.data[name]
            for name in self.data
            if name.startswith(prefix) and self.data[name] != AS_FOUND
        }

    def common(self, form: str = "") -> dict[str, Any]:
        given = self.cleaned_data
        hints = Hints(
            form, self.chosen("column-"), self.chosen("label-"), given["encoding"], given["sheet"]
        )
        order = given["date_order"] or None
        return {"data": given["file"], "site": given["site"], "date_order": order, "hints": hints}

    def request(self) -> Any:
        return ListImport(**self.common())


class AnswerImportForm(ImportForm):
    instrument = forms.ChoiceField(label="Questionnaire")
    condition = forms.ChoiceField(required=False, help_text="For one that follows each session.")
    scale = forms.ChoiceField(label="Scale of the ratings", required=False)

    field_order = ["instrument", "file", "site", "condition", "scale"]

    def __init__(self, *data: Any, user: User, study: Study, **options: Any) -> None:
        super().__init__(*data, user=user, study=study, **options)
        known, protocol = instruments_of(study), study.protocol
        schedule = [entry for entry in protocol.schedule if entry.instrument in known]
        self.scales = {entry.instrument: known[entry.instrument].forms for entry in schedule}
        lists: Any = self.fields
        lists["instrument"].choices = [
            (f"{e.instrument} {e.when}", f"{e.instrument}, {e.when.replace('_', ' ')}")
            for e in schedule
        ]
        lists["condition"].choices = [("", "As the table shows")] + [
            (condition.id, condition.label or condition.id) for condition in protocol.conditions
        ]
        lists["scale"].choices = [("", "The usual one")] + [
            (form, f"{form} ({name})") for name, known in self.scales.items() for form in known
        ]
        if not any(self.scales.values()):
            del self.fields["scale"]

    def request(self) -> AnswerImport:
        instrument, when = self.cleaned_data["instrument"].split()
        form = self.cleaned_data.get("scale", "") if self.scales[instrument] else ""
        condition = self.cleaned_data["condition"]
        return AnswerImport(
            instrument=instrument, when=when, condition=condition, **self.common(form)
        )
