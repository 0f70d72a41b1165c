"""The audit log."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ListView
from backend.models import AuditEntry, Study
from backend.studies.audit_log import find_entries


class AuditEntrySerializer(serializers.ModelSerializer):
    actor_email = serializers.EmailField(source="actor.email", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = [
            "id",
            "created_at",
            "actor",
            "actor_email",
            "action",
            "site",
            "participant_id",
            "subject_type",
            "subject_id",
            "detail",
        ]


class AuditFilterSerializer(serializers.Serializer):
    action = serializers.CharField(max_length=60, required=False)
    actor = serializers.UUIDField(required=False)
    site = serializers.UUIDField(required=False)
    participant = serializers.CharField(max_length=40, required=False, help_text="Their code.")
    since = serializers.DateField(required=False)
    until = serializers.DateField(required=False)


class AuditEntries(ListView):
    serializer_class = AuditEntrySerializer

    @extend_schema(parameters=[AuditFilterSerializer])
    def get(self, request: Request, study: Study) -> Response:
        wanted = AuditFilterSerializer(data=request.query_params)
        wanted.is_valid(raise_exception=True)
        return self.page(find_entries(study, **wanted.validated_data))


urlpatterns = [
    route("studies/<uuid:study>/audit/", AuditEntries, name="audit", get=Permission.MANAGE)
]
