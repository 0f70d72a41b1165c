"""Getting an account, and looking after it. Signing in is django-allauth's."""

from typing import Any

from allauth.account.utils import perform_login
from django import forms
from django.contrib import messages
from django.contrib.auth import password_validation
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import include, path

from backend.access.routes import PageRequest, route
from backend.access.rules import Audience
from backend.accounts import users
from backend.models import User
from backend.studies.members import accept_invitation, find_invitation
from frontend.forms import bind, refusals_shown_on
from frontend.pages.errors import error_page


class NewAccountForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=120)
    email = forms.EmailField(label="E-mail address", max_length=254)
    password = forms.CharField(
        strip=False,
        help_text="At least 12 characters.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        validators=[password_validation.validate_password],
    )
    password_again = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean(self) -> dict[str, Any]:
        details = self.cleaned_data
        if details.pop("password_again", None) != details.get("password") and not self.errors:
            self.add_error("password_again", "The two passwords differ. Type them again.")
        return details


class TokenForm(forms.Form):
    name = forms.CharField(label="What is it for?", max_length=80)


class RevokeTokenForm(forms.Form):
    token = forms.UUIDField()


def first_account(request: HttpRequest, token: str) -> HttpResponse:
    if not users.opens_first_account(token):
        raise Http404
    form = bind(NewAccountForm, request)
    if form.is_valid():
        return perform_login(request, users.create_user(**form.cleaned_data, is_operator=True))
    return render(request, "accounts/first_account.html", {"form": form})


def invitation(request: HttpRequest, token: str) -> HttpResponse:
    offer = find_invitation(token)
    if offer is None:
        message = "It has expired, or was used or revoked. Ask the study's PI for a new one."
        return error_page(request, 404, "This invitation is closed", message)
    context: dict[str, Any] = {"invitation": offer}
    if isinstance(request.user, User):
        if request.method == "POST":
            accept_invitation(request.user, offer)
            return redirect("study", offer.study_id)
    elif not User.objects.filter(email=offer.email).exists():
        form = context["form"] = bind(NewAccountForm, request, initial={"email": offer.email})
        form.fields["email"].disabled = True
        if form.is_valid():
            with refusals_shown_on(form):
                with transaction.atomic():
                    user = users.create_user(**form.cleaned_data)
                    accept_invitation(user, offer)
                return perform_login(request, user)
    return render(request, "accounts/invitation.html", context)


def account(request: PageRequest) -> HttpResponse:
    form, secret = bind(TokenForm, request), None
    if form.is_valid():
        form, secret = TokenForm(), users.create_api_token(request.user, form.cleaned_data["name"])
    context = {"form": form, "secret": secret, "tokens": request.user.api_tokens.all()}
    return render(request, "accounts/account.html", context)


def revoke_token(request: PageRequest) -> HttpResponse:
    form = RevokeTokenForm(request.POST)
    if not form.is_valid():
        raise Http404
    token = get_object_or_404(request.user.api_tokens, pk=form.cleaned_data["token"])
    users.revoke_api_token(token)
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("account")


def closed(request: HttpRequest) -> HttpResponse:
    raise Http404


_ANYONE = {"get": Audience.ANYONE, "post": Audience.ANYONE}
urlpatterns = [
    route("first-account/<str:token>/", first_account, name="first-account", **_ANYONE),
    route("invitations/<str:token>/", invitation, name="invitation", **_ANYONE),
    route("account/", account, name="account", get=Audience.SIGNED_IN, post=Audience.SIGNED_IN),
    route("account/tokens/revoke/", revoke_token, name="revoke-token", post=Audience.SIGNED_IN),
    # Roles are offered to an address, so nobody may claim another by editing their own.
    route("account/email/", closed, name="account-email", **_ANYONE),
    path("account/", include("allauth.urls")),
]
