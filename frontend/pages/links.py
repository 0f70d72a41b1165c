"""Giving a participant a way in: a private link, this very device, or a site's public link."""

from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.links import private, sign_up
from backend.models import Cohort, Link, Participant, SignUp, Site
from frontend.forms import bind, refusals_shown_on

_LAST_LINK_COOKIE = "handed_link"


class LinkForm(forms.Form):
    days = forms.IntegerField(
        label="Days until it expires",
        min_value=1,
        max_value=private.LONGEST_LIFETIME.days,
        initial=private.USUAL_LIFETIME.days,
        required=False,
        help_text="Leave this empty for a link that does not expire.",
    )
    replace = forms.BooleanField(label="Revoke their earlier links", required=False)


class SignUpForm(forms.Form):
    cohort = forms.ModelChoiceField(Cohort.objects.none(), required=False, empty_label="None")
    hourly_limit = forms.IntegerField(
        label="Most sign-ups in an hour",
        min_value=1,
        max_value=sign_up.HIGHEST_HOURLY_LIMIT,
        initial=sign_up.USUAL_HOURLY_LIMIT,
    )

    def __init__(self, *data: Any, site: Site, **options: Any) -> None:
        super().__init__(*data, **options)
        self.fields["cohort"].queryset = site.study.cohorts.all()  # type: ignore[attr-defined]


def issue_link(request: PageRequest, participant: Participant) -> HttpResponse:
    form, issued = bind(LinkForm, request), None
    if form.is_valid():
        days, replace = form.cleaned_data["days"], form.cleaned_data["replace"]
        with refusals_shown_on(form):
            lifetime = timedelta(days=days) if days else None
            issued = private.issue_link(
                request.user, participant, lifetime=lifetime, replace=replace
            )
    context = {"participant": participant, "form": form, "issued": issued}
    return render(request, "links/issued.html", context)


def revoke_link(request: PageRequest, participant: Participant) -> HttpResponse:
    for link in participant.links.all():
        if str(link.pk) == request.POST.get("link"):
            private.revoke_link(request.user, link)
            messages.success(request, "That link no longer works.")
    return redirect("participant", participant.pk)


def hand_over(request: PageRequest, participant: Participant) -> HttpResponse:
    """End the staff session, and close the link of whoever held this device before."""
    last = Link.objects.filter(pk=request.get_signed_cookie(_LAST_LINK_COOKIE, None)).first()
    if last:
        private.revoke_link(request.user, last)
    issued = private.issue_link(
        request.user, participant, lifetime=private.LAB_DEVICE_LIFETIME, on_lab_device=True
    )
    logout(request)
    response = redirect("participant-home", issued.token)
    response.set_signed_cookie(
        _LAST_LINK_COOKIE,
        str(issued.link.pk),
        max_age=private.LAB_DEVICE_LIFETIME,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def open_sign_up(request: PageRequest, site: Site) -> HttpResponse:
    current = SignUp.objects.filter(site=site).values("cohort", "hourly_limit").first()
    form = bind(SignUpForm, request, site=site, initial=current or {})
    if form.is_valid():
        with refusals_shown_on(form):
            sign_up.open_sign_up(request.user, site, **form.cleaned_data)
            return redirect("site", site.pk)
    return render(request, "links/sign_up.html", {"site": site, "form": form, "sign_up": current})


def close_sign_up(request: PageRequest, site: Site) -> HttpResponse:
    sign_up.close_sign_up(request.user, site)
    messages.success(request, "The sign-up link no longer works.")
    return redirect("site", site.pk)


RUN, _PARTICIPANT = Permission.RUN_VISITS, "participants/<uuid:participant>/"
urlpatterns = [
    route(f"{_PARTICIPANT}links/", issue_link, name="issue-link", get=RUN, post=RUN),
    route(f"{_PARTICIPANT}links/revoke/", revoke_link, name="revoke-link", post=RUN),
    route(f"{_PARTICIPANT}hand-over/", hand_over, name="hand-over", post=RUN),
    route("sites/<uuid:site>/sign-up/", open_sign_up, name="sign-up", get=RUN, post=RUN),
    route("sites/<uuid:site>/sign-up/close/", close_sign_up, name="close-sign-up", post=RUN),
]
