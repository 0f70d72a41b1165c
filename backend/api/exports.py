"""Snapshots and exports."""

from dataclasses import replace
from typing import get_args

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ApiView, ListView
from backend.api.dashboard import (
    ChoiceSerializer,
    DashboardSerializer,
    RequestedAveragesSerializer,
    SelectionSerializer,
    read_query,
)
from backend.api.fields import RowField
from backend.cohorts.choice import Choice
from backend.cohorts.views import compute_view
from backend.exports import requests, snapshots
from backend.exports.averages import request_snapshot_averages
from backend.models import Export, Snapshot, Study


class SnapshotSerializer(serializers.ModelSerializer):
    answer = serializers.CharField(read_only=True, help_text="As it was when frozen.")
    versions = serializers.DictField(child=serializers.CharField(), read_only=True)
    n_withdrawn = serializers.SerializerMethodField(help_text="Since it was frozen.")
    n_erased = serializers.SerializerMethodField(help_text="Since it was frozen.")

    class Meta:
        model = Snapshot
        read_only_fields = [
            "study",
            "protocol_version",
            "format_version",
            "n_participants",
            "simulated",
        ]
        fields = [
            "id",
            "created_at",
            "name",
            *read_only_fields,
            "n_withdrawn",
            "n_erased",
            "answer",
            "versions",
        ]
        validators: list[object] = []  # `freeze` checks the name

    def get_n_withdrawn(self, snapshot: Snapshot) -> int:
        return snapshots.departures(snapshot)[0]

    def get_n_erased(self, snapshot: Snapshot) -> int:
        return snapshots.departures(snapshot)[1]


class ExportSerializer(serializers.ModelSerializer):
    snapshot = RowField(
        Snapshot, allow_null=True, required=False, help_text="Without one, the present state."
    )
    state = serializers.SerializerMethodField()
    reason = serializers.SerializerMethodField(help_text="Why it cannot be downloaded.")
    progress = serializers.FloatField(source="job.progress", read_only=True, allow_null=True)
    size = serializers.IntegerField(source="file.size", read_only=True, allow_null=True)
    sha256 = serializers.CharField(source="file.sha256", read_only=True, allow_null=True)

    class Meta:
        model = Export
        read_only_fields = ["study", "job", "finished_at", "n_participants", "simulated", "note"]
        fields = [
            "id",
            "created_at",
            "kind",
            "snapshot",
            "state",
            "reason",
            "progress",
            *read_only_fields,
            "size",
            "sha256",
        ]

    @extend_schema_field(serializers.ChoiceField(get_args(requests.State)))
    def get_state(self, export: Export) -> str:
        return requests.state_of(export)[0]

    def get_reason(self, export: Export) -> str:
        return requests.state_of(export)[1]


class Snapshots(ListView):
    serializer_class = SnapshotSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page(snapshots.with_departures(study.snapshots.all()))

    @extend_schema(responses={201: SnapshotSerializer})
    def post(self, request: Request, study: Study) -> Response:
        return self.one(snapshots.freeze(self.user, study, **self.valid()), 201)


class SnapshotDetail(ApiView):
    serializer_class = SnapshotSerializer

    def get(self, request: Request, snapshot: Snapshot) -> Response:
        return self.one(snapshot)


class SnapshotDashboard(ApiView):
    serializer_class = DashboardSerializer

    @extend_schema(parameters=[ChoiceSerializer])
    def get(self, request: Request, snapshot: Snapshot) -> Response:
        choice = read_query(request)
        view = compute_view(snapshots.load_snapshot(snapshot, choice), choice)
        notices = [*snapshots.snapshot_notices(snapshot), *view.notices]
        return self.one(replace(view, notices=notices))


class SnapshotAverages(ApiView):
    serializer_class = RequestedAveragesSerializer

    @extend_schema(parameters=[SelectionSerializer])
    def get(self, request: Request, snapshot: Snapshot) -> Response:
        """A worker makes them: ask again while a group's job is queued or running."""
        asked = read_query(request)
        choice = Choice("sites", asked.where, asked.split, asked.results)
        view = compute_view(snapshots.load_snapshot(snapshot, choice), choice)
        groups = [
            {"sample": sample, "requested": request_snapshot_averages(snapshot, view, sample)}
            for sample in (group.sample for group in view.groups)
        ]
        notices = [*snapshots.snapshot_notices(snapshot), *view.notices]
        return self.one({"simulated": view.sample.simulated, "notices": notices, "groups": groups})


class Exports(ListView):
    serializer_class = ExportSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page(requests.with_states(study.exports.all()))

    @extend_schema(responses={202: ExportSerializer})
    def post(self, request: Request, study: Study) -> Response:
        return self.one(requests.request_export(self.user, study, **self.valid()), 202)


class ExportDetail(ApiView):
    serializer_class = ExportSerializer

    def get(self, request: Request, export: Export) -> Response:
        return self.one(export)

    def delete(self, request: Request, export: Export) -> Response:
        requests.delete_export(self.user, export)
        return Response(status=204)


class ExportDownload(ApiView):
    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, export: Export) -> FileResponse:
        return requests.download_export(self.user, export)


EXPORT, MANAGE = Permission.EXPORT, Permission.MANAGE
urlpatterns = [
    route("studies/<uuid:study>/snapshots/", Snapshots, name="snapshots", get=EXPORT, post=MANAGE),
    route("snapshots/<uuid:snapshot>/", SnapshotDetail, name="snapshot", get=EXPORT),
    route(
        "snapshots/<uuid:snapshot>/dashboard/",
        SnapshotDashboard,
        name="snapshot-dashboard",
        get=EXPORT,
    ),
    route(
        "snapshots/<uuid:snapshot>/dashboard/averages/",
        SnapshotAverages,
        name="snapshot-averages",
        get=EXPORT,
    ),
    route("studies/<uuid:study>/exports/", Exports, name="exports", get=EXPORT, post=EXPORT),
    route("exports/<uuid:export>/", ExportDetail, name="export", get=EXPORT, delete=MANAGE),
    route("exports/<uuid:export>/download/", ExportDownload, name="export-download", get=EXPORT),
]
