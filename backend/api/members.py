"""Roles and invitations."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.models import Invitation, Membership, Site, Study
from backend.studies import members


class MembershipSerializer(serializers.ModelSerializer):
    email = serializers.EmailField(source="user.email")
    name = serializers.CharField(source="user.name")

    class Meta:
        model = Membership
        fields = ["id", "email", "name", "role", "site"]


class InvitationSerializer(serializers.ModelSerializer):
    site = RowField(Site, allow_null=True, required=False, help_text="For site staff only.")

    class Meta:
        model = Invitation
        fields = ["id", "email", "role", "site", "expires_at"]
        read_only_fields = ["expires_at"]


class SentInvitationSerializer(serializers.Serializer):
    invitation = InvitationSerializer()
    url = serializers.CharField(help_text="Given only here. Pass it on unless it was mailed.")
    mailed = serializers.BooleanField()


class Memberships(ListView):
    serializer_class = MembershipSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page(study.memberships.select_related("user"))


class MembershipDetail(ApiView):
    serializer_class = MembershipSerializer

    def delete(self, request: Request, membership: Membership) -> Response:
        members.remove_role(self.user, membership)
        return Response(status=204)


class Invitations(ListView):
    serializer_class = InvitationSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page(study.invitations.all())

    @extend_schema(responses={201: SentInvitationSerializer})
    def post(self, request: Request, study: Study) -> Response:
        sent = members.invite(self.user, study, **self.valid())
        return Response(SentInvitationSerializer(sent).data, status=201)


class InvitationDetail(ApiView):
    serializer_class = InvitationSerializer

    def delete(self, request: Request, invitation: Invitation) -> Response:
        members.revoke_invitation(self.user, invitation)
        return Response(status=204)


MANAGE = Permission.MANAGE
urlpatterns = [
    route("studies/<uuid:study>/memberships/", Memberships, name="memberships", get=MANAGE),
    route(
        "studies/<uuid:study>/invitations/",
        Invitations,
        name="invitations",
        get=MANAGE,
        post=MANAGE,
    ),
    route("memberships/<uuid:membership>/", MembershipDetail, name="membership", delete=MANAGE),
    route("invitations/<uuid:invitation>/", InvitationDetail, name="invitation", delete=MANAGE),
]
