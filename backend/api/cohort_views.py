"""A view of the dashboard, as the API gives it."""

from typing import Any

import numpy as np
from rest_framework.serializers import (
    BooleanField,
    CharField,
    DictField,
    FloatField,
    IntegerField,
    ListField,
    Serializer,
    UUIDField,
)

from backend.api.findings import PrimaryAnswerSerializer, TestFamilySerializer


class NumbersField(ListField):
    """Nested lists of numbers, null where there is none. Too many to convert one at a time."""

    def __init__(self, depth: int, **options: Any) -> None:
        child: Any = FloatField(allow_null=True)
        for _ in range(depth - 1):
            child = ListField(child=child)
        super().__init__(child=child, **options)

    def to_representation(self, data: Any) -> Any:
        if isinstance(data, np.ndarray):
            return np.where(np.isnan(data), np.array(None), data).tolist()
        return data


class _Labelled(Serializer):
    label = CharField()  # type: ignore[assignment]


class FacetSerializer(_Labelled):
    options = DictField(child=CharField(), help_text="Each value with its label.")


class SwitchSerializer(_Labelled):
    name = CharField()
    options = DictField(child=CharField(), help_text="Each value with its label.")
    chosen = CharField()


class CohortCountsSerializer(Serializer):
    participants = IntegerField(help_text="Enrolled and not withdrawn.")
    with_results = IntegerField(help_text="Participants with a session that counts.")
    counted = IntegerField(help_text="Sessions, as are the next four.")
    flagged = IntegerField()
    excluded = IntegerField()
    set_aside = IntegerField(help_text="Analysed in another way than the results shown.")
    without_result = IntegerField()
    withdrawn = IntegerField(help_text="Participants, at the selected sites.")


class CohortMemberSerializer(Serializer):
    id = UUIDField()
    code = CharField()
    site = UUIDField()


class OutcomeLevelSerializer(_Labelled):
    id = CharField()


class OutcomePartSerializer(_Labelled):
    key = CharField()
    dimensions = DictField(child=CharField())


class OutcomeSerializer(_Labelled):
    key = CharField()
    unit = CharField()
    better = CharField(allow_null=True, help_text="lower or higher")
    across = CharField(help_text="What the levels are: condition, run, decoder, or empty.")
    levels = OutcomeLevelSerializer(many=True)
    parts = OutcomePartSerializer(many=True)
    values = NumbersField(3, help_text="By part, by the group's participant, and by level.")


class RelativeSerializer(Serializer):
    part = CharField()
    level = CharField()
    n = IntegerField()
    n_reference = IntegerField()
    percent = FloatField(allow_null=True)
    steady = BooleanField(help_text="Whether the reference is clearly other than zero.")


class SiteProgressSerializer(Serializer):
    id = UUIDField()
    name = CharField()
    enrolled = IntegerField()
    consented = IntegerField()
    complete = IntegerField(help_text="Participants all of whose sessions count.")
    withdrawn = IntegerField()
    sessions = DictField(child=IntegerField(), help_text="By state, named as in the counts.")
    forms_planned = IntegerField()
    forms_done = IntegerField()
    enrolments = DictField(child=IntegerField(), help_text="By date.")


class SampleSerializer(Serializer):
    key = CharField(source="sample.key", help_text="facet:value, or empty without a split.")
    label = CharField(source="sample.label")  # type: ignore[assignment]
    counts = CohortCountsSerializer(source="sample.counts")


class CohortGroupSerializer(SampleSerializer):
    participants = CohortMemberSerializer(source="sample.persons", many=True)
    answer = PrimaryAnswerSerializer(allow_null=True)
    outcomes = OutcomeSerializer(many=True)
    chance_errors = DictField(child=FloatField(), help_text="The median bound of each contrast.")
    relative = RelativeSerializer(many=True)
    sites = SiteProgressSerializer(source="progress", many=True)
    tests = TestFamilySerializer(source="families", many=True)


class DashboardSerializer(Serializer):
    view = CharField(source="choice.view")
    simulated = BooleanField(source="sample.simulated")
    every_site = BooleanField(source="sample.data.every_site")
    confirmatory = BooleanField(help_text="Whether the answer is the planned test of the study.")
    notices = ListField(child=CharField())
    facets = DictField(child=FacetSerializer(), help_text="By key.")
    switches = SwitchSerializer(many=True)
    counts = CohortCountsSerializer(source="sample.counts")
    answer = PrimaryAnswerSerializer(allow_null=True, help_text="In the overview alone.")
    groups = CohortGroupSerializer(many=True, help_text="One, unless there is a split.")
    between_groups = TestFamilySerializer(source="between", many=True)
