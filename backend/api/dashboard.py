"""The dashboard's numbers."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ApiView
from backend.api.cohort_averages import RequestedAveragesSerializer
from backend.api.cohort_views import DashboardSerializer
from backend.cohorts.choice import VIEWS, Choice, read_choice
from backend.cohorts.loading import load_cohort
from backend.cohorts.requests import request_averages
from backend.cohorts.views import compute_view
from backend.models import Study


def _switch(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text)


class SelectionSerializer(serializers.Serializer):
    where = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        help_text="facet:value. A participant must have one of the values of each facet named.",
    )
    split = _switch("The key of a facet.")
    results = _switch("One of the ways in which results were analysed, or all.")


class ChoiceSerializer(SelectionSerializer):
    view = serializers.ChoiceField(list(VIEWS), required=False)
    measure = _switch("A switch. The response lists each switch's options, and what was chosen.")
    method = _switch("A switch: the decoder.")
    part = _switch("A switch: the part of the measure for tests of pairs and correlations.")
    against = _switch("A switch: the score in the scatter plots.")
    task = _switch("A switch: the class.")


def read_query(request: Request) -> Choice:
    ChoiceSerializer(data=request.query_params).is_valid(raise_exception=True)
    return read_choice(request.query_params.lists())


class Dashboard(ApiView):
    serializer_class = DashboardSerializer

    @extend_schema(parameters=[ChoiceSerializer])
    def get(self, request: Request, study: Study) -> Response:
        """One view of the dashboard, over the sites that the caller may see."""
        choice = read_query(request)
        return self.one(compute_view(load_cohort(self.user, study, choice), choice))


class DashboardAverages(ApiView):
    serializer_class = RequestedAveragesSerializer

    @extend_schema(parameters=[SelectionSerializer])
    def get(self, request: Request, study: Study) -> Response:
        """Each group's mean maps, spectra and error surfaces. A worker makes them: ask again while
        a group's job is queued or running."""
        asked = read_query(request)
        choice = Choice("sites", asked.where, asked.split, asked.results)
        view = compute_view(load_cohort(self.user, study, choice), choice)
        groups = [
            {"sample": group.sample, "requested": request_averages(study, view, group.sample)}
            for group in view.groups
        ]
        return self.one(
            {"simulated": view.sample.simulated, "notices": view.notices, "groups": groups}
        )


_DASHBOARD = "studies/<uuid:study>/dashboard/"

urlpatterns = [
    route(_DASHBOARD, Dashboard, name="dashboard", get=Permission.VIEW),
    route(
        f"{_DASHBOARD}averages/", DashboardAverages, name="dashboard-averages", get=Permission.VIEW
    ),
]
