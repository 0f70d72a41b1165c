"""Asking for a permutation test, and watching it run."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from backend.access.routes import PageRequest
from backend.access.rules import Permission, may
from backend.analysis.results import load_document
from backend.analysis.scheduling import USUAL_PERMUTATIONS, request_permutation_test
from backend.jobs.queueing import OPEN_STATES
from backend.models import Job, Result, User
from workers.issues import Refusal


class PermutationForm(forms.Form):
    contrast = forms.ChoiceField()
    n_permutations = forms.TypedChoiceField(
        label="Shuffles",
        coerce=int,
        choices=[(n, f"{n} (smallest p {1 / (n + 1):.2g})") for n in (20, 100, 200, 1000)],
        initial=USUAL_PERMUTATIONS,
    )

    def __init__(self, contrasts: Iterable[str], data: Any = None) -> None:
        super().__init__(data)
        self.fields["contrast"] = forms.ChoiceField(choices=[(name, name) for name in contrasts])


def permutations(request: PageRequest, result: Result) -> HttpResponse:
    if request.method == "POST":
        form = PermutationForm(load_document(result).get("decoding", ()), request.POST)
        if not form.is_valid():
            raise Refusal("invalid", "Choose a contrast and a number of shuffles from the lists.")
        request_permutation_test(request.user, result, **form.cleaned_data)
        if not request.htmx:
            return redirect(f"{reverse('session', args=[result.session_id])}#permutation-test")
    return render(request, "sessions/permutation_jobs.html", tests_context(request.user, result))


def tests_context(user: User, result: Result) -> dict[str, Any]:
    return {
        "session": result.session,
        "tests": _tests_to_watch(result),
        "may_act": may(user, Permission.RUN_VISITS, result),
    }


def _tests_to_watch(result: Result) -> list[Job]:
    """Those under way, and a contrast's latest if it failed."""
    jobs = result.session.jobs.filter(kind="permutation_test", arguments__result=str(result.pk))
    in_order = list(jobs.order_by("created_at"))
    latest = {job.arguments["contrast"]: job for job in in_order}.values()
    return [
        job
        for job in in_order
        if job.state in OPEN_STATES or (job.state == Job.State.FAILED and job in latest)
    ]
