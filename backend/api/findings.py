"""Statistical tests, as the API gives them."""

from rest_framework.serializers import CharField, DictField, FloatField, IntegerField, Serializer


class EffectSerializer(Serializer):
    """An effect size with its 95 % interval."""

    name = CharField()
    value = FloatField()
    low = FloatField()
    high = FloatField()


class FindingSerializer(Serializer):
    """One test. Where it could not be made, p is null and the note says why."""

    test = CharField()
    n = IntegerField()
    missing = IntegerField(help_text="Participants with only some of the values that it needs.")
    statistic = FloatField(allow_null=True)
    p = FloatField(allow_null=True)
    p_corrected = FloatField(allow_null=True)
    effect = EffectSerializer(allow_null=True)
    note = CharField()


class ComparisonSerializer(Serializer):
    outcome = CharField()
    comparison = CharField()
    finding = FindingSerializer()


class TestFamilySerializer(Serializer):
    """Exploratory tests. Those of one kind are corrected together."""

    id = CharField()
    title = CharField()
    unit = CharField()
    note = CharField()
    rows = ComparisonSerializer(many=True)


class SiteEffectSerializer(Serializer):
    site = CharField(help_text="Its name.")
    mean = FloatField()
    weight = FloatField(allow_null=True)
    finding = FindingSerializer()


class HeterogeneitySerializer(Serializer):
    q = FloatField()
    p = FloatField()
    i_squared = FloatField()
    tau = EffectSerializer()


class NeedSerializer(Serializer):
    """Participants that it takes to find a difference, by per cent power."""

    difference = FloatField()
    at_80 = IntegerField(allow_null=True)
    at_90 = IntegerField(allow_null=True)
    at_80_if_wider = IntegerField(allow_null=True, help_text="Were the SD at its upper limit.")


class SampleSizeSerializer(Serializer):
    spread = EffectSerializer()
    observed = NeedSerializer()
    curve = NeedSerializer(many=True)


class PrimaryAnswerSerializer(Serializer):
    sentence = CharField()
    comparison = CharField()
    finding = FindingSerializer()
    sites = SiteEffectSerializer(source="forest.sites", many=True)
    random_effects = FindingSerializer(source="forest.pooled")
    heterogeneity = HeterogeneitySerializer(source="forest.heterogeneity", allow_null=True)
    without_site = DictField(
        child=FindingSerializer(), help_text="By the name of the site left out."
    )
    sample_size = SampleSizeSerializer(allow_null=True)
