"""The list of studies, and creating one."""

from django import forms
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Audience, Permission, belongs_to, visible
from backend.models import Participant, Site, Study
from backend.studies.creation import create_study
from frontend.forms import bind
from workers.protocols.files import builtin_protocols, load_protocol


class StudyForm(forms.Form):
    name = forms.CharField(max_length=160)
    description = forms.CharField(
        max_length=2000, required=False, widget=forms.Textarea({"rows": 3})
    )


class NewStudyForm(StudyForm):
    protocol = forms.ChoiceField(
        label="Start from",
        choices=lambda: [(name, known.title) for name, known in builtin_protocols().items()],
        initial="third-arm",
        widget=forms.RadioSelect,
        help_text="You can change any part of it afterwards, or replace it with your own.",
    )


def home(request: PageRequest) -> HttpResponse:
    people = visible(request.user, Participant).values_list("site__study").order_by()
    enrolled = dict(people.annotate(Count("pk")))
    roles = list(request.user.memberships.select_related("site"))
    studies = [
        {
            "study": study,
            "enrolled": enrolled.get(study.pk, 0),
            "roles": [role for role in roles if role.study_id == study.pk],
        }
        for study in visible(request.user, Study)
    ]
    may_create = belongs_to(request.user, Audience.STUDY_CREATORS)
    return render(request, "studies/home.html", {"studies": studies, "may_create": may_create})


def new_study(request: PageRequest) -> HttpResponse:
    form = bind(NewStudyForm, request)
    if form.is_valid():
        details = form.cleaned_data
        protocol = load_protocol(details.pop("protocol"))
        return redirect("study", create_study(request.user, protocol=protocol, **details).pk)
    return render(request, "studies/new.html", {"form": form})


def open_study(request: PageRequest, study: Study) -> HttpResponse:
    """Lead to where this person's work is."""
    if not visible(request.user, Site).filter(study=study).exists():
        return redirect("sites", study.pk)
    return redirect("dashboard", study.pk)


urlpatterns = [
    route("", home, name="home", get=Audience.SIGNED_IN),
    route(
        "studies/new/",
        new_study,
        name="new-study",
        get=Audience.STUDY_CREATORS,
        post=Audience.STUDY_CREATORS,
    ),
    route("studies/<uuid:study>/", open_study, name="study", get=Permission.VIEW),
]
