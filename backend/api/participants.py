"""Participants, their identities and their sessions."""

from django.conf import settings
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission, visible
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.models import Cohort, Identity, Participant, Session, Site, Study
from backend.participants import enrolment, withdrawal
from backend.participants.progress import progress_of
from backend.participants.sessions import date_session, decide_session


class SessionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Session
        fields = ["id", "participant", "condition", "position", "held_on", "result", "decision"]
        read_only_fields = ["participant", "condition", "position", "result"]


class SessionChangeSerializer(serializers.Serializer):
    held_on = serializers.DateField(allow_null=True, required=False)
    decision = serializers.ChoiceField(Session.Decision.values, allow_blank=True, required=False)
    reason = serializers.CharField(max_length=500, required=False, help_text="For the decision.")


class ParticipantSerializer(serializers.ModelSerializer):
    cohort = RowField(Cohort, allow_null=True, required=False)
    sessions = SessionSerializer(many=True, read_only=True)

    class Meta:
        model = Participant
        fields = [
            "id",
            "site",
            "code",
            "cohort",
            "language",
            "created_at",
            "withdrawn_at",
            "sessions",
        ]
        read_only_fields = ["site", "code"]
        validators: list[object] = []


class IdentitySerializer(serializers.ModelSerializer):
    class Meta:
        model = Identity
        fields = ["name", "email", "phone"]


class EnrolmentSerializer(IdentitySerializer):
    code = serializers.CharField(max_length=40, required=False, help_text="Else the next is given.")
    cohort = RowField(Cohort, allow_null=True, required=False)
    language = serializers.ChoiceField(settings.LANGUAGES, required=False)

    class Meta(IdentitySerializer.Meta):
        fields = ["code", "cohort", "language", *IdentitySerializer.Meta.fields]


class ProgressSerializer(serializers.Serializer):
    participant = serializers.UUIDField(source="participant.pk")
    code = serializers.CharField(source="participant.code")
    lacks = serializers.ListField(child=serializers.CharField())
    deviations = serializers.ListField(child=serializers.CharField())


class Participants(ListView):
    serializer_class = ParticipantSerializer

    def get(self, request: Request, study: Study) -> Response:
        people = visible(self.user, Participant).filter(site__study=study)
        return self.page(people.prefetch_related("sessions"))


class SiteParticipants(ListView):
    serializer_class = ParticipantSerializer

    def get(self, request: Request, site: Site) -> Response:
        return self.page(site.participants.prefetch_related("sessions"))

    @extend_schema(request=EnrolmentSerializer, responses={201: ParticipantSerializer})
    def post(self, request: Request, site: Site) -> Response:
        """Enrol someone. Their sessions come in the allocated order."""
        return self.one(enrolment.enrol(self.user, site, **self.valid(EnrolmentSerializer)), 201)


class SiteProgress(ListView):
    serializer_class = ProgressSerializer

    def get(self, request: Request, site: Site) -> Response:
        """Who lacks what, and their deviations from the protocol."""
        return self.page(progress_of(site.study, site.participants.all()))


class ParticipantDetail(ApiView):
    serializer_class = ParticipantSerializer

    def get(self, request: Request, participant: Participant) -> Response:
        return self.one(participant)

    def patch(self, request: Request, participant: Participant) -> Response:
        given = self.valid()
        enrolment.change_participant(
            self.user,
            participant,
            cohort=given.get("cohort", participant.cohort),
            language=given.get("language", participant.language),
        )
        return self.one(participant)

    def delete(self, request: Request, participant: Participant) -> Response:
        """Erase their identity, answers, files and results. This cannot be undone."""
        withdrawal.erase(self.user, participant)
        return Response(status=204)


class Withdrawal(ApiView):
    serializer_class = ParticipantSerializer

    @extend_schema(request=None, responses=ParticipantSerializer)
    def post(self, request: Request, participant: Participant) -> Response:
        withdrawal.withdraw(self.user, participant)
        return self.one(participant)


class IdentityDetail(ApiView):
    serializer_class = IdentitySerializer

    def get(self, request: Request, participant: Participant) -> Response:
        """Each look is entered in the audit log."""
        return self.one(enrolment.view_identity(self.user, participant))

    def put(self, request: Request, participant: Participant) -> Response:
        return self.one(enrolment.change_identity(self.user, participant, **self.valid()))


class SessionDetail(ApiView):
    serializer_class = SessionSerializer

    def get(self, request: Request, session: Session) -> Response:
        return self.one(session)

    @extend_schema(request=SessionChangeSerializer)
    def patch(self, request: Request, session: Session) -> Response:
        change = self.valid(SessionChangeSerializer)
        with transaction.atomic():
            if "held_on" in change:
                date_session(self.user, session, change["held_on"])
            if "decision" in change:
                decide_session(self.user, session, change["decision"], change.get("reason", ""))
        return self.one(session)


VIEW, RUN = Permission.VIEW, Permission.RUN_VISITS
urlpatterns = [
    route("studies/<uuid:study>/participants/", Participants, name="participants", get=VIEW),
    route(
        "sites/<uuid:site>/participants/",
        SiteParticipants,
        name="site-participants",
        get=VIEW,
        post=RUN,
    ),
    route("sites/<uuid:site>/progress/", SiteProgress, name="site-progress", get=VIEW),
    route(
        "participants/<uuid:participant>/",
        ParticipantDetail,
        name="participant",
        get=VIEW,
        patch=RUN,
        delete=Permission.MANAGE,
    ),
    route("participants/<uuid:participant>/withdrawal/", Withdrawal, name="withdrawal", post=RUN),
    route(
        "participants/<uuid:participant>/identity/",
        IdentityDetail,
        name="identity",
        get=Permission.VIEW_IDENTIFYING,
        put=RUN,
    ),
    route("sessions/<uuid:session>/", SessionDetail, name="session", get=VIEW, patch=RUN),
]
