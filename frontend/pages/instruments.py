"""A study's instruments: trying them, defining its own, and changing their conventions."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.answers import instruments as domain
from backend.answers.responses import try_answers
from backend.answers.scores import change_settings, with_study_settings
from backend.models import Study
from frontend.forms import bind, refusals_shown_on
from frontend.questions import FormView, score_rows
from questionnaires.catalogue import builtin_ids
from questionnaires.instrument import Instrument
from questionnaires.parts import say
from questionnaires.scoring import score_answers

_STARTER = """\
id: alertness
version: 1
title: {en: How awake you are, pt-br: Quão alerta você está}

scales:
  amount:
    kind: rating
    min: 1
    max: 5
    labels:
      1: {en: Not at all, pt-br: Nem um pouco}
      5: {en: Very, pt-br: Muito}

sections:
  - id: now
    items:
      - id: awake
        scale: amount
        prompt:
          en: How awake do you feel?
          pt-br: Quão alerta você se sente?

scores:
  - id: alertness
    label: Alertness
    method: mean
    direction: higher
    items: [awake]
"""


class DefinitionForm(forms.Form):
    text = forms.CharField(
        label="Definition, in YAML",
        strip=False,
        widget=forms.Textarea({"rows": 30, "class": "code", "spellcheck": "false"}),
        help_text="A saved version never changes. docs/instruments.md lists every key.",
    )


class SettingsForm(forms.Form):
    def __init__(self, *data: Any, instrument: Instrument) -> None:
        super().__init__(*data)
        for name, setting in instrument.settings.items():
            self.fields[name] = forms.FloatField(
                label=say(setting.label, "en"),
                initial=f"{setting.value:g}",
                min_value=setting.min,
                max_value=setting.max,
            )


def instruments(request: PageRequest, study: Study) -> HttpResponse:
    schedule, wordings = study.protocol.schedule, list(study.wordings.all())
    rows = [
        {
            "id": name,
            "title": say(instrument.title, "en"),
            "own": name not in builtin_ids(),
            "moments": [e.when.replace("_", " ") for e in schedule if e.instrument == name],
            "wordings": [f"{w.name} ({w.language})" for w in wordings if w.instrument == name],
        }
        for name, instrument in domain.instruments_of(study).items()
    ]
    rows.sort(key=lambda row: not row["moments"])
    return render(request, "instruments/list.html", {"rows": rows})


def show_instrument(request: PageRequest, study: Study, instrument: str) -> HttpResponse:
    defined = with_study_settings(study, domain.instrument_of(study, instrument))
    wordings = list(study.wordings.filter(instrument=defined.id))
    languages = list(
        dict.fromkeys([*dict(settings.LANGUAGES), *defined.title, *(w.language for w in wordings)])
    )
    language = request.GET.get("language", "")
    view = FormView(domain.as_asked(study, defined), language if language in languages else "en")
    context = {
        "instrument": defined,
        "own": defined.id not in builtin_ids(),
        "scores": score_rows(defined, {}),
        "settings_form": SettingsForm(instrument=defined),
        "wordings": [(w, len(defined.items.keys() - w.texts.keys())) for w in wordings],
        "languages": languages,
        "view": view,
        "trial": _try(view, request.POST) if request.method == "POST" else None,
    }
    return render(request, "instruments/instrument.html", context)


def _try(view: FormView, data: QueryDict) -> list[dict[str, Any]] | None:
    """The scores of answers that were given in a preview, or None if they have faults."""
    view.answers = view.posted(data)
    answers, view.faults = try_answers(view.instrument, view.answers)
    scores = score_rows(view.instrument, score_answers(view.instrument, answers))
    return None if view.faults else scores


def define_instrument(request: PageRequest, study: Study) -> HttpResponse:
    earlier = [o for o in study.own_instruments.all() if o.instrument == request.GET.get("from")]
    form = bind(
        DefinitionForm, request, initial={"text": earlier[-1].text if earlier else _STARTER}
    )
    view, trial, action = None, None, request.POST.get("action")
    if form.is_valid():
        text = form.cleaned_data["text"].replace("\r\n", "\n")
        with refusals_shown_on(form):
            if action == "save":
                own = domain.define_instrument(request.user, study, text)
                messages.success(request, "Saved. It is asked once the protocol schedules it.")
                return redirect("instrument", study.pk, own.instrument)
            view = FormView(domain.as_asked(study, domain.check_own_instrument(text)), "en")
            trial = _try(view, request.POST) if action == "try" else None
    return render(request, "instruments/define.html", {"form": form, "view": view, "trial": trial})


def scoring_settings(request: PageRequest, study: Study, instrument: str) -> HttpResponse:
    defined = domain.instrument_of(study, instrument)
    form = SettingsForm(request.POST, instrument=defined)
    if form.is_valid():
        change_settings(request.user, study, defined, form.cleaned_data)
        messages.success(request, "Saved. Earlier responses have been scored again.")
    for name, errors in form.errors.items():
        messages.error(request, f"{form[name].label}: {errors[0]}")
    return redirect("instrument", study.pk, defined.id)


VIEW, MANAGE = Permission.VIEW, Permission.MANAGE
_ONE = "studies/<uuid:study>/instruments/<str:instrument>/"
urlpatterns = [
    route("studies/<uuid:study>/instruments/", instruments, name="instruments", get=VIEW),
    route(
        "studies/<uuid:study>/define-instrument/",
        define_instrument,
        name="define-instrument",
        get=MANAGE,
        post=MANAGE,
    ),
    route(_ONE, show_instrument, name="instrument", get=VIEW, post=VIEW),
    route(f"{_ONE}settings/", scoring_settings, name="scoring-settings", post=MANAGE),
]
