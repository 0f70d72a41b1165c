"""What is due from a participant, their responses, and corrections to those."""

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend import models
from backend.access.routes import route
from backend.access.rules import Permission, visible
from backend.answers.corrections import correct_answers
from backend.answers.responses import answer_form, answers_for, answers_of, refuse_faults
from backend.answers.schedule import forms_of, pick_form
from backend.answers.scores import scores_of
from backend.api.base import ApiView, ListView
from backend.consent.records import HAS_CONSENT
from backend.models import Correction, Participant, Study
from questionnaires.parts import Answers
from questionnaires.scoring import Scores


class FormSerializer(serializers.Serializer):
    form = serializers.CharField(source="key")
    instrument = serializers.CharField(source="instrument.id")
    when = serializers.CharField()
    session = serializers.UUIDField(source="session.pk", allow_null=True)
    state = serializers.CharField(help_text="later, due, started or done")
    response = serializers.UUIDField(source="response_id", allow_null=True)


class ResponseSerializer(serializers.ModelSerializer):
    """Analysts get no free text."""

    instrument_version = serializers.IntegerField(source="edition.definition.version")
    language = serializers.CharField(allow_blank=True, help_text="Empty for imported answers.")
    wording = serializers.CharField(allow_blank=True, help_text="Empty for the instrument's own.")
    answers = serializers.SerializerMethodField()
    scores = serializers.SerializerMethodField()

    class Meta:
        model = models.Response
        fields = [
            "id",
            "participant",
            "session",
            "form",
            "instrument",
            "instrument_version",
            "when",
            "language",
            "wording",
            "source",
            "submitted_at",
            "answers",
            "scores",
        ]

    @extend_schema_field(serializers.DictField())
    def get_answers(self, response: models.Response) -> Answers:
        if (identified := self.context.get("identified")) is not None:  # once for a whole list
            return answers_of(response, free_text=response.participant_id in identified)
        return answers_for(self.context["view"].user, response)

    @extend_schema_field(serializers.DictField())
    def get_scores(self, response: models.Response) -> Scores:
        return scores_of(response)


class AnswersSerializer(serializers.Serializer):
    answers = serializers.DictField(
        help_text="By item: an option's id, a list of them, a number or text."
    )


class StaffAnswersSerializer(AnswersSerializer):
    language = serializers.CharField(max_length=10, required=False, help_text="Else their own.")


class NewCorrectionSerializer(serializers.Serializer):
    answers = serializers.DictField(help_text="The items to change. Null removes an answer.")
    reason = serializers.CharField(max_length=500)


class CorrectionSerializer(serializers.ModelSerializer):
    corrected_by = serializers.EmailField(source="corrected_by.email")

    class Meta:
        model = Correction
        fields = ["id", "item", "earlier", "later", "reason", "corrected_by", "created_at"]


class Forms(ListView):
    serializer_class = FormSerializer

    def get(self, request: Request, participant: Participant) -> Response:
        """Their forms, in the order in which they fall due."""
        return self.page(forms_of(participant))


class FormEntry(ApiView):
    serializer_class = ResponseSerializer

    @extend_schema(request=StaffAnswersSerializer, responses={201: ResponseSerializer})
    def post(self, request: Request, participant: Participant, form: str) -> Response:
        """Enter a whole form for them, as from paper. Items may be left out."""
        found, given = pick_form(forms_of(participant), form), self.valid(StaffAnswersSerializer)
        return self.one(answer_form(self.user, participant, found, **given), 201)


class Responses(ListView):
    serializer_class = ResponseSerializer

    @extend_schema(parameters=[OpenApiParameter("instrument")])
    def get(self, request: Request, study: Study) -> Response:
        """The submitted responses of those whose consent stands."""
        people = visible(self.user, Participant).filter(HAS_CONSENT, site__study=study)
        found = models.Response.objects.filter(participant__in=people).exclude(submitted_at=None)
        if instrument := request.query_params.get("instrument"):
            found = found.filter(instrument=instrument.replace("\0", " "))
        shown = self.paginate_queryset(
            found.order_by("created_at", "pk").prefetch_related("edition", "answers", "scores")
        )
        identified = visible(self.user, Participant, Permission.VIEW_IDENTIFYING)
        context = {
            "identified": set(identified.filter(site__study=study).values_list("pk", flat=True))
        }
        return self.get_paginated_response(
            ResponseSerializer(shown, many=True, context=context).data
        )


class ResponseDetail(ApiView):
    serializer_class = ResponseSerializer

    def get(self, request: Request, response: models.Response) -> Response:
        return self.one(response)


class Corrections(ListView):
    serializer_class = CorrectionSerializer

    def get(self, request: Request, response: models.Response) -> Response:
        return self.page(response.corrections.select_related("corrected_by"))

    @extend_schema(request=NewCorrectionSerializer, responses={201: ResponseSerializer})
    def post(self, request: Request, response: models.Response) -> Response:
        """Change answers. The earlier ones and the reason are kept."""
        given = self.valid(NewCorrectionSerializer)
        refuse_faults(correct_answers(self.user, response, given["answers"], given["reason"]))
        return Response(ResponseSerializer(response, context={"view": self}).data, status=201)


VIEW, RUN = Permission.VIEW, Permission.RUN_VISITS
_FORMS, _RESPONSE = "participants/<uuid:participant>/forms/", "responses/<uuid:response>/"
urlpatterns = [
    route(_FORMS, Forms, name="forms", get=VIEW),
    route(f"{_FORMS}<str:form>/", FormEntry, name="form", post=RUN),
    route("studies/<uuid:study>/responses/", Responses, name="responses", get=VIEW),
    route(_RESPONSE, ResponseDetail, name="response", get=VIEW),
    route(
        f"{_RESPONSE}corrections/",
        Corrections,
        name="corrections",
        get=Permission.VIEW_IDENTIFYING,
        post=RUN,
    ),
]
