"""Consent texts, and the record of who agreed to which."""

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission, visible
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.consent import versions
from backend.consent.records import change_sharing, record_consent
from backend.models import Consent, ConsentText, ConsentVersion, Participant, Site, Study


class ConsentTextSerializer(serializers.ModelSerializer):
    class Meta:
        model = ConsentText
        fields = ["version", "language", "text", "sha256"]


class ConsentVersionSerializer(serializers.ModelSerializer):
    texts = ConsentTextSerializer(many=True)

    class Meta:
        model = ConsentVersion
        fields = ["id", "study", "site", "number", "published_at", "asks_again", "texts"]


class ConsentTextsSerializer(serializers.Serializer):
    texts = serializers.DictField(child=serializers.CharField(), help_text="Markdown, by language.")


class ConsentDraftSerializer(serializers.Serializer):
    site = RowField(Site, allow_null=True, required=False, help_text="Else for the whole study.")
    texts = serializers.DictField(
        child=serializers.CharField(),
        required=False,
        help_text="Markdown, by language. Else the text now in use, or the template.",
    )


class PublicationSerializer(serializers.Serializer):
    asks_again = serializers.BooleanField(default=False, help_text="Ends the earlier consents.")


class ConsentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Consent
        fields = [
            "id",
            "participant",
            "version",
            "language",
            "text_sha256",
            "method",
            "given_at",
            "shares_data",
            "lapsed_at",
        ]


class PaperConsentSerializer(serializers.Serializer):
    version = RowField(ConsentVersion)
    language = serializers.CharField(max_length=10)
    signed_on = serializers.DateField()
    shares_data = serializers.BooleanField(default=False)


class SharingSerializer(serializers.Serializer):
    shares_data = serializers.BooleanField()


class ConsentVersions(ListView):
    serializer_class = ConsentVersionSerializer

    def get(self, request: Request, study: Study) -> Response:
        found = visible(self.user, ConsentVersion).filter(study=study)
        return self.page(found.prefetch_related("texts"))

    @extend_schema(request=ConsentDraftSerializer, responses={201: ConsentVersionSerializer})
    def post(self, request: Request, study: Study) -> Response:
        """Start a draft. The study and each site have at most one, which is given back."""
        given = self.valid(ConsentDraftSerializer)
        with transaction.atomic():
            draft = versions.start_draft(self.user, study, given.get("site"))
            if "texts" in given:
                versions.edit_draft(self.user, draft, given["texts"])
        return self.one(draft, 201)


class ConsentVersionDetail(ApiView):
    serializer_class = ConsentVersionSerializer

    def get(self, request: Request, consent_version: ConsentVersion) -> Response:
        return self.one(consent_version)

    @extend_schema(request=ConsentTextsSerializer)
    def put(self, request: Request, consent_version: ConsentVersion) -> Response:
        """Replace a draft's texts. A published version is refused."""
        versions.edit_draft(self.user, consent_version, **self.valid(ConsentTextsSerializer))
        return self.one(consent_version)

    def delete(self, request: Request, consent_version: ConsentVersion) -> Response:
        """Discard a draft."""
        versions.discard_draft(self.user, consent_version)
        return Response(status=204)


class Publication(ApiView):
    serializer_class = ConsentVersionSerializer

    @extend_schema(request=PublicationSerializer)
    def post(self, request: Request, consent_version: ConsentVersion) -> Response:
        """Freeze a draft, and make it the text that people are shown."""
        versions.publish_draft(self.user, consent_version, **self.valid(PublicationSerializer))
        return self.one(consent_version)


class Consents(ListView):
    serializer_class = ConsentSerializer

    def get(self, request: Request, participant: Participant) -> Response:
        return self.page(participant.consents.all())

    @extend_schema(request=PaperConsentSerializer, responses={201: ConsentSerializer})
    def post(self, request: Request, participant: Participant) -> Response:
        """Record a consent that was signed on paper."""
        given = self.valid(PaperConsentSerializer)
        return self.one(record_consent(self.user, participant, **given), 201)


class Sharing(ApiView):
    serializer_class = SharingSerializer

    def put(self, request: Request, participant: Participant) -> Response:
        """Record that they have changed their mind about sharing their data."""
        given = self.valid()
        change_sharing(self.user, participant, **given)
        return self.one(given)


VIEW, RUN, MANAGE = Permission.VIEW, Permission.RUN_VISITS, Permission.MANAGE
_VERSION, _PARTICIPANT = (
    "consent-versions/<uuid:consent_version>/",
    "participants/<uuid:participant>/",
)
urlpatterns = [
    route(
        "studies/<uuid:study>/consent-versions/",
        ConsentVersions,
        name="consent-versions",
        get=VIEW,
        post=MANAGE,
    ),
    route(
        _VERSION, ConsentVersionDetail, name="consent-version", get=VIEW, put=MANAGE, delete=MANAGE
    ),
    route(f"{_VERSION}publication/", Publication, name="consent-publication", post=MANAGE),
    route(
        f"{_PARTICIPANT}consents/",
        Consents,
        name="consents",
        get=Permission.VIEW_IDENTIFYING,
        post=RUN,
    ),
    route(f"{_PARTICIPANT}sharing/", Sharing, name="sharing", put=RUN),
]
