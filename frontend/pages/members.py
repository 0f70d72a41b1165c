"""Who has which role in a study."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.models import Invitation, Membership, Role, Site, Study
from backend.studies import members as domain
from frontend.forms import bind, refusals_shown_on


class InvitationForm(forms.Form):
    email = forms.EmailField(label="E-mail address", max_length=254)
    role = forms.ChoiceField(choices=Role, initial=Role.STAFF)
    site = forms.ModelChoiceField(
        Site.objects.none(), required=False, empty_label="Every site (PI or analyst)"
    )

    def __init__(self, *data: Any, study: Study) -> None:
        super().__init__(*data)
        self.fields["site"].queryset = study.sites.all()  # type: ignore[attr-defined]


def members(request: PageRequest, study: Study) -> HttpResponse:
    form, sent = bind(InvitationForm, request, study=study), None
    if form.is_valid():
        with refusals_shown_on(form):
            sent = domain.invite(request.user, study, **form.cleaned_data)
            form = InvitationForm(study=study)
    context = {
        "form": form,
        "sent": sent,
        "memberships": study.memberships.select_related("user", "site"),
        "invitations": study.invitations.select_related("site"),
    }
    return render(request, "studies/members.html", context)


def remove_role(request: PageRequest, membership: Membership) -> HttpResponse:
    domain.remove_role(request.user, membership)
    messages.success(request, f"{membership.user} no longer has that role.")
    if membership.user == request.user:
        return redirect("home")
    return redirect("members", membership.study_id)


def revoke_invitation(request: PageRequest, invitation: Invitation) -> HttpResponse:
    domain.revoke_invitation(request.user, invitation)
    messages.success(request, f"The invitation for {invitation.email} no longer works.")
    return redirect("members", invitation.study_id)


MANAGE = Permission.MANAGE
urlpatterns = [
    route("studies/<uuid:study>/people/", members, name="members", get=MANAGE, post=MANAGE),
    route("memberships/<uuid:membership>/remove/", remove_role, name="remove-role", post=MANAGE),
    route(
        "invitations/<uuid:invitation>/revoke/",
        revoke_invitation,
        name="revoke-invitation",
        post=MANAGE,
    ),
]
