"""Answering a form. Script saves each answer through the API; the page also works without it."""

from django.http import HttpResponse

from backend.answers.responses import Faults, answers_of, clock, open_form, own_response, submit
from backend.answers.schedule import own_forms, pick_form
from backend.consent.records import standing_consent
from frontend.pages.participant.frame import Visit, link_route
from frontend.questions import FormView


def answer(visit: Visit, form: str) -> HttpResponse:
    participant, posting = visit.participant, visit.request.method == "POST"
    if not standing_consent(participant):
        return visit.go()
    if posting:  # to the edition that was shown, even if the wording has changed since
        response = own_response(participant, form, visit.language)
    else:
        response = open_form(participant, pick_form(own_forms(participant), form), visit.language)
    view = FormView(response.edition.definition, visit.language, seed=response.pk.int)
    typed, faults = {}, Faults()
    if posting:
        # A blank in a tab that was left open must not wipe what was answered on another device.
        items = view.instrument.items
        posted = view.posted(visit.request.POST)
        typed = {item: value for item, value in posted.items() if value or items[item].optional}
        if "autosaved" in visit.request.POST:  # all of this tab's changes have arrived already
            typed = {item: typed[item] for item in typed.keys() - answers_of(response).keys()}
        faults = submit(None, response, typed)
    if response.submitted_at:
        return visit.go(after="form")
    view.answers, view.faults = answers_of(response) | typed, faults
    view.sequences = dict(response.answers.values_list("item", "sequence"))
    return visit.show("form", view=view, response=response, clock=str(clock()))


urlpatterns = [link_route("forms/<str:form>/", answer, "form", "get", "post")]
