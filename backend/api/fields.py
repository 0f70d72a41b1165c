"""Serializer fields."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from backend.access.rules import Permission, visible
from backend.models.ancestry import study_of
from backend.models.base import Record


@extend_schema_field(OpenApiTypes.UUID)
class RowField(serializers.PrimaryKeyRelatedField):
    """An id in a body. It must name a row that the caller may use, in the URL's own study."""

    def __init__(
        self, model: type[Record], permission: Permission = Permission.VIEW, **options: Any
    ) -> None:
        self.model, self.permission = model, permission
        super().__init__(pk_field=serializers.UUIDField(), **options)

    def get_queryset(self) -> QuerySet[Any]:
        view = self.context["view"]
        subject = next(row for row in view.kwargs.values() if isinstance(row, Record))
        rows = visible(view.user, self.model, self.permission)
        return rows.filter(**{self.model.scope.study: study_of(subject).pk})
