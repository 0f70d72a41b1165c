"""A site's public page, where people enrol themselves by consenting."""

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.csrf import csrf_exempt

from backend.access.routes import route
from backend.access.rules import Audience
from backend.languages import languages_at, page_language
from backend.links.sign_up import find_sign_up, join
from backend.models import SignUp
from backend.tokens import new_token
from frontend.pages.participant.consent import agreement, text_to_show
from frontend.pages.participant.frame import frame
from workers.issues import Refusal


def _detail(kind: str, autocomplete: str) -> forms.TextInput:
    return forms.TextInput({"type": kind, "autocomplete": autocomplete})


class ContactForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Your name"),
        max_length=160,
        required=False,
        widget=_detail("text", "name"),
    )
    email = forms.EmailField(
        label=gettext_lazy("Your e-mail address"),
        max_length=254,
        required=False,
        widget=_detail("email", "email"),
    )
    phone = forms.CharField(
        label=gettext_lazy("Your phone number"),
        max_length=40,
        required=False,
        widget=_detail("tel", "tel"),
    )
    nonce = forms.CharField(min_length=20, max_length=100, widget=forms.HiddenInput)


@csrf_exempt  # anyone may send this form, and no cookie gives it any authority
def sign_up_page(request: HttpRequest, sign_up: str) -> HttpResponse:
    found = find_sign_up(sign_up)
    if chosen := request.POST.get("switch-language"):
        return redirect(reverse("join", args=[sign_up], query={"language": chosen}))
    language = request.GET.get("language", "")
    if language not in languages_at(found.site):
        language = page_language(translation.get_language_from_request(request))
    with translation.override(page_language(language)):
        return _sign_up(request, found, language, request.POST)


def _sign_up(request: HttpRequest, sign_up: SignUp, language: str, data: QueryDict) -> HttpResponse:
    text = text_to_show(sign_up.site, language)
    state, status = agreement(text, data), 200
    form = ContactForm(data or None, initial={"nonce": new_token()[0]})
    if form.is_valid() and text and state.get("agreed"):
        try:
            issued = join(
                sign_up,
                version=text.version,
                language=language,
                shares_data=state["shares_data"],
                **form.cleaned_data,
            )
        except Refusal:
            state["error"], status = gettext("We cannot sign you up just now. Try in an hour."), 429
        else:
            query = {"after": "sign-up"}
            return redirect(reverse("participant-home", args=[issued.token], query=query))
    context = frame(sign_up.site, language) | state | {"contact": form}
    return render(request, "participant/consent.html", context, status=status)


urlpatterns = [
    route(
        "join/<str:sign_up>/", sign_up_page, name="join", get=Audience.ANYONE, post=Audience.ANYONE
    )
]
