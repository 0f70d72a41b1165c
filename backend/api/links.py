"""Participants' private links, and each site's public sign-up link."""

from datetime import timedelta

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.links import private, sign_up
from backend.models import Cohort, Link, Participant, SignUp, Site
from workers.issues import Refusal


class LinkSerializer(serializers.ModelSerializer):
    is_open = serializers.BooleanField()

    class Meta:
        model = Link
        fields = ["id", "created_at", "expires_at", "revoked_at", "on_lab_device", "is_open"]


class IssuedLinkSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="link.pk")
    expires_at = serializers.DateTimeField(source="link.expires_at", allow_null=True)
    token = serializers.CharField(help_text="Given only here. It opens the routes under /p/.")
    url = serializers.CharField()


class NewLinkSerializer(serializers.Serializer):
    days = serializers.IntegerField(
        min_value=1,
        max_value=private.LONGEST_LIFETIME.days,
        default=private.USUAL_LIFETIME.days,
        allow_null=True,
        help_text="Until it expires. With null it never does.",
    )
    replace = serializers.BooleanField(default=False, help_text="Revokes their earlier links.")


class RevocationSerializer(serializers.Serializer):
    link = RowField(Link, required=False, help_text="Else all of their links.")


class SignUpTermsSerializer(serializers.Serializer):
    cohort = RowField(Cohort, allow_null=True, required=False)
    hourly_limit = serializers.IntegerField(
        min_value=1, max_value=sign_up.HIGHEST_HOURLY_LIMIT, default=sign_up.USUAL_HOURLY_LIMIT
    )


class SignUpSerializer(serializers.Serializer):
    url = serializers.CharField(allow_null=True, help_text="Null while sign-up is closed.")
    token = serializers.CharField(allow_null=True)
    cohort = serializers.UUIDField(allow_null=True)
    hourly_limit = serializers.IntegerField(allow_null=True)


class Links(ListView):
    serializer_class = LinkSerializer

    def get(self, request: Request, participant: Participant) -> Response:
        return self.page(participant.links.all())

    @extend_schema(request=NewLinkSerializer, responses={201: IssuedLinkSerializer})
    def post(self, request: Request, participant: Participant) -> Response:
        given = self.valid(NewLinkSerializer)
        lifetime = timedelta(days=given["days"]) if given["days"] else None
        issued = private.issue_link(
            self.user, participant, lifetime=lifetime, replace=given["replace"]
        )
        return Response(IssuedLinkSerializer(issued).data, status=201)


class Revocation(ApiView):
    serializer_class = RevocationSerializer

    @extend_schema(responses={204: None})
    def post(self, request: Request, participant: Participant) -> Response:
        link = self.valid().get("link")
        if link is None:
            private.revoke_links(self.user, participant)
        elif link.participant_id == participant.pk:
            private.revoke_link(self.user, link)
        else:
            raise Refusal("foreign-link", f"That is not one of the links of {participant}.")
        return Response(status=204)


class SiteSignUp(ApiView):
    serializer_class = SignUpSerializer

    def get(self, request: Request, site: Site) -> Response:
        found = SignUp.objects.filter(site=site).values("token", "cohort", "hourly_limit").first()
        return self.one(
            {**found, "url": sign_up.sign_up_url(found["token"])} if found else {"url": None}
        )

    @extend_schema(request=SignUpTermsSerializer)
    def put(self, request: Request, site: Site) -> Response:
        """Open the link, or change its terms and keep its address."""
        sign_up.open_sign_up(self.user, site, **self.valid(SignUpTermsSerializer))
        return self.get(request, site)

    def delete(self, request: Request, site: Site) -> Response:
        sign_up.close_sign_up(self.user, site)
        return Response(status=204)


RUN, _LINKS = Permission.RUN_VISITS, "participants/<uuid:participant>/links/"
urlpatterns = [
    route(_LINKS, Links, name="links", get=RUN, post=RUN),
    route(f"{_LINKS}revocation/", Revocation, name="link-revocation", post=RUN),
    route("sites/<uuid:site>/sign-up/", SiteSignUp, name="sign-up", get=RUN, put=RUN, delete=RUN),
]
