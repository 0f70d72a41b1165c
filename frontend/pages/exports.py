"""Snapshots and exports."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.cohorts.choice import read_choice
from backend.cohorts.views import compute_view
from backend.exports import requests, snapshots
from backend.exports.averages import request_snapshot_averages
from backend.models import Export, Snapshot, Study
from frontend.forms import bind, refusals_shown_on
from frontend.pages.dashboard import board_context

_PER_PAGE = 20
_BADGES = {
    "queued": ("Waiting", "info"),
    "building": ("Building", "info"),
    "failed": ("Failed", "bad"),
    "cancelled": ("Cancelled", ""),
    "ready": ("Ready", "good"),
    "withheld": ("Withheld", "warning"),
    "erased": ("Erased", "warning"),
}


class ExportForm(forms.Form):
    kind = forms.ChoiceField(
        label="Format", choices=Export.Kind, initial=Export.Kind.REPORT, widget=forms.RadioSelect
    )
    snapshot = forms.ModelChoiceField(
        Snapshot.objects.none(), required=False, empty_label="The study as it is now"
    )

    def __init__(self, *data: Any, study: Study, **options: Any) -> None:
        super().__init__(*data, **options)
        self.fields["snapshot"].queryset = study.snapshots.defer("frame")  # type: ignore[attr-defined]


class FreezeForm(forms.Form):
    name = forms.CharField(max_length=120, help_text="Such as “First submission”.")


def exports(request: PageRequest, study: Study) -> HttpResponse:
    form = bind(ExportForm, request, study=study, initial={"snapshot": request.GET.get("snapshot")})
    if form.is_valid():
        with refusals_shown_on(form):
            requests.request_export(request.user, study, **form.cleaned_data)
            return redirect("exports", study.pk)
    return _page(request, study, form, FreezeForm())


def freeze(request: PageRequest, study: Study) -> HttpResponse:
    form = FreezeForm(request.POST)
    if form.is_valid():
        with refusals_shown_on(form):
            snapshot = snapshots.freeze(request.user, study, form.cleaned_data["name"])
            messages.success(request, f"The study is frozen as “{snapshot}”.")
            return redirect("exports", study.pk)
    return _page(request, study, ExportForm(study=study), form)


def _page(
    request: PageRequest, study: Study, export_form: ExportForm, freeze_form: FreezeForm
) -> HttpResponse:
    listed = requests.with_states(study.exports.all())
    page = Paginator(listed, _PER_PAGE).get_page(request.GET.get("page"))
    states = [(export, *requests.state_of(export)) for export in page]
    frozen = snapshots.with_departures(study.snapshots.select_related("protocol_version"))
    context = {
        "export_form": export_form,
        "freeze_form": freeze_form,
        "page": page,
        "exports": [(export, state, why, *_BADGES[state]) for export, state, why in states],
        "under_way": any(state in ("queued", "building") for _, state, _ in states),
        "snapshots": [(each, snapshots.describe_departures(each)) for each in frozen],
    }
    template = "exports/lists.html" if request.htmx else "exports/exports.html"
    return render(request, template, context)


def download(request: PageRequest, export: Export) -> HttpResponseBase:
    return requests.download_export(request.user, export)


def delete(request: PageRequest, export: Export) -> HttpResponse:
    requests.delete_export(request.user, export)
    messages.success(request, "The export is deleted.")
    return redirect("exports", export.study_id)


def show_snapshot(request: PageRequest, snapshot: Snapshot) -> HttpResponse:
    choice = read_choice(request.GET.lists())
    view = compute_view(snapshots.load_snapshot(snapshot, choice), choice)
    samples = [group.sample for group in view.groups if view.wants_averages]
    asked = [request_snapshot_averages(snapshot, view, sample) for sample in samples]
    context = board_context(view, [each.averages for each in asked if each.averages]) | {
        "snapshot": snapshot,
        "warnings": snapshots.snapshot_notices(snapshot),
        "averaging": [each.job for each in asked if each.job],
    }
    return render(request, "exports/snapshot.html", context)


EXPORT, MANAGE = Permission.EXPORT, Permission.MANAGE
urlpatterns = [
    route("studies/<uuid:study>/exports/", exports, name="exports", get=EXPORT, post=EXPORT),
    route("studies/<uuid:study>/freeze/", freeze, name="freeze", post=MANAGE),
    route("exports/<uuid:export>/download/", download, name="download-export", get=EXPORT),
    route("exports/<uuid:export>/delete/", delete, name="delete-export", post=MANAGE),
    route("snapshots/<uuid:snapshot>/", show_snapshot, name="snapshot", get=EXPORT),
]
