from datetime import date

import pytest
from django.urls import reverse

from backend.models import Study
from backend.participants.enrolment import enrol
from backend.participants.sessions import date_session
from backend.studies.protocols import change_protocol
from frontend.pages.design.form import ProtocolForm
from tests.cast import client_of
from workers.issues import Refusal
from workers.protocols.files import build_protocol, builtin_protocols, dump_protocol


def changed(protocol, **values):
    return build_protocol(protocol.model_dump(mode="json") | values)


def with_conditions(protocol, *ids):
    outcome = {"measure": "nested_error", "level": ids[1], "reference": ids[0]}
    return changed(protocol, conditions=[{"id": each} for each in ids], primary_outcome=outcome)


def as_posted(form):
    """What a browser sends for an untouched form."""
    values = {field.name: field.value() for field in form}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def in_force(study):
    return Study.objects.get(pk=study.pk).protocol


def test_a_study_without_participants_keeps_one_version(cast):
    change_protocol(cast.outsider, cast.other_study, builtin_protocols()["neurow"])
    assert [each.protocol.name for each in cast.other_study.protocol_versions.all()] == ["neurow"]


def test_a_change_after_enrolment_makes_a_version_and_no_change_makes_none(cast):
    protocol = changed(cast.study.protocol, max_days_between_sessions=14)
    change_protocol(cast.pi, cast.study, protocol)
    change_protocol(cast.pi, cast.study, protocol)
    versions = cast.study.protocol_versions.all()
    assert [(v.number, v.protocol.max_days_between_sessions) for v in versions] == [(2, 14), (1, 7)]


def test_sessions_follow_the_conditions(cast):
    change_protocol(cast.pi, cast.study, with_conditions(cast.study.protocol, "Hands", "Feet"))
    assert [(s.position, s.condition) for s in cast.participant.sessions.all()] == [
        (1, "Hands"),
        (2, "Feet"),
    ]
    assert {s.condition for s in enrol(cast.staff, cast.site).sessions.all()} == {"Hands", "Feet"}


def test_a_condition_with_data_cannot_be_removed(cast):
    date_session(cast.staff, cast.participant.sessions.get(condition="Graz"), date(2026, 1, 5))
    with pytest.raises(Refusal, match="Graz has sessions with data"):
        change_protocol(cast.pi, cast.study, with_conditions(cast.study.protocol, "Hands", "Feet"))


def test_the_schedule_names_only_instruments_that_exist(cast):
    schedule = [{"instrument": "mood", "when": "after_each_session"}]
    with pytest.raises(Refusal, match="names mood"):
        change_protocol(cast.pi, cast.study, changed(cast.study.protocol, schedule=schedule))


@pytest.mark.parametrize("name", builtin_protocols())
def test_an_untouched_form_gives_the_same_protocol(name):
    protocol = builtin_protocols()[name]
    options = {"protocol": protocol, "instruments": {e.instrument: "" for e in protocol.schedule}}
    form = ProtocolForm(as_posted(ProtocolForm(**options)), **options)
    assert form.is_valid(), form.errors
    assert dump_protocol(form.protocol()) == dump_protocol(protocol)


def test_the_form_edits_conditions_schedule_and_parameters(cast):
    pi, url = client_of(cast.pi), reverse("edit-design", args=[cast.study.pk])
    posted = as_posted(pi.get(url).context["form"])
    del posted["analysis.spectra"]
    edits = {
        "conditions.2.id": "Mirror",
        "schedule.1.instrument": "",
        "analysis.ersp.erd_bands_hz": "mu: [9, 11]",
        "analysis.fatigue_index": "on",
    }
    assert pi.post(url, posted | edits).status_code == 302
    protocol = in_force(cast.study)
    assert [each.id for each in protocol.conditions] == ["Graz", "Hands", "Mirror"]
    assert [each.instrument for each in protocol.schedule] == ["demographics", "miq-3", "nasa-tlx"]
    assert protocol.analysis.ersp.erd_bands_hz == {"mu": (9, 11)}
    assert protocol.analysis.spectra is None
    assert protocol.analysis.fatigue_index is not None


@pytest.mark.parametrize(
    ("typed", "cure"), [("30, 5", "lower value first"), ("[5, 30", "Write it as in")]
)
def test_a_wrong_parameter_is_named_and_what_was_typed_stays(cast, typed, cure):
    pi, url = client_of(cast.pi), reverse("edit-design", args=[cast.study.pk])
    page = pi.post(
        url, as_posted(pi.get(url).context["form"]) | {"analysis.ersp.frequencies_hz": typed}
    )
    error = page.context["form"].non_field_errors()[0]
    assert "analysis.ersp.frequencies_hz" in error
    assert cure in error
    assert f'value="{typed}"' in page.text


def test_wrong_yaml_names_its_line_and_stays_in_the_box(cast):
    text = cast.study.protocol_version.text.replace("order:", "ordr:")
    page = client_of(cast.pi).post(
        reverse("edit-design-yaml", args=[cast.study.pk]), {"text": text}
    )
    line = text[: text.index("ordr:")].count("\n") + 1
    assert f"Line {line}, ordr: there is no such key; did you mean order" in page.text
    assert "ordr: counterbalanced" in page.text
