"""A study's instruments, its wording of them and its scoring conventions."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.answers import instruments as domain
from backend.answers.scores import change_settings, with_study_settings
from backend.api.base import ApiView, ListView
from backend.models import Study, Wording
from questionnaires.catalogue import builtin_ids
from questionnaires.instrument import Instrument
from questionnaires.parts import say


class ScoreKeySerializer(serializers.Serializer):
    id = serializers.CharField()
    direction = serializers.CharField(help_text="Which is better: higher, lower or neither.")
    range = serializers.ListField(child=serializers.FloatField(), allow_null=True)


class InstrumentSerializer(serializers.Serializer):
    id = serializers.CharField()
    version = serializers.IntegerField()
    title = serializers.CharField()
    built_in = serializers.BooleanField()
    scores = ScoreKeySerializer(many=True)
    settings = serializers.DictField(child=serializers.FloatField())


class InstrumentDetailSerializer(InstrumentSerializer):
    definition = serializers.DictField(help_text="As it is asked, in the keys of its YAML.")


class InstrumentSourceSerializer(serializers.Serializer):
    yaml = serializers.CharField(trim_whitespace=False)


class ScoringSettingsSerializer(serializers.Serializer):
    settings = serializers.DictField(child=serializers.FloatField())


class WordingSerializer(serializers.ModelSerializer):
    texts = serializers.DictField(child=serializers.CharField(), allow_empty=False)

    class Meta:
        model = Wording
        fields = ["id", "instrument", "language", "name", "texts"]
        read_only_fields = ["instrument"]


def _summary(study: Study, instrument: Instrument) -> dict[str, Any]:
    settings = with_study_settings(study, instrument).settings
    return {
        "id": instrument.id,
        "version": instrument.version,
        "title": say(instrument.title, "en"),
        "built_in": instrument.id in builtin_ids(),
        "scores": [
            {
                "id": score.id,
                "direction": score.direction,
                "range": instrument.score_range(score.id),
            }
            for score in instrument.scores
        ],
        "settings": {name: setting.value for name, setting in settings.items()},
    }


def _detail(study: Study, instrument: Instrument, status: int = 200) -> Response:
    asked = domain.as_asked(study, with_study_settings(study, instrument))
    definition = asked.model_dump(mode="json", exclude_defaults=True)
    described = _summary(study, instrument) | {"definition": definition}
    return Response(InstrumentDetailSerializer(described).data, status=status)


class Instruments(ListView):
    serializer_class = InstrumentSerializer

    def get(self, request: Request, study: Study) -> Response:
        return self.page([_summary(study, each) for each in domain.instruments_of(study).values()])

    @extend_schema(request=InstrumentSourceSerializer, responses={201: InstrumentDetailSerializer})
    def post(self, request: Request, study: Study) -> Response:
        """Define an instrument of the study's own, or a new version of one."""
        text = self.valid(InstrumentSourceSerializer)["yaml"]
        return _detail(study, domain.define_instrument(self.user, study, text).definition, 201)


class InstrumentDetail(ApiView):
    serializer_class = InstrumentDetailSerializer

    def get(self, request: Request, study: Study, instrument: str) -> Response:
        return _detail(study, domain.instrument_of(study, instrument))


class ScoringSettings(ApiView):
    serializer_class = ScoringSettingsSerializer

    def put(self, request: Request, study: Study, instrument: str) -> Response:
        """Change conventions, and score earlier responses by them too."""
        defined = domain.instrument_of(study, instrument)
        change_settings(self.user, study, defined, self.valid()["settings"])
        return self.one(_summary(study, defined))


class Wordings(ListView):
    serializer_class = WordingSerializer

    def get(self, request: Request, study: Study, instrument: str) -> Response:
        return self.page(
            study.wordings.filter(instrument=domain.instrument_of(study, instrument).id)
        )

    @extend_schema(responses={201: WordingSerializer})
    def post(self, request: Request, study: Study, instrument: str) -> Response:
        """Set the study's wording in one language, in place of any that it had."""
        defined, given = domain.instrument_of(study, instrument), self.valid()
        terms = given["language"], given["name"], given["texts"]
        return self.one(domain.set_wording(self.user, study, defined, *terms), 201)


class WordingDetail(ApiView):
    serializer_class = WordingSerializer

    def delete(self, request: Request, wording: Wording) -> Response:
        domain.remove_wording(self.user, wording)
        return Response(status=204)


VIEW, MANAGE = Permission.VIEW, Permission.MANAGE
_ONE = "studies/<uuid:study>/instruments/<str:instrument>/"
urlpatterns = [
    route(
        "studies/<uuid:study>/instruments/", Instruments, name="instruments", get=VIEW, post=MANAGE
    ),
    route(_ONE, InstrumentDetail, name="instrument", get=VIEW),
    route(f"{_ONE}settings/", ScoringSettings, name="scoring-settings", put=MANAGE),
    route(f"{_ONE}wordings/", Wordings, name="wordings", get=VIEW, post=MANAGE),
    route("wordings/<uuid:wording>/", WordingDetail, name="wording", delete=MANAGE),
]
