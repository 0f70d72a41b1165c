"""Importing answers and participant lists: a preview, then all of the table or none of it."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.answers.imports.answers import AnswerImport, import_answers, plan_answers
from backend.answers.imports.participants import ListImport, import_list, plan_list
from backend.answers.imports.plan import Plan, read_upload
from backend.api.base import ApiView
from backend.api.fields import RowField
from backend.models import Site, Study
from questionnaires.importing.sheet import Hints


def _assignments(meaning: str) -> serializers.ListField:
    child = serializers.RegexField("=", error_messages={"invalid": "It needs an equals sign."})
    return serializers.ListField(child=child, required=False, help_text=meaning)


class ListImportSerializer(serializers.Serializer):
    file = serializers.FileField(help_text="CSV, TSV or xlsx.")
    site = RowField(Site, Permission.RUN_VISITS, required=False)
    date_order = serializers.ChoiceField(["day-first", "month-first"], required=False)
    columns = _assignments("TARGET=COLUMN, where the header does not say what a column holds.")
    encoding = serializers.CharField(max_length=30, required=False)
    sheet = serializers.CharField(max_length=100, required=False)
    fingerprint = serializers.CharField(
        max_length=64, required=False, help_text="A preview's, to save only what it showed."
    )


class AnswerImportSerializer(ListImportSerializer):
    instrument = serializers.CharField(max_length=60)
    when = serializers.CharField(max_length=24, required=False, help_text="As in the schedule.")
    condition = serializers.CharField(max_length=40, required=False)
    form = serializers.CharField(max_length=60, required=False, help_text="Such as 1-10.")
    labels = _assignments("CELL=OPTION, for a code or label that the instrument does not know.")


class RejectedCellSerializer(serializers.Serializer):
    line = serializers.IntegerField()
    column = serializers.CharField()
    value = serializers.CharField(allow_blank=True)
    reason = serializers.CharField()


class ImportPlanSerializer(serializers.Serializer):
    ready = serializers.BooleanField()
    fingerprint = serializers.CharField()
    problems = serializers.ListField(child=serializers.CharField())
    rejected = RejectedCellSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())
    columns = serializers.SerializerMethodField()
    ignored_columns = serializers.SerializerMethodField()
    rows = serializers.SerializerMethodField()

    def get_columns(self, plan: Plan[Any]) -> dict[str, list[str]]:
        return {target: [c.name for c in found] for target, found in plan.sources.items() if found}

    def get_ignored_columns(self, plan: Plan[Any]) -> list[str]:
        return [column.name for column in plan.ignored]

    def get_rows(self, plan: Plan[Any]) -> list[dict[str, str]]:
        return [entry.summary() for entry in plan.entries]


class ImportView(ApiView):
    serializer_class = ImportPlanSerializer
    parser_classes = (MultiPartParser,)

    def terms(self, serializer: type[ListImportSerializer]) -> tuple[dict[str, Any], str]:
        """The arguments of the import, and the fingerprint that came with them."""
        given = self.valid(serializer)
        columns, labels = (
            dict(pair.split("=", 1) for pair in given.pop(name, []))
            for name in ("columns", "labels")
        )
        form, encoding, sheet, fingerprint = (
            given.pop(name, "") for name in ("form", "encoding", "sheet", "fingerprint")
        )
        given["data"] = read_upload(given.pop("file"))
        return given | {"hints": Hints(form, columns, labels, encoding, sheet)}, fingerprint


class AnswersPreview(ImportView):
    @extend_schema(request=AnswerImportSerializer)
    def post(self, request: Request, study: Study) -> Response:
        """What importing would do. Nothing is saved."""
        terms, _ = self.terms(AnswerImportSerializer)
        return self.one(plan_answers(self.user, study, AnswerImport(**terms)))


class AnswersImport(ImportView):
    @extend_schema(request=AnswerImportSerializer, responses={201: ImportPlanSerializer})
    def post(self, request: Request, study: Study) -> Response:
        terms, fingerprint = self.terms(AnswerImportSerializer)
        return self.one(import_answers(self.user, study, AnswerImport(**terms), fingerprint), 201)


class ParticipantsPreview(ImportView):
    @extend_schema(request=ListImportSerializer)
    def post(self, request: Request, study: Study) -> Response:
        """What importing would do. Nothing is saved."""
        terms, _ = self.terms(ListImportSerializer)
        return self.one(plan_list(self.user, study, ListImport(**terms)))


class ParticipantsImport(ImportView):
    @extend_schema(request=ListImportSerializer, responses={201: ImportPlanSerializer})
    def post(self, request: Request, study: Study) -> Response:
        terms, fingerprint = self.terms(ListImportSerializer)
        return self.one(import_list(self.user, study, ListImport(**terms), fingerprint), 201)


urlpatterns = [
    route(f"studies/<uuid:study>/imports/{path}/", view, name=name, post=Permission.RUN_VISITS)
    for path, view, name in (
        ("answers/preview", AnswersPreview, "preview-answers"),
        ("answers", AnswersImport, "import-answers"),
        ("participants/preview", ParticipantsPreview, "preview-participants"),
        ("participants", ParticipantsImport, "import-participants"),
    )
]
