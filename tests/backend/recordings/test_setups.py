import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from backend.analysis.results import load_document
from backend.models import Job, SiteSetup
from backend.recordings.reports import load_report
from backend.recordings.setups import change_setup, create_setup, revise_setup
from tests.cast import client_of, run_jobs
from tests.responses import text_of
from tests.uploading import api, colleague, result_of, short_run, take, unlabelled
from workers.reading.setup import Setup, parse_setup
from workers.simulation.scenario import CAP_8

JSON = "application/json"
SWAPPED = Setup(channels=("F3", "Fz", "F4", "C4", "Cz", "C3", "P3", "P4"))


def fresh(recording):
    run_jobs()
    recording.refresh_from_db()
    return recording


def names_of(recording):
    return tuple(each["name"] for each in load_report(recording)["channels"])


def as_shown(page):
    """What a browser would send if the guide's form were confirmed untouched."""
    form = page.context["form"]
    values = {field.name: field.value() for field in form if field.value() is not None}
    markers = [marker for marker, _, _ in form.marker_rows]
    return values | {"marker": markers, "stream": page.context["stream"]["key"], "confirmed": "on"}


@pytest.fixture
def waiting(lab):
    recording = take(lab, unlabelled(short_run()))
    assert (recording.state, recording.problem_code) == ("needs_setup", "no-channel-names")
    return recording


def test_the_guide_is_answered_once_for_waiting_and_later_files(lab, waiting):
    also_waiting = take(lab, unlabelled(short_run(1)), session=lab.second_session)
    elsewhere = take(lab, unlabelled(short_run()), session=lab.other_session)
    staff, url = client_of(lab.staff), reverse("setup-guide", args=[waiting.pk])
    page = staff.get(url)
    counts = {marker: count for marker, count, _ in page.context["form"].marker_rows}
    assert counts == {"Start_trial": 12, "img_left": 6, "img_right": 6}
    names = {f"channel_{position}": name for position, name in enumerate(CAP_8, 1)}
    assert staff.post(url, as_shown(page) | names).status_code == 302
    later = take(lab, unlabelled(short_run(2)), session=colleague(lab))
    assert [names_of(fresh(each)) for each in (waiting, also_waiting, later)] == [CAP_8] * 3
    assert result_of(lab.session)
    assert fresh(elsewhere).state == "needs_setup"


def test_the_guide_fills_in_from_a_preset_or_a_file_and_keeps_what_was_typed(lab, waiting):
    staff, url = client_of(lab.staff), reverse("setup-guide", args=[waiting.pk])
    assert as_shown(staff.get(url, {"preset": "unicorn"}))["channel_8"] == "PO8"
    proposed = staff.get(api("setup-proposal", waiting), {"preset": "unicorn"}).json()
    assert parse_setup(proposed["text"]).channels[-1] == "PO8"
    text = f"channels: [{', '.join(CAP_8)}]\nmarkers: {{img_left: RH, absent: LH}}\nunit: 0.5\n"
    file = SimpleUploadedFile("setup.yaml", text.encode("utf-16"))
    values = as_shown(staff.post(url, {"load": "", "file": file}))
    refused = staff.post(url, values | {"channel_1": "c3"})
    assert "C3 is given more than once" in text_of(refused)
    assert as_shown(refused)["channel_1"] == "c3"
    assert staff.post(url, values | {"confirmed": ""}).status_code == 200
    assert not SiteSetup.objects.exists()
    staff.post(url, values)
    assert SiteSetup.objects.get().latest.content == parse_setup(text)


def test_confirming_the_guide_untouched_makes_no_new_version(lab):
    recording = take(lab)
    staff, url = client_of(lab.staff), reverse("setup-guide", args=[recording.pk])
    assert staff.post(url, as_shown(staff.get(url))).status_code == 302
    assert SiteSetup.objects.get().versions.count() == 1


def test_a_change_analyses_again_exactly_what_used_it_and_keeps_earlier_results(lab):
    recording, staff = take(lab), client_of(lab.staff)
    take(lab, short_run(1, channels=CAP_8[:7]), session=lab.second_session)
    take(lab, short_run(1), session=lab.other_session)
    sessions = [lab.session, lab.second_session, lab.other_session]
    before, setup = [result_of(each) for each in sessions], recording.setup_version.setup
    Job.objects.all().delete()

    body = {"text": "markers: {img_left: RH, img_right: LH}", "note": "Swapped"}
    assert staff.post(api("setup-versions", setup), body, JSON).json()["number"] == 2
    assert [result_of(each) for each in sessions] == [None, *before[1:]]
    run_jobs()
    assert {job.session for job in Job.objects.all()} == {lab.session}
    old, new = (
        load_document(each)["task_load_index"] for each in (before[0], result_of(lab.session))
    )
    assert (new["LH"], new["RH"]) == pytest.approx((old["RH"], old["LH"]))
    assert old["LH"] != pytest.approx(old["RH"])
    results = staff.get(api("results", lab.session)).json()["results"]
    assert [each["current"] for each in results] == [True, False]
    assert staff.get(api("result-document", before[0])).json()["task_load_index"] == old


def test_a_version_downloads_as_the_yaml_that_the_commands_read(lab):
    staff = client_of(lab.staff)
    staff.post(reverse("new-setup", args=[lab.site.pk]), {"name": "Cap", "text": "unit: mV"})
    setup = SiteSetup.objects.get()
    staff.post(reverse("setup", args=[setup.pk]), {"name": "Cap", "text": "unit: nV"})
    urls = [reverse("setup-yaml", args=[version.pk]) for version in setup.versions.all()]
    texts = [b"".join(staff.get(url).streaming_content).decode() for url in urls]
    assert [parse_setup(text).unit for text in texts] == ["nV", "mV"]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ({"text": "colour: red"}, "invalid-setup"),
        ({"text": "markers: {a: FEET}"}, "unknown-class"),
        ({"name": "CAP"}, "name-taken"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused(lab, body, code):
    create_setup(lab.staff, lab.site, "Cap", Setup())
    body = {"name": "New", "text": ""} | body
    assert client_of(lab.staff).post(api("setups", lab.site), body, JSON).json()["code"] == code


def test_a_file_that_two_set_ups_fit_waits_for_a_choice(lab):
    right = create_setup(lab.staff, lab.site, "Right", Setup(channels=CAP_8))
    swapped = create_setup(lab.staff, lab.site, "Swapped", SWAPPED)
    chosen = take(lab, unlabelled(short_run()))
    other = take(lab, unlabelled(short_run(1)), session=lab.second_session)
    assert chosen.problem_code == other.problem_code == "several-setups"
    client_of(lab.staff).post(reverse("choose-setup", args=[chosen.pk]), {"setup": swapped.pk})
    change_setup(lab.staff, swapped, retired=True)
    assert names_of(fresh(chosen)) == SWAPPED.channels
    assert fresh(other).setup_version == right.latest


def test_equipment_that_has_changed_is_asked_about_and_never_guessed(lab):
    setup = take(lab).setup_version.setup
    revise_setup(lab.staff, setup, SWAPPED)
    run_jobs()
    rewired = take(lab, short_run(1, channels=CAP_8[::-1]), session=lab.second_session)
    assert (rewired.state, rewired.problem_code) == ("needs_setup", "equipment-changed")
    assert "channel 1 is P4, not F3" in rewired.problem


def test_another_sites_set_up_cannot_be_chosen(lab, waiting):
    setup = create_setup(lab.pi, lab.other_site, "South", SWAPPED)
    reply = client_of(lab.pi).put(api("recording-setup", waiting), {"setup": str(setup.pk)}, JSON)
    assert reply.json()["code"] == "other-site"
