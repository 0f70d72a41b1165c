"""Runs, their quality, and what staff decide about them."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission, visible
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.models import Recording, RecordingFile, RunDecision, Session, SiteSetup, Study
from backend.models.recordings import HIGHEST_RUN
from backend.recordings import reports
from backend.recordings.decisions import decide
from backend.recordings.duplicates import counted_twice
from backend.recordings.originals import delete_recording, download_original
from backend.recordings.setups import assign_setup, check_again
from workers.issues import Refusal

VIEW, RUN, IDENTIFYING = Permission.VIEW, Permission.RUN_VISITS, Permission.VIEW_IDENTIFYING


class RecordingSerializer(serializers.ModelSerializer):
    state = serializers.CharField(help_text=", ".join(Recording.State.values))
    grade = serializers.CharField(allow_blank=True, help_text=", ".join(Recording.Grade.values))
    summary = serializers.SerializerMethodField(help_text="The verdict, or why there is none.")

    class Meta:
        model = Recording
        fields = [
            "id",
            "session",
            "run",
            "sha256",
            "size",
            "state",
            "grade",
            "summary",
            "problem_code",
            "trials_kept",
            "setup_version",
            "excluded",
            "channel_overrides",
            "excluded_cues",
            "simulated",
            "created_at",
        ]

    def get_summary(self, recording: Recording) -> str:
        told = recording.problem and recording.pk in self._problems_told
        return recording.summary if told else recording.public_summary

    @cached_property
    def _problems_told(self) -> set[UUID]:
        """A problem can name files."""
        rows = visible(self.context["view"].user, Recording, IDENTIFYING).exclude(problem="")
        return set(rows.values_list("pk", flat=True))


class RecordingFileSerializer(serializers.ModelSerializer):
    sha256 = serializers.CharField(source="file.sha256")
    size = serializers.IntegerField(source="file.size")

    class Meta:
        model = RecordingFile
        fields = ["id", "name", "sha256", "size"]


class DecisionSerializer(serializers.ModelSerializer):
    channel = serializers.CharField(
        write_only=True, required=False, help_text="For mark_bad, mark_good and unmark."
    )
    cue = serializers.IntegerField(
        write_only=True, required=False, help_text="For a trial: its cue in the quality report."
    )
    run = serializers.IntegerField(
        write_only=True,
        required=False,
        min_value=1,
        max_value=HIGHEST_RUN,
        help_text="To renumber.",
    )
    session = RowField(Session, RUN, write_only=True, required=False, help_text="To move it to.")

    class Meta:
        model = RunDecision
        fields = [
            *("id", "action", "target", "reason", "decided_by", "created_at"),
            *("channel", "cue", "run", "session"),
        ]
        read_only_fields = ["target", "decided_by"]


class SetupChoiceSerializer(serializers.Serializer):
    setup = RowField(SiteSetup, RUN)


class WindowSerializer(serializers.Serializer):
    signal = serializers.ChoiceField(["raw", "clean"], default="raw")
    start_s = serializers.FloatField(default=0)
    stop_s = serializers.FloatField(default=10)
    width = serializers.IntegerField(default=1000, min_value=1, max_value=4000)
    channels = serializers.ListField(child=serializers.CharField(), required=False)


class StudyRecordings(ListView):
    serializer_class = RecordingSerializer

    def get(self, request: Request, study: Study) -> Response:
        rows = visible(self.user, Recording).filter(session__participant__site__study=study)
        return self.page(rows.order_by("created_at", "pk"))


class Duplicates(ListView):
    serializer_class = RecordingSerializer

    def get(self, request: Request, study: Study) -> Response:
        """Runs whose samples are filed at more than one site, and so would count twice."""
        return self.page(counted_twice(self.user, study))


class SessionRecordings(ListView):
    serializer_class = RecordingSerializer

    def get(self, request: Request, session: Session) -> Response:
        return self.page(session.recordings.all())


class RecordingDetail(ApiView):
    serializer_class = RecordingSerializer

    def get(self, request: Request, recording: Recording) -> Response:
        return self.one(recording)

    def delete(self, request: Request, recording: Recording) -> Response:
        """Delete a run from which no result was made, with its files."""
        delete_recording(self.user, recording)
        return Response(status=204)


class Check(ApiView):
    serializer_class = RecordingSerializer

    @extend_schema(request=None, responses={202: RecordingSerializer})
    def post(self, request: Request, recording: Recording) -> Response:
        """Check the run again, after a check that did not finish."""
        check_again(self.user, recording)
        return self.one(recording, 202)


class SetupChoice(ApiView):
    serializer_class = RecordingSerializer

    @extend_schema(request=SetupChoiceSerializer)
    def put(self, request: Request, recording: Recording) -> Response:
        """Read the run with this set-up."""
        assign_setup(self.user, recording, self.valid(SetupChoiceSerializer)["setup"])
        recording.refresh_from_db()
        return self.one(recording)


class Quality(ApiView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, recording: Recording) -> Response:
        """The verdict, channels, spectrum, mains, gaps, trials and artefact tests."""
        return _document(reports.load_report(recording), recording)


class Survey(ApiView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, recording: Recording) -> Response:
        """The file's streams, channels and markers, with counts."""
        return _document(reports.load_survey(recording), recording)


def _document(content: dict[str, Any] | None, recording: Recording) -> Response:
    if recording.state == Recording.State.CHECKING:
        raise Refusal("not-checked", "The run is being checked. Ask again in a few seconds.")
    if content is None:
        raise Refusal("not-read", "The file could not be read. The run's summary says why.")
    return Response(content)


class Traces(ApiView):
    @extend_schema(parameters=[WindowSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, recording: Recording) -> Response:
        """Each channel's lowest and highest microvolts at about `width` points of the window."""
        window = WindowSerializer(data=request.query_params)
        window.is_valid(raise_exception=True)
        return Response(reports.load_window(recording, **window.validated_data))


class Decisions(ListView):
    serializer_class = DecisionSerializer

    def get(self, request: Request, recording: Recording) -> Response:
        return self.page(recording.decisions.all())

    @extend_schema(responses={201: DecisionSerializer})
    def post(self, request: Request, recording: Recording) -> Response:
        """Override a channel, exclude a trial or the run, renumber it or move it."""
        return self.one(decide(self.user, recording, **self.valid()), 201)


class Files(ListView):
    serializer_class = RecordingFileSerializer

    def get(self, request: Request, recording: Recording) -> Response:
        return self.page(recording.files.select_related("file"))


class Original(ApiView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, recording_file: RecordingFile) -> FileResponse:
        """The file as it was uploaded. Each download is entered in the audit log."""
        return download_original(self.user, recording_file)


_STUDY, _ONE = "studies/<uuid:study>/", "recordings/<uuid:recording>/"
urlpatterns = [
    route(f"{_STUDY}recordings/", StudyRecordings, name="study-recordings", get=VIEW),
    route(f"{_STUDY}duplicates/", Duplicates, name="duplicates", get=Permission.MANAGE),
    route("sessions/<uuid:session>/recordings/", SessionRecordings, name="recordings", get=VIEW),
    route(_ONE, RecordingDetail, name="recording", get=VIEW, delete=Permission.MANAGE),
    route(f"{_ONE}check/", Check, name="recording-check", post=RUN),
    route(f"{_ONE}setup/", SetupChoice, name="recording-setup", put=RUN),
    route(f"{_ONE}quality/", Quality, name="quality", get=VIEW),
    route(f"{_ONE}survey/", Survey, name="survey", get=IDENTIFYING),
    route(f"{_ONE}traces/", Traces, name="traces", get=VIEW),
    route(f"{_ONE}decisions/", Decisions, name="decisions", get=IDENTIFYING, post=RUN),
    route(f"{_ONE}files/", Files, name="recording-files", get=IDENTIFYING),
    route("recording-files/<uuid:recording_file>/", Original, name="original", get=IDENTIFYING),
]
