"""The audit log's page."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.models import AuditEntry, Study
from backend.studies import audit_log
from frontend.forms import DateInput


class AuditFilter(forms.Form):
    action = forms.ChoiceField(required=False)
    actor = forms.ChoiceField(label="By", required=False)
    site = forms.ChoiceField(required=False)
    participant = forms.CharField(label="Participant's code", max_length=40, required=False)
    since = forms.DateField(label="From", required=False, widget=DateInput)
    until = forms.DateField(label="To", required=False, widget=DateInput)

    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        self.study, entries = study, study.audit_entries
        actions = entries.order_by("action").values_list("action", flat=True).distinct()
        actors = entries.exclude(actor=None).order_by("actor__email").distinct()
        choices: dict[str, Any] = {
            "action": [(action, _in_words(action)) for action in actions],
            "actor": actors.values_list("actor", "actor__email"),
            "site": study.sites.values_list("pk", "name"),
        }
        for name, options in choices.items():
            self.fields[name].choices = [("", "Any"), *options]  # type: ignore[attr-defined]

    def entries(self) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return AuditEntry.objects.none()
        return audit_log.find_entries(self.study, **self.cleaned_data)


def _in_words(action: str) -> str:
    return action.replace(".", " ").replace("_", " ").capitalize()


def log(request: PageRequest, study: Study) -> HttpResponse:
    form = AuditFilter(request.GET, study)
    page = Paginator(form.entries(), 100).get_page(request.GET.get("page"))
    rows = [
        {
            "entry": entry,
            "action": _in_words(entry.action),
            "participant": audit_log.describe_participant(entry),
            "detail": audit_log.describe_detail(entry),
        }
        for entry in page
    ]
    return render(request, "studies/audit.html", {"form": form, "page": page, "rows": rows})


def export(request: PageRequest, study: Study) -> HttpResponse:
    text = audit_log.export_entries(request.user, study, AuditFilter(request.GET, study).entries())
    return HttpResponse(
        text.encode("utf-8-sig"),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, "audit.csv")},
    )


urlpatterns = [
    route("studies/<uuid:study>/audit/", log, name="audit", get=Permission.MANAGE),
    route("studies/<uuid:study>/audit.csv", export, name="audit-export", get=Permission.MANAGE),
]
