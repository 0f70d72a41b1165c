"""A cohort's mean maps, spectra and error surfaces, as the API gives them."""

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

from backend.api.cohort_views import NumbersField, SampleSerializer
from backend.api.findings import FindingSerializer


class MeanGridsSerializer(Serializer):
    condition = CharField(help_text="Empty for the primary outcome's level minus its reference.")
    n = ListField(child=IntegerField(), help_text="For each grid.")
    values = NumbersField(3)


class ClusterSerializer(Serializer):
    channel = CharField()
    frequencies_hz = NumbersField(1, help_text="Its lowest and highest.")
    times_s = NumbersField(1, help_text="Its first and last.")
    finding = FindingSerializer()


class ErspAverageSerializer(Serializer):
    task = CharField()
    channels = ListField(child=CharField())
    frequencies_hz = NumbersField(1)
    times_s = NumbersField(1)
    means = MeanGridsSerializer(many=True, help_text="In dB, by channel, frequency and time.")
    clusters = ClusterSerializer(many=True)
    significant = NumbersField(3, help_text="1 within a significant cluster, else 0.")


class SpectrumAverageSerializer(Serializer):
    sides = ListField(child=ListField(child=CharField()), help_text="Two of [class, condition].")
    channels = ListField(child=CharField())
    frequencies_hz = NumbersField(1)
    means = NumbersField(3, help_text="In dB, by side, channel and frequency.")
    findings = ListField(child=FindingSerializer(many=True), help_text="By channel and frequency.")


class SurfaceAverageSerializer(Serializer):
    contrast = CharField()
    classifiers = ListField(child=CharField())
    windows_ms = ListField(child=IntegerField())
    feature_counts = ListField(child=IntegerField())
    means = MeanGridsSerializer(many=True, help_text="By classifier, window and feature count.")


class SearchSummarySerializer(Serializer):
    """For how many participants each value was in the best cell."""

    contrast = CharField()
    condition = CharField()
    n = IntegerField()
    windows_ms = DictField(child=IntegerField())
    feature_counts = DictField(child=IntegerField())
    classifiers = DictField(child=IntegerField())
    band_shares = DictField(child=FloatField(), help_text="Mean share of the chosen features.")


class AveragesSerializer(Serializer):
    results = ListField(child=UUIDField(), help_text="Those that went in.")
    mismatched = IntegerField(help_text="Sessions with an array left out for its other axes.")
    ersp = ErspAverageSerializer(many=True)
    spectra = SpectrumAverageSerializer(many=True)
    surfaces = SurfaceAverageSerializer(many=True)
    searches = SearchSummarySerializer(many=True)


class AveragingJobSerializer(Serializer):
    id = UUIDField()
    state = CharField()
    progress = FloatField()
    error = CharField()


class GroupAveragesSerializer(SampleSerializer):
    averages = AveragesSerializer(source="requested.averages", allow_null=True)
    job = AveragingJobSerializer(
        source="requested.job",
        allow_null=True,
        help_text="While there is one, the averages are absent or lack the newest results.",
    )


class RequestedAveragesSerializer(Serializer):
    simulated = BooleanField()
    notices = ListField(child=CharField())
    groups = GroupAveragesSerializer(many=True)
