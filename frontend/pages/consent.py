"""Consent, for staff: writing and publishing the text, and recording consent on paper."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission, may, visible
from backend.consent import versions as domain
from backend.consent.records import (
    acceptable_versions,
    change_sharing,
    record_consent,
    standing_consents,
)
from backend.languages import LANGUAGE_NAMES, language_choices, page_language
from backend.models import Consent, ConsentVersion, Participant, Site, Study
from frontend.consent_copy import download_copy
from frontend.forms import DateInput, bind, refusals_shown_on


class StartForm(forms.Form):
    site = forms.ModelChoiceField(
        Site.objects.none(),
        label="For",
        required=False,
        empty_label="The whole study",
        help_text="A site with a text of its own uses that in place of the study's.",
    )

    def __init__(self, *data: Any, study: Study) -> None:
        super().__init__(*data)
        self.fields["site"].queryset = study.sites.all()  # type: ignore[attr-defined]


class DraftForm(forms.Form):
    add_language = forms.ChoiceField(label="Add a language", required=False)
    asks_again = forms.BooleanField(required=False)

    def __init__(self, *data: Any, texts: dict[str, str], affected: int) -> None:
        super().__init__(*data)
        self.languages = list(texts)
        others = [choice for choice in language_choices() if choice[0] not in texts]
        self.fields["add_language"].choices = [("", "None"), *others]  # type: ignore[attr-defined]
        self.fields["asks_again"].label = f"Ask again those who have consented ({affected})"
        self.fields["asks_again"].help_text = (
            "Until they agree to this version, nothing more is accepted from them, and their data "
            "is not shared. What they have given so far stays in the study's results."
        )
        for code, text in texts.items():
            self.fields[f"text-{code}"] = forms.CharField(
                label=LANGUAGE_NAMES[code],
                initial=text,
                required=False,
                widget=forms.Textarea({"rows": 20, "lang": code, "dir": "auto"}),
            )

    def text_fields(self) -> list[forms.BoundField]:
        return [self[f"text-{code}"] for code in self.languages]

    def texts(self) -> dict[str, str]:
        """A language that was added in another tab is not in this request, and stays as it is."""
        return {
            code: self.cleaned_data[field.name] if field.name in self.data else field.initial
            for code, field in zip(self.languages, self.text_fields(), strict=True)
        }


class PaperForm(forms.Form):
    text = forms.ChoiceField(label="The text that they signed")
    signed_on = forms.DateField(widget=DateInput(), initial=timezone.localdate)
    shares_data = forms.BooleanField(label="They also agreed to share their data", required=False)

    def __init__(self, *data: Any, participant: Participant) -> None:
        super().__init__(*data)
        self.texts = {
            str(text.pk): text
            for version in acceptable_versions(participant.site)
            for text in sorted(
                version.texts.all(), key=lambda t: t.language != participant.language
            )
        }
        self.fields["text"].choices = [  # type: ignore[attr-defined]
            (key, f"{text.version}, {LANGUAGE_NAMES[text.language]}")
            for key, text in self.texts.items()
        ]


def consent_versions(request: PageRequest, study: Study) -> HttpResponse:
    form = bind(StartForm, request, study=study)
    if form.is_valid():
        draft = domain.start_draft(request.user, study, form.cleaned_data["site"])
        return redirect("consent-version", draft.pk)
    found = visible(request.user, ConsentVersion).filter(study=study)
    versions = list(found.select_related("site").prefetch_related("texts"))
    standing = standing_consents().filter(participant__in=visible(request.user, Participant))
    counts = Counter(standing.filter(version__study=study).values_list("version", flat=True))
    for version in versions:
        version.standing = counts[version.pk]  # type: ignore[attr-defined]
    latest = {v.site_id: v for v in reversed(versions) if v.published_at}
    context = {"form": form, "versions": versions, "in_use": list(latest.values())}
    return render(request, "consent/versions.html", context)


def consent_version(request: PageRequest, consent_version: ConsentVersion) -> HttpResponse:
    if consent_version.published_at is None and may(request.user, MANAGE, consent_version):
        return _edit(request, consent_version)
    if request.method == "POST":
        messages.warning(request, "This version is published, so it was not changed.")
        return redirect("consent-version", consent_version.pk)
    texts = [(text, page_language(text.language)) for text in consent_version.texts.all()]
    return render(request, "consent/version.html", {"version": consent_version, "texts": texts})


def _edit(request: PageRequest, draft: ConsentVersion) -> HttpResponse:
    affected = domain.replaced_consents(draft).count()
    stored = {text.language: text.text for text in draft.texts.all()}
    form = bind(DraftForm, request, texts=stored, affected=affected)
    if form.is_valid():
        texts = form.texts()
        if added := form.cleaned_data["add_language"]:
            texts[added] = domain.outline(draft.study, added)
        with refusals_shown_on(form):
            domain.edit_draft(request.user, draft, texts)
            if request.POST.get("action") != "publish" or added:
                messages.success(request, "The draft is saved.")
                return redirect("consent-version", draft.pk)
            domain.publish_draft(request.user, draft, asks_again=form.cleaned_data["asks_again"])
            messages.success(request, f"{draft} is published.")
            return redirect("consent-versions", draft.study_id)
    context = {"version": draft, "form": form, "affected": affected}
    return render(request, "consent/draft.html", context)


def discard_draft(request: PageRequest, consent_version: ConsentVersion) -> HttpResponse:
    domain.discard_draft(request.user, consent_version)
    return redirect("consent-versions", consent_version.study_id)


def paper_consent(request: PageRequest, participant: Participant) -> HttpResponse:
    form = bind(PaperForm, request, participant=participant)
    if form.is_valid():
        text = form.texts[form.cleaned_data.pop("text")]
        with refusals_shown_on(form):
            record_consent(
                request.user, participant, text.version, text.language, **form.cleaned_data
            )
            messages.success(request, f"The consent of {participant} is on record.")
            return redirect("participant", participant.pk)
    return render(request, "consent/paper.html", {"participant": participant, "form": form})


def sharing(request: PageRequest, participant: Participant) -> HttpResponse:
    change_sharing(request.user, participant, request.POST.get("shares_data") == "yes")
    return redirect("participant", participant.pk)


def copy(request: PageRequest, consent: Consent) -> HttpResponse:
    return download_copy(request.user, consent)


VIEW, RUN, MANAGE = Permission.VIEW, Permission.RUN_VISITS, Permission.MANAGE
_VERSION, _PARTICIPANT = (
    "consent-versions/<uuid:consent_version>/",
    "participants/<uuid:participant>/",
)
urlpatterns = [
    route(
        "studies/<uuid:study>/consent/",
        consent_versions,
        name="consent-versions",
        get=VIEW,
        post=MANAGE,
    ),
    route(_VERSION, consent_version, name="consent-version", get=VIEW, post=MANAGE),
    route(f"{_VERSION}discard/", discard_draft, name="discard-consent-draft", post=MANAGE),
    route(f"{_PARTICIPANT}consent/", paper_consent, name="paper-consent", get=RUN, post=RUN),
    route(f"{_PARTICIPANT}sharing/", sharing, name="change-sharing", post=RUN),
    route(
        "consents/<uuid:consent>/copy/", copy, name="consent-copy", get=Permission.VIEW_IDENTIFYING
    ),
]
