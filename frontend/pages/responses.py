"""A participant's answers, for staff: reading, entering and correcting them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission, may
from backend.answers.corrections import correct_answers
from backend.answers.responses import answers_for, answers_of, open_form, submit
from backend.answers.schedule import forms_of, pick_form
from backend.answers.scores import scores_of
from backend.models import Participant, Response
from frontend.forms import bind, refusals_shown_on
from frontend.questions import FormView, score_rows
from questionnaires.answering import applicable
from questionnaires.instrument import Instrument
from questionnaires.parts import say


class CorrectionForm(forms.Form):
    reason = forms.CharField(label="Reason for the correction", max_length=500)
    corrections_seen = forms.IntegerField(widget=forms.HiddenInput)


def show_response(request: PageRequest, response: Response) -> HttpResponse:
    instrument, answers = response.edition.definition, answers_for(request.user, response)
    identifying = may(request.user, Permission.VIEW_IDENTIFYING, response)
    corrections = list(response.corrections.select_related("corrected_by"))
    rows = [
        {
            "item": item.id,
            "question": say(item.name or item.prompt, response.language or "en"),
            "answer": _describe(instrument, item.id, answers.get(item.id)),
            "hidden": instrument.scale_of(item.id).kind == "text" and not identifying,
            "corrected": any(correction.item == item.id for correction in corrections),
        }
        for item in applicable(instrument, answers)
        if item.id in answers or not item.import_only
    ]
    context = {
        "participant": response.participant,
        "response": response,
        "instrument": instrument,
        "title": say(instrument.title, "en"),
        "scores": score_rows(instrument, scores_of(response)) if response.submitted_at else [],
        "rows": rows,
        "corrections": [
            (c, _describe(instrument, c.item, c.earlier), _describe(instrument, c.item, c.later))
            for c in (corrections if identifying else [])
        ],
        "may_correct": response.submitted_at and may(request.user, RUN, response),
    }
    return render(request, "responses/response.html", context)


def _describe(instrument: Instrument, item: str, answer: Any) -> str:
    return "" if answer is None else instrument.scale_of(item).describe(answer, "en")


@transaction.atomic
def enter_answers(request: PageRequest, participant: Participant, form: str) -> HttpResponse:
    response = open_form(participant, pick_form(forms_of(participant), form), participant.language)
    view = _staff_view(response)
    if response.submitted_at:
        messages.info(request, "This form is already submitted. Its answers can be corrected.")
        return redirect("response", response.pk)
    if request.method == "POST":
        view.answers = view.posted(request.POST)
        view.faults = submit(request.user, response, view.answers)
        if not view.faults:
            return redirect("response", response.pk)
    page = render(request, "responses/enter.html", {"participant": participant, "view": view})
    transaction.set_rollback(True)  # a draft would open the form to their link before it is due
    return page


def correct(request: PageRequest, response: Response) -> HttpResponse:
    view = _staff_view(response)
    form = bind(CorrectionForm, request, initial={"corrections_seen": response.corrections.count()})
    if request.method == "POST":
        view.answers = view.posted(request.POST)
    if form.is_valid():
        with refusals_shown_on(form):
            view.faults = correct_answers(request.user, response, view.answers, **form.cleaned_data)
            if not view.faults:
                messages.success(request, "The correction is saved.")
                return redirect("response", response.pk)
    context = {"participant": response.participant, "view": view, "correction": form}
    return render(request, "responses/enter.html", context)


def _staff_view(response: Response) -> FormView:
    """In the instrument's own order, as on a paper form."""
    return FormView(
        response.edition.definition,
        response.language or "en",
        answers_of(response),
        gaps_allowed=True,
        with_import_only=response.source == Response.Source.IMPORT,
    )


RUN = Permission.RUN_VISITS
urlpatterns = [
    route("responses/<uuid:response>/", show_response, name="response", get=Permission.VIEW),
    route("responses/<uuid:response>/correct/", correct, name="correct-answers", get=RUN, post=RUN),
    route(
        "participants/<uuid:participant>/forms/<str:form>/",
        enter_answers,
        name="enter-answers",
        get=RUN,
        post=RUN,
    ),
]
