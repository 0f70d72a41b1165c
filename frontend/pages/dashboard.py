"""The dashboard: a study's results across participants."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.cohorts.averages import Averages
from backend.cohorts.choice import VIEWS, Choice, read_choice
from backend.cohorts.loading import load_cohort
from backend.cohorts.notices import REPEATED_LOOKS
from backend.cohorts.requests import request_averages
from backend.cohorts.views import View, compute_view
from backend.models import Study
from backend.recordings.duplicates import counted_twice
from frontend.figures.cohort.scene import Links
from frontend.figures.cohort.sections import cohort_sections

_ANY_ID = UUID(int=0)


def dashboard(request: PageRequest, study: Study) -> HttpResponse:
    choice = read_choice(request.GET.lists())
    view = compute_view(load_cohort(request.user, study, choice), choice)
    samples = [group.sample for group in view.groups if view.wants_averages]
    asked = [request_averages(study, view, sample) for sample in samples]
    context = board_context(view, [each.averages for each in asked if each.averages]) | {
        "current": "dashboard",
        "live": True,
        "averaging": [each.job for each in asked if each.job],
        "counted_twice": counted_twice(request.user, study)[:10],
    }
    return render(request, "dashboard/page.html", context)


def board_context(view: View, averages: Iterable[Averages] = ()) -> dict[str, Any]:
    """What dashboard/board.html shows. Its links are queries on the address that it is at."""
    choice = view.choice
    links = Links(*(_pattern(name) for name in ("session", "participant")))
    # A pool of results is named in links only where there is more than one to choose from.
    pool = next((each.chosen for each in view.switches if each.name == "results"), "")
    kept = Choice(where=choice.where, split=choice.split, results=pool)
    here = replace(choice, results=pool)
    return {
        "view": view,
        "view_label": VIEWS[choice.view],
        "sections": cohort_sections(view, averages, links),
        "view_tabs": [(label, replace(kept, view=name).query()) for name, label in VIEWS.items()],
        "facets": _facets(view),
        "filters": [
            (label, replace(here, where=tuple(w for w in choice.where if w != where)).query())
            for where, label in view.filters.items()
        ],
        "unfiltered": replace(here, where=()).query(),
        "repeated_looks": REPEATED_LOOKS,
    }


def _pattern(route_name: str) -> str:
    """Reversing an address for each of thousands of points would take longer than the rest."""
    return reverse(route_name, args=[_ANY_ID]).replace(str(_ANY_ID), "{}")


def _facets(view: View) -> list[dict[str, Any]]:
    """Those that tell people apart, or are in use, each with the options that anyone has."""
    offered = []
    for facet in view.facets.values():
        held = facet.counts()
        options = [
            {"where": where, "label": label, "n": held[value], "on": where in view.choice.where}
            for value, label in facet.options.items()
            if (where := f"{facet.key}:{value}") in view.choice.where or held[value]
        ]
        if options[1:] or facet.key == view.choice.split or any(each["on"] for each in options):
            offered.append({"key": facet.key, "label": facet.label, "options": options})
    return offered


urlpatterns = [
    route("studies/<uuid:study>/dashboard/", dashboard, name="dashboard", get=Permission.VIEW)
]
