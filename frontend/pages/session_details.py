"""The day on which a session was held, and whether it counts."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.models import Session
from backend.participants.sessions import date_session, decide_session
from frontend.forms import DateInput, bind, refusals_shown_on


class SessionForm(forms.Form):
    held_on = forms.DateField(
        required=False, widget=DateInput, help_text="A date makes the session’s forms due."
    )
    decision = forms.ChoiceField(
        label="In cohort results", choices=Session.Decision, required=False
    )
    reason = forms.CharField(label="Reason for the decision", max_length=500, required=False)


def _as_stored(session: Session) -> dict[str, Any]:
    return {
        "held_on": session.held_on,
        "decision": session.decision,
        "reason": session.decision_reason,
    }


def details(request: PageRequest, session: Session) -> HttpResponse:
    form = bind(SessionForm, request, initial=_as_stored(session))
    if form.is_valid():
        given = form.cleaned_data
        with refusals_shown_on(form), transaction.atomic():
            if "held_on" in form.changed_data:
                date_session(request.user, session, given["held_on"])
            if {"decision", "reason"} & set(form.changed_data):
                decide_session(request.user, session, given["decision"], given["reason"])
            messages.success(request, "Saved.")
            return redirect("session", session.pk)
    context = {"session": session, "participant": session.participant, "form": form}
    return render(request, "participants/session_form.html", context)


RUN = Permission.RUN_VISITS
urlpatterns = [
    route("sessions/<uuid:session>/details/", details, name="session-details", get=RUN, post=RUN)
]
