"""Importing answers and participant lists.

htmx sends the form again at each change and swaps only the preview, so the chosen file stays in
the browser and is never stored on the server.
"""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.answers.imports.answers import import_answers, plan_answers
from backend.answers.imports.participants import import_list, plan_list
from backend.answers.imports.plan import Plan
from backend.models import Study
from frontend.forms import bind, refusals_shown_on
from frontend.pages.imports.forms import AnswerImportForm, ImportForm
from frontend.pages.imports.preview import preview


def answers(request: PageRequest, study: Study) -> HttpResponse:
    return _page(request, study, "answers", AnswerImportForm, plan_answers, import_answers)


def participants(request: PageRequest, study: Study) -> HttpResponse:
    return _page(request, study, "participants", ImportForm, plan_list, import_list)


def _page(
    request: PageRequest,
    study: Study,
    kind: str,
    form_class: type[ImportForm],
    plan: Callable[..., Plan[Any]],
    save: Callable[..., Plan[Any]],
) -> HttpResponse:
    initial = {"site": request.GET.get("site")}
    form = bind(form_class, request, user=request.user, study=study, initial=initial)
    context: dict[str, Any] = {"form": form, "kind": kind}
    if form.is_valid():
        with refusals_shown_on(form):
            planned = plan(request.user, study, form.request())
            if form.keep_choices_for(planned.table):
                planned = plan(request.user, study, form.request())
            context |= preview(planned, form)
            if fingerprint := request.POST.get("save"):
                saved = save(request.user, study, form.request(), fingerprint)
                messages.success(request, f"Rows imported: {len(saved.entries)}.")
                url = reverse("participants", args=[study.pk])
                return HttpResponseClientRedirect(url) if request.htmx else redirect(url)
    return render(request, "imports/preview.html" if request.htmx else "imports/page.html", context)


RUN, _IMPORT = Permission.RUN_VISITS, "studies/<uuid:study>/import/"
urlpatterns = [
    route(f"{_IMPORT}answers/", answers, name="import-answers", get=RUN, post=RUN),
    route(f"{_IMPORT}participants/", participants, name="import-participants", get=RUN, post=RUN),
]
