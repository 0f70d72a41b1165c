"""The set-up guide: what a file holds, a proposal for reading it, and staff's confirmation."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest
from backend.models import Recording, SiteSetup
from backend.recordings import setups
from backend.recordings.matching import setups_in_use
from backend.recordings.reports import load_survey
from frontend.forms import refusals_shown_on
from frontend.pages.recordings.guide_form import GuideForm, Survey
from frontend.pages.recordings.run import heading, is_shown
from frontend.pages.recordings.setups import read_setup_file, runs_read_with
from workers.issues import Refusal
from workers.reading.proposal import Proposal, matching_presets, propose_setup
from workers.reading.setup import Setup


def guide_page(request: PageRequest, recording: Recording) -> HttpResponse:
    if is_shown(request, recording):
        return HttpResponse(status=204)
    site = recording.session.participant.site
    used = recording.setup_version.setup if recording.setup_version else None
    survey = load_survey(recording) or {"streams": []}
    context = heading(request, recording) | {
        "streams": survey["streams"],
        "used": used,
        "others": [setup for setup in setups_in_use(site) if setup != used],
    }
    candidates = [stream for stream in survey["streams"] if stream["role"] == "eeg"]
    if not candidates:
        return render(request, "setups/guide.html", context)

    loaded = _loaded_file(request)
    saving = request.method == "POST" and "load" not in request.POST
    asked = request.POST if saving else request.GET
    start = loaded or (used.latest.content if used else None)
    stream = _eeg_stream(candidates, asked.get("stream"), start, survey)
    survey = {**survey, "eeg_stream": stream["key"]}
    classes = site.study.protocol.classes
    proposal = propose_setup(survey, classes, asked.get("preset") or None)
    form = GuideForm(
        request.POST if saving else None,
        name=used.name if used else setups.name_equipment(site, stream),
        start=_starting_point(proposal, start, bool(asked.get("preset"))),
        survey=survey,
        stream=stream,
        classes=classes,
    )
    if form.is_valid():
        with refusals_shown_on(form):
            _save(request, recording, form, None if "separate" in request.POST else used)
            messages.success(
                request, "The set-up is saved. The runs that it fits are read with it."
            )
            return redirect("session", recording.session_id)
    context |= {
        "form": form,
        "stream": stream,
        "candidates": candidates,
        "presets": matching_presets(survey),
        "preset": asked.get("preset") or (None if start else proposal.preset),
        "notes": proposal.notes if start is None or asked.get("preset") else (),
        "n_runs": runs_read_with(used).count() if used else 0,
    }
    return render(request, "setups/guide.html", context)


def choose(request: PageRequest, recording: Recording) -> HttpResponse:
    choice = forms.ModelChoiceField(recording.session.participant.site.setups.all())
    try:
        setup = choice.clean(request.POST.get("setup"))
    except forms.ValidationError:
        raise Refusal("unknown-setup", "Choose one of the site's set-ups.") from None
    setups.assign_setup(request.user, recording, setup)
    return redirect("recording", recording.pk)


def _loaded_file(request: PageRequest) -> Setup | None:
    if not (file := request.FILES.get("file")):
        return None
    try:
        return read_setup_file(file)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return None


def _eeg_stream(
    candidates: list[Survey], asked: str | None, start: Setup | None, survey: Survey
) -> Survey:
    for key in filter(None, (asked, start and start.eeg_stream, survey["eeg_stream"])):
        for stream in candidates:
            if key in (stream["key"], f"{stream['name']}/{stream['type']}", str(stream["id"])):
                return stream
    return candidates[0]


def _starting_point(proposal: Proposal, given: Setup | None, with_preset: bool) -> Setup:
    """A preset replaces the channels of a given set-up, and leaves the rest."""
    proposed = proposal.setup
    if given is None:
        return proposed
    changes: dict[str, Any] = {"eeg_stream": proposed.eeg_stream or given.eeg_stream}
    if with_preset:
        changes["channels"] = proposed.channels
    return given.model_copy(update=changes)


@transaction.atomic
def _save(
    request: PageRequest, recording: Recording, form: GuideForm, used: SiteSetup | None
) -> None:
    name, content = form.cleaned_data["name"], form.setup()
    if used is None:
        site = recording.session.participant.site
        setups.create_setup(request.user, site, name, content, recording=recording)
        return
    if name != used.name:
        setups.change_setup(request.user, used, name=name)
    setups.revise_setup(request.user, used, content, form.cleaned_data["note"])
