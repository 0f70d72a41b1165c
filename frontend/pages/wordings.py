"""Uploading a study's licensed wording or translation of an instrument."""

from django import forms
from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission
from backend.answers import instruments as domain
from backend.answers.imports.plan import read_upload
from backend.languages import language_choices
from backend.models import Study, Wording
from frontend.forms import bind, refusals_shown_on
from frontend.questions import FormView
from questionnaires.wording import read_wording, wording_template
from workers.issues import Refusal

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class WordingForm(forms.Form):
    language = forms.ChoiceField(choices=language_choices)
    name = forms.CharField(
        max_length=120,
        help_text="Recorded with each response, such as the edition and its licence.",
    )
    file = forms.FileField(label="The filled-in list, as xlsx or CSV", required=False)
    previewed = forms.CharField(required=False, widget=forms.HiddenInput)

    def texts(self) -> dict[str, str]:
        """From the file, which the form then carries so that it need not be chosen again."""
        if upload := self.cleaned_data["file"]:
            with domain.as_refusals():
                texts = read_wording(read_upload(upload))
            typed = {name: self.data[name] for name in self.data}
            self.data = typed | {"previewed": signing.dumps(texts, salt=__name__)}
            return texts
        try:
            return signing.loads(self.cleaned_data["previewed"], salt=__name__)
        except signing.BadSignature:
            raise Refusal("file-needed", "Choose the file that holds your wording.") from None


def wording(request: PageRequest, study: Study, instrument: str) -> HttpResponse:
    defined, form = domain.instrument_of(study, instrument), bind(WordingForm, request)
    context = {"instrument": defined, "form": form}
    if form.is_valid():
        language, name = form.cleaned_data["language"], form.cleaned_data["name"]
        with refusals_shown_on(form):
            texts = form.texts()
            if request.POST.get("action") == "save" and not form.cleaned_data["file"]:
                domain.set_wording(request.user, study, defined, language, name, texts)
                messages.success(request, "Saved. Forms that are not yet begun will use it.")
                return redirect("instrument", study.pk, defined.id)
            context["view"] = FormView(
                domain.preview_wording(study, defined, language, texts), language
            )
            context["untouched"] = [item for item in defined.items if item not in texts]
    return render(request, "instruments/wording.html", context)


def template(request: PageRequest, study: Study, instrument: str) -> HttpResponse:
    worded = domain.worded(study, domain.instrument_of(study, instrument))
    disposition = content_disposition_header(True, f"{worded.id}-wording.xlsx")
    return HttpResponse(
        wording_template(worded, "en"), _XLSX, headers={"Content-Disposition": disposition}
    )


def remove_wording(request: PageRequest, wording: Wording) -> HttpResponse:
    domain.remove_wording(request.user, wording)
    return redirect("instrument", wording.study_id, wording.instrument)


MANAGE, _WORDING = Permission.MANAGE, "studies/<uuid:study>/instruments/<str:instrument>/wording/"
urlpatterns = [
    route(_WORDING, wording, name="wording", get=MANAGE, post=MANAGE),
    route(f"{_WORDING}template/", template, name="wording-template", get=MANAGE),
    route("wordings/<uuid:wording>/remove/", remove_wording, name="remove-wording", post=MANAGE),
]
