"""A run's quality report and its signal."""

from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest
from backend.access.rules import Permission, may
from backend.models import Recording, RecordingFile
from backend.recordings.decisions import decide
from backend.recordings.duplicates import twins_of
from backend.recordings.originals import delete_recording, download_original
from backend.recordings.placing import condition_labels, session_label
from backend.recordings.reports import load_report
from backend.recordings.setups import check_again
from frontend.figures.quality import quality_figures
from frontend.forms import refusals_shown_on
from frontend.pages.recordings.decisions import decision_forms

_TONES = {"error": "bad", "warning": "warning", "note": ""}


def heading(request: PageRequest, recording: Recording) -> dict[str, Any]:
    """For recordings/base.html."""
    session = recording.session
    return {
        "recording": recording,
        "session_label": session_label(session, condition_labels(session.participant.site)),
        "may_act": may(request.user, Permission.RUN_VISITS, recording),
        "identifying": may(request.user, Permission.VIEW_IDENTIFYING, recording),
        "edition": _edition(recording),
    }


def is_shown(request: PageRequest, recording: Recording) -> bool:
    """Any run at the site makes an open page ask again, which must not wipe a half-typed form."""
    return request.headers.get("X-Edition") == _edition(recording)


def quality_page(request: PageRequest, recording: Recording) -> HttpResponse:
    if is_shown(request, recording):
        return HttpResponse(status=204)
    context = heading(request, recording)
    report = load_report(recording)
    forms = decision_forms(request, recording, report) if context["may_act"] else []
    for form in forms:
        if form.is_valid():
            with refusals_shown_on(form):
                decision = decide(request.user, recording, **form.cleaned_data)
                messages.success(request, f"{decision}.")
                return redirect("recording", recording.pk)
            recording.refresh_from_db()
    if report and recording.state != Recording.State.CHECKING:
        context["figures"] = quality_figures(report)
        context["findings"] = [
            (_TONES[finding["severity"]], finding) for finding in report["findings"]
        ]
    context |= {
        "forms": forms,
        "twins": twins_of(request.user, recording),
        "files": recording.files.select_related("file"),
        "decisions": recording.decisions.select_related("decided_by"),
        "deletable": not recording.results.exists(),
    }
    return render(request, "recordings/quality.html", context)


def signal_page(request: PageRequest, recording: Recording) -> HttpResponse:
    if is_shown(request, recording):
        return HttpResponse(status=204)
    checked = recording.state != Recording.State.CHECKING and recording.verdict
    context = heading(request, recording) | {"has_traces": checked}
    return render(request, "recordings/signal.html", context)


def check(request: PageRequest, recording: Recording) -> HttpResponse:
    check_again(request.user, recording)
    return redirect("recording", recording.pk)


def delete(request: PageRequest, recording: Recording) -> HttpResponse:
    delete_recording(request.user, recording)
    messages.success(request, f"{recording} and its files are deleted.")
    return redirect("session", recording.session_id)


def original(request: PageRequest, recording_file: RecordingFile) -> FileResponse:
    return download_original(request.user, recording_file)


def _edition(recording: Recording) -> str:
    parts = (recording.state, recording.check_key[:16], recording.decisions.count())
    return ".".join(map(str, (*parts, recording.files.count(), recording.setup_version_id)))
