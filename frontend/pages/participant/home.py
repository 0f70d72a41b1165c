"""A participant's list of what is due, and their ways out: finishing, and withdrawing."""

from django.http import HttpResponse
from django.shortcuts import render

from backend.answers.instruments import worded
from backend.answers.schedule import own_forms
from backend.consent.records import standing_consent
from backend.links.private import IssuedLink, revoke_link
from backend.participants.withdrawal import erase, withdraw
from frontend.pages.participant.frame import Visit, frame, link_route
from questionnaires.parts import say


def home(visit: Visit) -> HttpResponse:
    participant = visit.participant
    if participant.withdrawn_at:
        return visit.go("withdraw")
    consent = standing_consent(participant)
    if consent is None:
        return visit.go("consent")
    forms = own_forms(participant)
    titles = (worded(participant.study, form.instrument).title for form in forms)
    return visit.show(
        "home",
        consent=consent,
        forms=[
            (form, say(title, visit.language)) for form, title in zip(forms, titles, strict=True)
        ],
        next_form=next((form for form in forms if form.outstanding), None),
        after=visit.request.GET.get("after"),
        own_url=IssuedLink(visit.link, visit.token).url,
    )


def finish(visit: Visit) -> HttpResponse:
    """Close the link, so that the next person to hold this device cannot go back to it."""
    if not visit.link.on_lab_device:
        return visit.go()
    revoke_link(None, visit.link)
    return _farewell(visit, "finished")


def leave(visit: Visit) -> HttpResponse:
    data, participant = visit.request.POST, visit.participant
    choice = data.get("choice")
    if choice == "erase" and "sure" in data:
        erase(None, participant)
        return _farewell(visit, "erased")
    if choice == "withdraw" and "sure" in data:
        withdraw(None, participant)
        return visit.go("withdraw")
    return visit.show("withdraw", choice=choice, incomplete=visit.request.method == "POST")


def _farewell(visit: Visit, template: str) -> HttpResponse:
    context = frame(visit.participant.site, visit.language) | {"other_languages": ()}
    return render(visit.request, f"participant/{template}.html", context)


urlpatterns = [
    link_route("", home, "home", "get", "post"),
    link_route("finish/", finish, "finish", "post"),
    link_route("withdraw/", leave, "withdraw", "get", "post"),
]
