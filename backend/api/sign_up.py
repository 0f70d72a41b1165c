"""Enrolling oneself through a site's public link."""

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Audience
from backend.api.consent import ConsentTextSerializer
from backend.api.links import IssuedLinkSerializer
from backend.api.own import AgreementSerializer, LinkView
from backend.consent.versions import text_in, version_on_offer
from backend.links.sign_up import find_sign_up, join


class JoiningSerializer(AgreementSerializer):
    nonce = serializers.CharField(
        min_length=20,
        max_length=100,
        help_text="A random secret. The same one again gives the same person's link.",
    )
    name = serializers.CharField(max_length=160, required=False)
    email = serializers.EmailField(max_length=254, required=False)
    phone = serializers.CharField(max_length=40, required=False)


class Joining(LinkView):
    serializer_class = ConsentTextSerializer

    @extend_schema(parameters=[OpenApiParameter("language")])
    def get(self, request: Request, sign_up: str) -> Response:
        """The text to agree to."""
        version = version_on_offer(find_sign_up(sign_up).site)
        return self.one(text_in(version, request.query_params.get("language", "en")))

    @extend_schema(request=JoiningSerializer, responses={201: IssuedLinkSerializer})
    def post(self, request: Request, sign_up: str) -> Response:
        """Consent, and so be enrolled and given a private link."""
        found, given = find_sign_up(sign_up), self.valid(JoiningSerializer)
        given["version"] = version_on_offer(found.site, given["version"])
        return Response(IssuedLinkSerializer(join(found, **given)).data, status=201)


urlpatterns = [
    route("join/<str:sign_up>/", Joining, name="join", get=Audience.ANYONE, post=Audience.ANYONE)
]
