from django.apps import AppConfig

from backend.jobs.kinds import KINDS, JobKind


class FrontendConfig(AppConfig):
    name = "frontend"

    def ready(self) -> None:
        """The backend knows nothing of figures, so the job that draws them is supplied here."""
        KINDS["export_report"] = JobKind("Export: report", "frontend.study_report.export_report")
