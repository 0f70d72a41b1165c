"""Background jobs."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ApiView, ListView
from backend.jobs.control import cancel_job, jobs_of, retry_job
from backend.models import Job, Study


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "study",
            "site",
            "session",
            "state",
            "progress",
            "stage",
            "attempts",
            "error_code",
            "error",
            "created_at",
            "started_at",
            "finished_at",
        ]
        read_only_fields = fields
        validators: list[object] = []
        extra_kwargs = {"progress": {"help_text": "From 0 to 1."}}


class JobFilterSerializer(serializers.Serializer):
    state = serializers.ChoiceField(Job.State.values, required=False)


class Jobs(ListView):
    serializer_class = JobSerializer

    @extend_schema(parameters=[JobFilterSerializer])
    def get(self, request: Request, study: Study) -> Response:
        """Newest first."""
        wanted = JobFilterSerializer(data=request.query_params)
        wanted.is_valid(raise_exception=True)
        return self.page(jobs_of(self.user, study, **wanted.validated_data))


class JobDetail(ApiView):
    serializer_class = JobSerializer

    def get(self, request: Request, job: Job) -> Response:
        return self.one(job)


class Retry(ApiView):
    serializer_class = JobSerializer

    @extend_schema(request=None)
    def post(self, request: Request, job: Job) -> Response:
        """Give a job that failed or was cancelled three new tries."""
        retry_job(self.user, job)
        return self.one(job)


class Cancellation(ApiView):
    serializer_class = JobSerializer

    @extend_schema(request=None)
    def post(self, request: Request, job: Job) -> Response:
        """Stop a job that is queued or running. It stores nothing."""
        cancel_job(self.user, job)
        return self.one(job)


VIEW, RUN = Permission.VIEW, Permission.RUN_VISITS
urlpatterns = [
    route("studies/<uuid:study>/jobs/", Jobs, name="jobs", get=VIEW),
    route("jobs/<uuid:job>/", JobDetail, name="job", get=VIEW),
    route("jobs/<uuid:job>/retry/", Retry, name="job-retry", post=RUN),
    route("jobs/<uuid:job>/cancellation/", Cancellation, name="job-cancellation", post=RUN),
]
