"""What participants do themselves. The token of their link, in the URL, is the only credential."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend import models
from backend.access.routes import route
from backend.access.rules import Audience
from backend.answers import responses
from backend.answers.schedule import own_forms, pick_form
from backend.api.base import ApiView
from backend.api.consent import ConsentSerializer, ConsentTextSerializer
from backend.api.responses import AnswersSerializer, FormSerializer
from backend.consent.records import change_sharing, record_consent, standing_consent
from backend.consent.versions import text_in, version_on_offer
from backend.languages import languages_at
from backend.links.private import choose_language, language_of
from backend.models import Link
from backend.participants.withdrawal import erase, withdraw
from questionnaires.answering import asking_order

_SHOWN_OF_AN_INSTRUMENT = {"id", "version", "title", "scales", "sections", "rules"}


class OwnStateSerializer(serializers.Serializer):
    code = serializers.CharField()
    study = serializers.CharField()
    site = serializers.CharField()
    language = serializers.CharField()
    languages = serializers.ListField(child=serializers.CharField())
    withdrawn_at = serializers.DateTimeField(allow_null=True)
    consent = ConsentSerializer(allow_null=True, help_text="The one that stands.")
    forms = FormSerializer(many=True, help_text="Empty without a consent that stands.")


class OwnChoicesSerializer(serializers.Serializer):
    language = serializers.CharField(max_length=10)
    shares_data = serializers.BooleanField()


class AgreementSerializer(serializers.Serializer):
    version = serializers.UUIDField(help_text="That of the text which was shown.")
    language = serializers.CharField(max_length=10)
    shares_data = serializers.BooleanField(default=False)


class OwnFormSerializer(serializers.Serializer):
    definition = serializers.DictField(help_text="In the keys of an instrument's YAML.")
    order = serializers.ListField(child=serializers.CharField(), help_text="In which to ask items.")
    answers = serializers.DictField()
    submitted_at = serializers.DateTimeField(allow_null=True)


class GivenAnswerSerializer(serializers.Serializer):
    item = serializers.CharField(max_length=64)
    value = serializers.JSONField(allow_null=True)
    sequence = serializers.IntegerField(
        min_value=0,
        required=False,
        help_text="When it was given, in ms since 1970. Of two answers, the later stands.",
    )


class DeliverySerializer(serializers.Serializer):
    answers = GivenAnswerSerializer(many=True)


class ReceiptSerializer(serializers.Serializer):
    rejected = serializers.DictField(child=serializers.CharField(), help_text="Reasons, by item.")


class OwnWithdrawalSerializer(serializers.Serializer):
    erase = serializers.BooleanField(default=False, help_text="Also delete all of their data.")


class LinkView(ApiView):
    authentication_classes = ()  # a colleague's sign-in in the same browser plays no part


class OwnState(LinkView):
    serializer_class = OwnStateSerializer

    def get(self, request: Request, link: Link) -> Response:
        participant = link.participant
        consent = standing_consent(participant)
        state = {
            "code": participant.code,
            "study": participant.study.name,
            "site": participant.site.name,
            "language": language_of(link),
            "languages": languages_at(participant.site),
            "withdrawn_at": participant.withdrawn_at,
            "consent": consent,
            "forms": own_forms(participant) if consent else [],
        }
        return self.one(state)

    @extend_schema(request=OwnChoicesSerializer)
    def patch(self, request: Request, link: Link) -> Response:
        given = self.valid(OwnChoicesSerializer)
        with transaction.atomic():
            if "language" in given:
                choose_language(link, given["language"])
            if "shares_data" in given:
                change_sharing(None, link.participant, given["shares_data"])
        return self.get(request, link)


class OwnConsent(LinkView):
    serializer_class = ConsentTextSerializer

    def get(self, request: Request, link: Link) -> Response:
        """The text that they have agreed to, or else the one that they are asked to."""
        if consent := standing_consent(link.participant):
            return self.one(text_in(consent.version, consent.language))
        return self.one(text_in(version_on_offer(link.participant.site), language_of(link)))

    @extend_schema(request=AgreementSerializer, responses={201: ConsentSerializer})
    def post(self, request: Request, link: Link) -> Response:
        given = self.valid(AgreementSerializer)
        version = version_on_offer(link.participant.site, given.pop("version"))
        consent = record_consent(None, link.participant, version, **given)
        return Response(ConsentSerializer(consent).data, status=201)


class OwnForm(LinkView):
    serializer_class = OwnFormSerializer

    def get(self, request: Request, link: Link, form: str) -> Response:
        due = pick_form(own_forms(link.participant), form)
        return self.one(_describe(responses.open_form(link.participant, due, language_of(link))))

    @extend_schema(request=DeliverySerializer, responses=ReceiptSerializer)
    def patch(self, request: Request, link: Link, form: str) -> Response:
        """Save answers as they are given. Sending them again, or out of order, does no harm."""
        delivery = DeliverySerializer(data=request.data)  # not `valid`: no part of it is optional
        delivery.is_valid(raise_exception=True)
        answers = sorted(delivery.validated_data["answers"], key=lambda a: a.get("sequence", 0))
        given = {a["item"]: responses.Given(a["value"], a.get("sequence")) for a in answers}
        response = responses.own_response(link.participant, form, language_of(link))
        faults = responses.save_answers(response, given)
        return Response({"rejected": {item: fault.message for item, fault in faults.items()}})

    @extend_schema(request=AnswersSerializer)
    def post(self, request: Request, link: Link, form: str) -> Response:
        """Save these answers, and submit the form if it is complete. Twice is the same as once."""
        answers = self.valid(AnswersSerializer)["answers"]
        response = responses.own_response(link.participant, form, language_of(link))
        responses.refuse_faults(responses.submit(None, response, answers))
        return self.one(_describe(response))


def _describe(response: models.Response) -> dict[str, Any]:
    """Submitted answers are not given back, so a link that goes astray does not reveal them."""
    instrument = response.edition.definition
    order = (asking_order(section, response.pk.int) for section in instrument.sections)
    return {
        "definition": instrument.model_dump(
            mode="json", include=_SHOWN_OF_AN_INSTRUMENT, exclude_defaults=True
        ),
        "order": [item.id for items in order for item in items],
        "answers": {} if response.submitted_at else responses.answers_of(response),
        "submitted_at": response.submitted_at,
    }


class OwnWithdrawal(LinkView):
    serializer_class = OwnWithdrawalSerializer

    @extend_schema(responses={204: None})
    def post(self, request: Request, link: Link) -> Response:
        """Leave the study. This cannot be undone."""
        (erase if self.valid()["erase"] else withdraw)(None, link.participant)
        return Response(status=204)


HOLDER = Audience.LINK_HOLDER
urlpatterns = [
    route("p/<str:link>/", OwnState, name="own-state", get=HOLDER, patch=HOLDER),
    route("p/<str:link>/consent/", OwnConsent, name="own-consent", get=HOLDER, post=HOLDER),
    route(
        "p/<str:link>/forms/<str:form>/",
        OwnForm,
        name="own-form",
        get=HOLDER,
        patch=HOLDER,
        post=HOLDER,
    ),
    route("p/<str:link>/withdrawal/", OwnWithdrawal, name="own-withdrawal", post=HOLDER),
]
