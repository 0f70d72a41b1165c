"""A study's protocol: reading it, and editing it as a form or as YAML."""

import difflib

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.answers.instruments import instruments_of
from backend.models import ProtocolVersion, Study
from backend.studies.creation import change_study
from backend.studies.protocols import change_protocol
from frontend.forms import bind, refusals_shown_on
from frontend.pages.design.form import ProtocolForm, note_field
from frontend.pages.studies import StudyForm
from workers.measures import MEASURES
from workers.protocols.files import parse_protocol
from workers.protocols.protocol import Protocol


class YamlForm(forms.Form):
    text = forms.CharField(
        label="Protocol",
        strip=False,
        widget=forms.Textarea({"rows": 32, "class": "code", "spellcheck": "false"}),
    )
    note = note_field()


def overview(request: PageRequest, study: Study) -> HttpResponse:
    form = bind(StudyForm, request, initial={"name": study.name, "description": study.description})
    if form.is_valid():
        change_study(request.user, study, **form.cleaned_data)
        return redirect("design", study.pk)
    protocol, instruments = study.protocol, instruments_of(study)
    outcome = protocol.primary_outcome.measure
    context = {
        "form": form,
        "protocol": protocol,
        "outcome": MEASURES[outcome].label if outcome in MEASURES else outcome,
        "schedule": [
            (instruments[entry.instrument].title["en"], entry.when.replace("_", " "))
            for entry in protocol.schedule
        ],
        "steps": [
            type(protocol.analysis).model_fields[name].description
            for name in protocol.analysis.steps()
        ],
        "versions": study.protocol_versions.select_related("created_by"),
    }
    return render(request, "design/overview.html", context)


def edit(request: PageRequest, study: Study) -> HttpResponse:
    titles = {name: known.title["en"] for name, known in instruments_of(study).items()}
    form = bind(ProtocolForm, request, protocol=study.protocol, instruments=titles)
    if form.is_valid():
        with refusals_shown_on(form):
            return _save(request, study, form.protocol(), form.cleaned_data["note"])
    return render(request, "design/edit.html", {"form": form})


def edit_yaml(request: PageRequest, study: Study) -> HttpResponse:
    form = bind(YamlForm, request, initial={"text": study.protocol_version.text})
    if form.is_valid():
        with refusals_shown_on(form):
            protocol = parse_protocol(form.cleaned_data["text"])
            return _save(request, study, protocol, form.cleaned_data["note"])
    return render(request, "design/edit_yaml.html", {"form": form})


def _save(request: PageRequest, study: Study, protocol: Protocol, note: str) -> HttpResponse:
    version = change_protocol(request.user, study, protocol, note)
    messages.success(request, f"The study now follows version {version.number} of its protocol.")
    return redirect("design", study.pk)


def version(request: PageRequest, protocol_version: ProtocolVersion) -> HttpResponse:
    earlier = protocol_version.study.protocol_versions.filter(number__lt=protocol_version.number)
    changes: list[str] = []
    if previous := earlier.first():
        texts = (previous.text.splitlines(), protocol_version.text.splitlines())
        changes = list(difflib.unified_diff(*texts, lineterm=""))[2:]
    context = {"version": protocol_version, "changes": "\n".join(changes)}
    return render(request, "design/version.html", context)


def download(request: PageRequest, protocol_version: ProtocolVersion) -> HttpResponse:
    name = f"protocol-{protocol_version.number}.yaml"
    return HttpResponse(
        protocol_version.text,
        content_type="application/yaml; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


VIEW, MANAGE = Permission.VIEW, Permission.MANAGE
urlpatterns = [
    route("studies/<uuid:study>/design/", overview, name="design", get=VIEW, post=MANAGE),
    route("studies/<uuid:study>/design/edit/", edit, name="edit-design", get=MANAGE, post=MANAGE),
    route(
        "studies/<uuid:study>/design/yaml/",
        edit_yaml,
        name="edit-design-yaml",
        get=MANAGE,
        post=MANAGE,
    ),
    route("protocols/<uuid:protocol_version>/", version, name="protocol-version", get=VIEW),
    route("protocols/<uuid:protocol_version>/yaml/", download, name="protocol-yaml", get=VIEW),
]
