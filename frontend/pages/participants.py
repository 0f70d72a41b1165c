"""The list of participants, enrolment, and each participant's checklist."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission, may, visible
from backend.links.private import IssuedLink, issue_link
from backend.models import Cohort, Participant, Site, Study, User
from backend.participants import enrolment, withdrawal
from backend.participants.progress import progress_of
from backend.tokens import digest_of
from frontend.forms import bind, refusals_shown_on

PAGE_SIZE = 50
_FRESH_LINK = "fresh_link"  # in the sign-in session, from enrolment to the page that follows it


class IdentityForm(forms.Form):
    name = forms.CharField(max_length=160, required=False)
    email = forms.EmailField(label="E-mail address", max_length=254, required=False)
    phone = forms.CharField(max_length=40, required=False)


class DetailsForm(forms.Form):
    cohort = forms.ModelChoiceField(Cohort.objects.none(), required=False, empty_label="None")
    language = forms.ChoiceField(choices=settings.LANGUAGES)

    def __init__(self, *data: Any, study: Study, **options: Any) -> None:
        super().__init__(*data, **options)
        self.fields["cohort"].queryset = study.cohorts.all()  # type: ignore[attr-defined]


class EnrolmentForm(DetailsForm, IdentityForm):
    site = forms.ModelChoiceField(Site.objects.none())
    code = forms.CharField(
        max_length=40,
        required=False,
        help_text="Leave it empty for the site’s next code. Analysts see it: use no initials.",
    )
    field_order = ["site", "cohort", "language", "code"]

    def __init__(self, *data: Any, user: User, study: Study, **options: Any) -> None:
        super().__init__(*data, study=study, **options)
        sites = visible(user, Site, Permission.RUN_VISITS).filter(study=study)
        self.fields["site"] = forms.ModelChoiceField(
            sites, empty_label=None if len(sites) == 1 else "Choose a site"
        )


def participants(request: PageRequest, study: Study) -> HttpResponse:
    search = request.GET.get("code", "").replace("\0", "").strip()
    people = visible(request.user, Participant).filter(site__study=study, code__icontains=search)
    page = Paginator(people.select_related("site", "cohort"), PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    context = {
        "search": search,
        "page": page,
        "rows": progress_of(study, page),
        "has_sites": visible(request.user, Site).filter(study=study).exists(),
    }
    return render(request, "participants/list.html", context)


def enrol(request: PageRequest, study: Study) -> HttpResponse:
    initial = {"site": request.GET.get("site")}
    form = bind(EnrolmentForm, request, user=request.user, study=study, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form), transaction.atomic():
            enrolled = enrolment.enrol(request.user, **form.cleaned_data)
            request.session[_FRESH_LINK] = issue_link(request.user, enrolled).token
            return redirect("participant", enrolled.pk)
    return render(request, "participants/enrol.html", {"form": form})


def checklist(request: PageRequest, participant: Participant) -> HttpResponse:
    initial = {"cohort": participant.cohort, "language": participant.language}
    form = bind(DetailsForm, request, study=participant.study, initial=initial)
    if form.is_valid():
        enrolment.change_participant(request.user, participant, **form.cleaned_data)
        messages.success(request, "Saved.")
        return redirect("participant", participant.pk)
    context = {
        "participant": participant,
        "progress": progress_of(participant.study, [participant])[0],
        "form": form,
        "issued": _fresh_link(request, participant),
        "may_act": may(request.user, Permission.RUN_VISITS, participant),
    }
    return render(request, "participants/checklist.html", context)


def _fresh_link(request: PageRequest, participant: Participant) -> IssuedLink | None:
    token = request.session.pop(_FRESH_LINK, None)
    link = token and participant.links.filter(digest=digest_of(token)).first()
    return IssuedLink(link, token) if link else None


def identity(request: PageRequest, participant: Participant) -> HttpResponse:
    if request.method == "POST":
        form = IdentityForm(request.POST)
        if form.is_valid():
            enrolment.change_identity(request.user, participant, **form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("participant", participant.pk)
    else:
        known = enrolment.view_identity(request.user, participant)
        form = IdentityForm(initial=forms.model_to_dict(known))
    context = {"participant": participant, "form": form}
    return render(request, "participants/identity.html", context)


def withdraw(request: PageRequest, participant: Participant) -> HttpResponse:
    withdrawal.withdraw(request.user, participant)
    messages.success(request, f"{participant} is out of all results and exports.")
    return redirect("participant", participant.pk)


class ErasureForm(forms.Form):
    code = forms.CharField(label="Type their code to confirm")


def erase(request: PageRequest, participant: Participant) -> HttpResponse:
    form = bind(ErasureForm, request)
    if form.is_valid():
        if form.cleaned_data["code"].casefold() == participant.code.casefold():
            withdrawal.erase(request.user, participant)
            messages.success(request, "The participant and all their data were erased.")
            return redirect("participants", participant.site.study_id)
        form.add_error("code", f"That is not their code. Type {participant.code}.")
    return render(request, "participants/erase.html", {"participant": participant, "form": form})


VIEW, RUN, MANAGE = Permission.VIEW, Permission.RUN_VISITS, Permission.MANAGE
_ONE = "participants/<uuid:participant>/"
urlpatterns = [
    route("studies/<uuid:study>/participants/", participants, name="participants", get=VIEW),
    route("studies/<uuid:study>/enrol/", enrol, name="enrol", get=RUN, post=RUN),
    route(_ONE, checklist, name="participant", get=VIEW, post=RUN),
    route(f"{_ONE}identity/", identity, name="identity", get=Permission.VIEW_IDENTIFYING, post=RUN),
    route(f"{_ONE}withdraw/", withdraw, name="withdraw", post=RUN),
    route(f"{_ONE}erase/", erase, name="erase", get=MANAGE, post=MANAGE),
]
