"""A session's page: its recordings, the analysis under way, and its results."""

from backend.access.routes import route
from backend.access.rules import Permission
from frontend.pages.sessions import downloads, permutations, results, status

_VIEW, _RUN = Permission.VIEW, Permission.RUN_VISITS
_SESSION, _RESULT = "sessions/<uuid:session>/", "results/<uuid:result>/"

urlpatterns = [
    route(_SESSION, results.session_page, name="session", get=_VIEW),
    route(f"{_SESSION}results/", results.results_fragment, name="session-results", get=_VIEW),
    route(f"{_SESSION}status/", status.status_fragment, name="session-status", get=_VIEW),
    route(f"{_SESSION}analyse/", status.analyse_again, name="session-analyse", post=_RUN),
    route(_RESULT, results.result_page, name="result", get=_VIEW),
    route(f"{_RESULT}results.json", downloads.results_json, name="result-document", get=_VIEW),
    route(f"{_RESULT}arrays.npz", downloads.arrays_npz, name="result-arrays", get=_VIEW),
    route(f"{_RESULT}report.html", downloads.report_html, name="result-report", get=_VIEW),
    route(
        f"{_RESULT}permutations/",
        permutations.permutations,
        name="result-permutations",
        get=_VIEW,
        post=_RUN,
    ),
]
