"""A result as the three files that `rolandic analyse` writes."""

from io import BytesIO

from django.http import FileResponse
from django.utils.text import slugify

from backend.access.routes import PageRequest
from backend.audit import audit
from backend.files import download
from backend.models import Result
from frontend.figures.session.sections import session_report
from frontend.pages.sessions.results import heading, load_result


def results_json(request: PageRequest, result: Result) -> FileResponse:
    audit(request.user, "result.downloaded", result, file="results.json")
    return download(result.document, _file_name(result, "results.json"))


def arrays_npz(request: PageRequest, result: Result) -> FileResponse:
    audit(request.user, "result.downloaded", result, file="arrays.npz")
    return download(result.arrays, _file_name(result, "arrays.npz"))


def report_html(request: PageRequest, result: Result) -> FileResponse:
    audit(request.user, "result.downloaded", result, file="report.html")
    report = session_report(load_result(result), heading(result.session)["title"])
    name = _file_name(result, "report.html")
    return FileResponse(BytesIO(report.encode()), as_attachment=True, filename=name)


def _file_name(result: Result, name: str) -> str:
    session = result.session
    stem = slugify(f"{session.participant.code} {session.condition} {result.key[:8]}")
    return f"{'simulated-' if result.simulated else ''}{stem}-{name}"
