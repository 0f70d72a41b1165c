"""What staff forms share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from workers.issues import Refusal

F = TypeVar("F", bound=forms.BaseForm)


class FormRenderer(TemplatesSetting):
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


def bind(form: type[F], request: HttpRequest, **options: Any) -> F:
    """The form, filled from the request if that is a POST."""
    if request.method == "POST":
        return form(request.POST, request.FILES, **options)
    return form(**options)


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Turn a domain function's refusal into the form's error, so that what was typed stays."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(None, refusal.message)
