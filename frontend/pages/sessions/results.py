"""A session with its present result, and any of its earlier ones."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from backend.access.routes import PageRequest
from backend.access.rules import Permission, visible
from backend.analysis.results import load_arrays, load_document, load_permutation_tests
from backend.models import PermutationTest, Recording, Result, Session, User
from frontend.figures.session.result import SessionResult
from frontend.figures.session.sections import session_parts
from frontend.pages.sessions.permutations import PermutationForm, tests_context
from frontend.pages.sessions.status import status_context


def session_page(request: PageRequest, session: Session) -> HttpResponse:
    if request.htmx.trigger == "session-details":  # that card refreshes itself from this address
        return render(request, "participants/session_details.html", {"session": session})
    context = heading(session) | status_context(request.user, session)
    context |= _results(request.user, session, session.result)
    return render(request, "sessions/session.html", context)


def results_fragment(request: PageRequest, session: Session) -> HttpResponse:
    """Every result in the study prompts this request, and few of them concern this page."""
    if request.GET.get("shown") == _edition(session):
        return HttpResponse(status=204)
    return render(request, "sessions/update.html", _results(request.user, session, session.result))


def result_page(request: PageRequest, result: Result) -> HttpResponse:
    context = heading(result.session) | _results(request.user, result.session, result)
    return render(request, "sessions/result.html", context)


def heading(session: Session) -> dict[str, Any]:
    participant = session.participant
    labels = {each.id: each.label for each in participant.study.protocol.conditions}
    siblings = {s: labels.get(s.condition) or s.condition for s in participant.sessions.all()}
    return {
        "participant": participant,
        "title": f"{participant.code} · {siblings[session]}",
        "siblings": siblings.items(),
    }


def load_result(result: Result) -> SessionResult:
    loaded = SessionResult(load_document(result), load_arrays(result))
    for test in load_permutation_tests(result).values():
        loaded = loaded.with_permutation_test(test.summary, test.arrays)
    return loaded


def _results(user: User, session: Session, result: Result | None) -> dict[str, Any]:
    others = session.results.exclude(pk=result.pk) if result else session.results.all()
    context: dict[str, Any] = {
        "session": session,
        "result": result,
        "edition": _edition(session),
        "other_results": others.select_related("protocol_version").prefetch_related("recordings"),
    }
    if result is None:
        return context
    loaded = load_result(result)
    overview, *parts = session_parts(loaded)
    context |= {"overview": overview, "parts": parts, "sources": _sources(user, result, loaded)}
    contrasts = loaded.document.get("decoding")
    if contrasts and result.pk == session.result_id and not session.participant.withdrawn_at:
        context |= tests_context(user, result) | {"permutation_form": PermutationForm(contrasts)}
    return context


def _sources(user: User, result: Result, loaded: SessionResult) -> list[dict[str, Any]]:
    """Each run as the analysis had it. Its recording may have been renumbered or moved since."""
    linked, named = (
        {each.sha256: each for each in visible(user, Recording, permission).filter(results=result)}
        for permission in (Permission.VIEW, Permission.VIEW_IDENTIFYING)
    )
    return [
        {
            "number": file["number"],
            "sha256": file["sha256"],
            "recording": linked.get(file["sha256"]),
            "name": named[file["sha256"]].name if file["sha256"] in named else "",
        }
        for file in loaded.document["provenance"]["files"]
    ]


def _edition(session: Session) -> str:
    """Changes whenever the results on the session's page would."""
    tests = PermutationTest.objects.filter(result=session.result_id).count()
    return f"{session.result_id}.{session.results.count()}.{tests}"
