"""A site's set-ups."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission, may
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.models import Recording, SetupVersion, Site, SiteSetup
from backend.recordings import setups
from backend.recordings.reports import load_survey
from workers.issues import Refusal
from workers.reading.proposal import PRESETS, matching_presets, propose_setup
from workers.reading.setup import dump_setup, parse_setup

VIEW, RUN = Permission.VIEW, Permission.RUN_VISITS


def _yaml(**options: Any) -> serializers.CharField:
    return serializers.CharField(
        trim_whitespace=False, allow_blank=True, help_text="The set-up, as YAML.", **options
    )


class SetupVersionSerializer(serializers.ModelSerializer):
    text = _yaml()

    class Meta:
        model = SetupVersion
        fields = ["id", "setup", "number", "text", "note", "created_at"]
        read_only_fields = ["setup", "number"]

    def to_representation(self, instance: SetupVersion) -> dict[str, Any]:
        """A note is free text, which could name someone."""
        shown, reader = super().to_representation(instance), self.context["request"].user
        if instance.note and not may(reader, Permission.VIEW_IDENTIFYING, instance):
            shown["note"] = ""
        return shown


class SetupSerializer(serializers.ModelSerializer):
    latest = SetupVersionSerializer(read_only=True)

    class Meta:
        model = SiteSetup
        fields = ["id", "site", "name", "retired", "latest"]
        read_only_fields = ["site"]


class NewSetupSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=120)
    text = _yaml()
    recording = RowField(Recording, RUN, required=False, help_text="A run to read with it.")


class PresetSerializer(serializers.Serializer):
    preset = serializers.ChoiceField(list(PRESETS), required=False)


class SetupProposalSerializer(serializers.Serializer):
    text = _yaml()
    preset = serializers.CharField(allow_null=True, help_text="The preset that it draws on.")
    presets = serializers.ListField(child=serializers.CharField(), help_text="Those that fit.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="What to check.")


class Setups(ListView):
    serializer_class = SetupSerializer

    def get(self, request: Request, site: Site) -> Response:
        return self.page(site.setups.all())

    @extend_schema(request=NewSetupSerializer, responses={201: SetupSerializer})
    def post(self, request: Request, site: Site) -> Response:
        """Describe equipment. The waiting and later files that it fits are read with it."""
        given = self.valid(NewSetupSerializer)
        content = parse_setup(given.pop("text"))
        return self.one(setups.create_setup(self.user, site, content=content, **given), 201)


class SetupDetail(ApiView):
    serializer_class = SetupSerializer

    def get(self, request: Request, site_setup: SiteSetup) -> Response:
        return self.one(site_setup)

    def patch(self, request: Request, site_setup: SiteSetup) -> Response:
        """Rename or retire it. Neither changes a result."""
        setups.change_setup(self.user, site_setup, **self.valid())
        return self.one(site_setup)


class SetupVersions(ListView):
    serializer_class = SetupVersionSerializer

    def get(self, request: Request, site_setup: SiteSetup) -> Response:
        """Newest first. The first is in force."""
        return self.page(site_setup.versions.all())

    @extend_schema(responses={201: SetupVersionSerializer})
    def post(self, request: Request, site_setup: SiteSetup) -> Response:
        """Change the set-up. Exactly the sessions that used it are analysed again."""
        given = self.valid()
        content = parse_setup(given.pop("text"))
        return self.one(setups.revise_setup(self.user, site_setup, content, **given), 201)


class SetupProposal(ApiView):
    serializer_class = SetupProposalSerializer

    @extend_schema(parameters=[PresetSerializer])
    def get(self, request: Request, recording: Recording) -> Response:
        """A set-up for the run's equipment, to check and then save."""
        asked = PresetSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        if (survey := load_survey(recording)) is None:
            raise Refusal("not-read", "The file has not been read. The run's state says why.")
        classes = recording.session.participant.study.protocol.classes
        proposal = propose_setup(survey, classes, asked.validated_data.get("preset"))
        return self.one(
            {
                "text": dump_setup(proposal.setup),
                "preset": proposal.preset,
                "presets": [preset.id for preset in matching_presets(survey)],
                "notes": proposal.notes,
            }
        )


_ONE = "setups/<uuid:site_setup>/"
urlpatterns = [
    route("sites/<uuid:site>/setups/", Setups, name="setups", get=VIEW, post=RUN),
    route(_ONE, SetupDetail, name="setup", get=VIEW, patch=RUN),
    route(f"{_ONE}versions/", SetupVersions, name="setup-versions", get=VIEW, post=RUN),
    route(
        "recordings/<uuid:recording>/setup-proposal/", SetupProposal, name="setup-proposal", get=RUN
    ),
]
