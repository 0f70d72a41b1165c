"""Studies, protocols, sites and cohorts."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Audience, Permission, visible
from backend.api.base import ApiView, ListView
from backend.models import Cohort, ProtocolVersion, Site, Study
from backend.studies import creation
from backend.studies.protocols import change_protocol
from workers.protocols.files import builtin_protocols, parse_protocol


class StudySerializer(serializers.ModelSerializer):
    class Meta:
        model = Study
        fields = ["id", "name", "description", "simulated", "created_at"]
        read_only_fields = ["simulated"]


class NewStudySerializer(serializers.Serializer):
    name = serializers.CharField(max_length=160)
    description = serializers.CharField(max_length=2000, default="", allow_blank=True)
    protocol = serializers.ChoiceField(list(builtin_protocols()), default="third-arm")


class ProtocolVersionSerializer(serializers.ModelSerializer):
    text = serializers.CharField(trim_whitespace=False, help_text="The protocol, as YAML.")

    class Meta:
        model = ProtocolVersion
        fields = ["id", "number", "text", "note", "created_at"]
        read_only_fields = ["number"]


class SiteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Site
        fields = ["id", "study", "name", "code"]
        read_only_fields = ["study"]
        validators: list[object] = []


class CohortSerializer(serializers.ModelSerializer):
    class Meta:
        model = Cohort
        fields = ["id", "study", "name"]
        read_only_fields = ["study"]
        validators: list[object] = []


class NameSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=120)


class Studies(ListView):
    serializer_class = StudySerializer

    def get(self, request: Request) -> Response:
        return self.page(visible(self.user, Study))

    @extend_schema(request=NewStudySerializer, responses={201: StudySerializer})
    def post(self, request: Request) -> Response:
        details = self.valid(NewStudySerializer)
        protocol = builtin_protocols()[details.pop("protocol")]
        return self.one(creation.create_study(self.user, protocol=protocol, **details), 201)


class StudyDetail(ApiView):
    serializer_class = StudySerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.one(study)

    def patch(self, request: Request, study: Study) -> Response:
        details = {"name": study.name, "description": study.description} | self.valid()
        creation.change_study(self.user, study, **details)
        return self.one(study)


class ProtocolVersions(ListView):
    serializer_class = ProtocolVersionSerializer

    def get(self, request: Request, study: Study) -> Response:
        """Newest first. The first is in force."""
        return self.page(study.protocol_versions.all())

    @extend_schema(responses={201: ProtocolVersionSerializer})
    def post(self, request: Request, study: Study) -> Response:
        """Replace the protocol. Once anyone is enrolled, this makes a new version."""
        details = self.valid()
        protocol = parse_protocol(details["text"])
        return self.one(change_protocol(self.user, study, protocol, details.get("note", "")), 201)


class Sites(ListView):
    serializer_class = SiteSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page(visible(self.user, Site).filter(study=study))

    @extend_schema(responses={201: SiteSerializer})
    def post(self, request: Request, study: Study) -> Response:
        return self.one(creation.add_site(self.user, study, **self.valid()), 201)


class SiteDetail(ApiView):
    serializer_class = SiteSerializer

    def get(self, request: Request, site: Site) -> Response:
        return self.one(site)

    @extend_schema(request=NameSerializer)
    def patch(self, request: Request, site: Site) -> Response:
        creation.rename(self.user, site, self.valid(NameSerializer).get("name", site.name))
        return self.one(site)


class Cohorts(ListView):
    serializer_class = CohortSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page(study.cohorts.all())

    @extend_schema(responses={201: CohortSerializer})
    def post(self, request: Request, study: Study) -> Response:
        return self.one(creation.add_cohort(self.user, study, **self.valid()), 201)


class CohortDetail(ApiView):
    serializer_class = CohortSerializer

    def get(self, request: Request, cohort: Cohort) -> Response:
        return self.one(cohort)

    def patch(self, request: Request, cohort: Cohort) -> Response:
        creation.rename(self.user, cohort, self.valid().get("name", cohort.name))
        return self.one(cohort)


VIEW, MANAGE = Permission.VIEW, Permission.MANAGE
urlpatterns = [
    route(
        "studies/", Studies, name="studies", get=Audience.SIGNED_IN, post=Audience.STUDY_CREATORS
    ),
    route("studies/<uuid:study>/", StudyDetail, name="study", get=VIEW, patch=MANAGE),
    route(
        "studies/<uuid:study>/protocols/", ProtocolVersions, name="protocols", get=VIEW, post=MANAGE
    ),
    route("studies/<uuid:study>/sites/", Sites, name="sites", get=VIEW, post=MANAGE),
    route("studies/<uuid:study>/cohorts/", Cohorts, name="cohorts", get=VIEW, post=MANAGE),
    route("sites/<uuid:site>/", SiteDetail, name="site", get=VIEW, patch=MANAGE),
    route("cohorts/<uuid:cohort>/", CohortDetail, name="cohort", get=VIEW, patch=MANAGE),
]
