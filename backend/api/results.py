"""Sessions' results and their permutation tests."""

from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.analysis import scheduling
from backend.analysis.results import load_document, load_permutation_test
from backend.api.base import ApiView, ListView
from backend.audit import audit
from backend.files import download
from backend.models import Measure, PermutationTest, Result, Session


class ResultSerializer(serializers.ModelSerializer):
    current = serializers.SerializerMethodField(help_text="Whether it is of the present inputs.")

    class Meta:
        model = Result
        fields = [
            "id",
            "session",
            "current",
            "recordings",
            "protocol_version",
            "key",
            "parameters_key",
            "variant",
            "flagged",
            "simulated",
            "created_at",
        ]

    def get_current(self, result: Result) -> bool:
        return result.session.result_id == result.pk


class MeasureSerializer(serializers.ModelSerializer):
    class Meta:
        model = Measure
        fields = ["measure", "contrast", "task", "channel", "band", "method", "run", "value"]


class PermutationTestSerializer(serializers.ModelSerializer):
    outcome = serializers.SerializerMethodField(help_text="p of the best and the nested error.")

    class Meta:
        model = PermutationTest
        fields = ["id", "result", "contrast", "n_permutations", "outcome", "created_at"]

    def get_outcome(self, test: PermutationTest) -> dict[str, Any]:
        return load_permutation_test(test).summary["permutation_test"][test.contrast]


class NewPermutationTestSerializer(serializers.Serializer):
    contrast = serializers.CharField(max_length=130)
    n_permutations = serializers.IntegerField(
        min_value=scheduling.FEWEST_PERMUTATIONS,
        max_value=scheduling.MOST_PERMUTATIONS,
        default=scheduling.USUAL_PERMUTATIONS,
    )


class QueuedTestSerializer(serializers.Serializer):
    job = serializers.UUIDField()


class Results(ListView):
    serializer_class = ResultSerializer

    def get(self, request: Request, session: Session) -> Response:
        """Newest first. At most one is current."""
        return self.page(session.results.prefetch_related("recordings"))


class Analysis(ApiView):
    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, session: Session) -> Response:
        """Try again after a failure. Otherwise analysis needs no request."""
        scheduling.request_analysis(self.user, session)
        return Response(status=202)


class ResultDetail(ApiView):
    serializer_class = ResultSerializer

    def get(self, request: Request, result: Result) -> Response:
        return self.one(result)


class Document(ApiView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, result: Result) -> Response:
        """What `rolandic analyse` writes to results.json."""
        audit(self.user, "result.downloaded", result, file="results.json")
        return Response(load_document(result))


class Arrays(ApiView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, result: Result) -> FileResponse:
        """Maps, spectra and error surfaces, for `numpy.load`."""
        audit(self.user, "result.downloaded", result, file="arrays.npz")
        return download(result.arrays, f"{'simulated-' if result.simulated else ''}arrays.npz")


class Measures(ListView):
    serializer_class = MeasureSerializer

    def get(self, request: Request, result: Result) -> Response:
        """The result's numbers as a tidy table. A run of 0 is the whole session."""
        return self.page(result.measures.order_by("pk"))


class PermutationTests(ListView):
    serializer_class = PermutationTestSerializer

    def get(self, request: Request, result: Result) -> Response:
        return self.page(result.permutation_tests.select_related("output"))

    @extend_schema(request=NewPermutationTestSerializer, responses={202: QueuedTestSerializer})
    def post(self, request: Request, result: Result) -> Response:
        """Repeat a contrast's whole search with shuffled labels. It is listed once it is done."""
        asked = self.valid(NewPermutationTestSerializer)
        job = scheduling.request_permutation_test(self.user, result, **asked)
        return Response({"job": job.pk}, status=202)


VIEW, RUN = Permission.VIEW, Permission.RUN_VISITS
_ONE = "results/<uuid:result>/"
urlpatterns = [
    route("sessions/<uuid:session>/results/", Results, name="results", get=VIEW),
    route("sessions/<uuid:session>/analysis/", Analysis, name="analysis", post=RUN),
    route(_ONE, ResultDetail, name="result", get=VIEW),
    route(f"{_ONE}document/", Document, name="result-document", get=VIEW),
    route(f"{_ONE}arrays/", Arrays, name="result-arrays", get=VIEW),
    route(f"{_ONE}measures/", Measures, name="result-measures", get=VIEW),
    route(
        f"{_ONE}permutation-tests/", PermutationTests, name="permutation-tests", get=VIEW, post=RUN
    ),
]
