import pytest
from django.urls import reverse

from backend.analysis.results import load_document
from backend.models import AuditEntry, Recording, Result, RunDecision, StoredFile
from backend.participants.enrolment import enrol
from backend.participants.withdrawal import erase, withdraw
from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.recordings.reports import load_report
from backend.recordings.setups import revise_setup
from tests.cast import client_of, run_jobs
from tests.responses import text_of
from tests.uploading import api, colleague, queued, result_of, short_run, take
from workers.issues import Refusal
from workers.reading.setup import Setup


def test_an_override_reaches_the_result_and_undoing_it_brings_the_first_back(lab):
    recording, first = take(lab), result_of(lab.session)
    body = {"action": "mark_bad", "channel": "P4", "reason": "Loose lead"}
    reply = client_of(lab.staff).post(api("decisions", recording), body, "application/json")
    assert (reply.status_code, reply.json()["target"]) == (201, "P4")
    assert result_of(lab.session) is None
    run_jobs()
    assert "P4" in load_document(result_of(lab.session))["bad_channels"]
    assert load_document(first)["bad_channels"] == []
    assert "Loose" not in str(list(AuditEntry.objects.values()))
    decide(lab.staff, recording, "unmark", "It was P3", channel="P4")
    assert result_of(lab.session) == first


def test_an_excluded_trial_is_dropped_from_report_and_result(lab):
    recording = take(lab)
    trial = next(each for each in load_report(recording)["trials"] if each["task"] == "LH")
    form = {"trial-cue": trial["cue"], "trial-action": "exclude_trial", "trial-reason": "Sneezed"}
    url = reverse("recording", args=[recording.pk])
    client_of(lab.staff).post(url, {"form": "trial", **form})
    run_jobs()
    expected = {"found": 6, "kept": 5, "dropped": {"staff": 1}}
    assert load_document(result_of(lab.session))["trials"]["LH"] == expected
    record = f"Excluded trial {trial['number']}"
    assert f"{record}: Sneezed" in text_of(client_of(lab.staff).get(url))
    seen = text_of(client_of(lab.analyst).get(url))
    assert (record in seen, "Sneezed" in seen, "1: excluded by staff" in seen) == (
        True,
        False,
        True,
    )


def test_an_excluded_run_gives_up_its_number_and_its_part_in_the_result(lab):
    first = take(lab)
    decide(lab.staff, first, "exclude_run", "The cap slipped")
    assert (result_of(lab.session), queued("analyse_session")) == (None, [])
    repeat = take(lab, short_run(1), "x_run-1.xdf")
    assert (repeat.run, list(result_of(lab.session).recordings.all())) == (1, [repeat])
    decide(lab.staff, first, "include_run", "It was fine")
    decide(lab.staff, first, "renumber", "It came first", run=1)
    assert list(Recording.objects.values_list("pk", "run")) == [(first.pk, 1), (repeat.pk, 3)]


@pytest.mark.parametrize(
    ("action", "details", "code"),
    [
        ("exclude_run", {"reason": " "}, "reason-needed"),
        ("mark_bad", {"channel": "Oz"}, "unknown-channel"),
        ("exclude_trial", {"cue": 1}, "unknown-trial"),
        ("renumber", {}, "invalid-run"),
        ("move", {}, "invalid-move"),
    ],
)
def test_a_decision_without_its_reason_or_its_object_is_refused(lab, action, details, code):
    recording = receive_file(lab.staff, lab.session, "a.xdf", b"samples")
    with pytest.raises(Refusal) as refused:
        decide(lab.staff, recording, action, **{"reason": "Because"} | details)
    assert (refused.value.code, RunDecision.objects.count()) == (code, 0)


def test_a_moved_run_belongs_to_its_new_owner_in_results_and_in_erasure(lab):
    recording, right = take(lab), colleague(lab)
    form = {"move-session": right.pk, "move-action": "move", "move-reason": "Wrong code"}
    client_of(lab.staff).post(reverse("recording", args=[recording.pk]), {"form": "move", **form})
    run_jobs()
    assert result_of(lab.session) is None
    assert list(result_of(right).recordings.all()) == [recording]
    erase(lab.pi, right.participant)
    assert not any(model.objects.exists() for model in (Recording, Result, StoredFile))


def test_erasing_the_wrong_person_leaves_a_moved_run_whole(lab):
    recording = take(lab)
    decide(lab.pi, recording, "move", "Wrong site", session=lab.other_session)
    run_jobs()
    erase(lab.pi, lab.participant)
    recording.refresh_from_db()
    assert recording.setup_version.setup.site == lab.other_site
    assert (recording.files.count(), Result.objects.get()) == (1, result_of(lab.other_session))


def test_a_run_moves_only_where_staff_work_and_consent_stands(lab):
    recording, staff = receive_file(None, lab.session, "a.xdf", b"x"), client_of(lab.staff)
    body = {"action": "move", "reason": "Why", "session": str(lab.other_session.pk)}
    assert (
        "session"
        in staff.post(api("decisions", recording), body, "application/json").json()["fields"]
    )
    unasked = enrol(lab.staff, lab.site).sessions.first()
    form = {"move-session": unasked.pk, "move-action": "move", "move-reason": "What I typed"}
    page = text_of(staff.post(reverse("recording", args=[recording.pk]), {"form": "move", **form}))
    assert "has no consent" in page
    assert 'value="What I typed"' in page
    assert Recording.objects.get().session == lab.session


def test_reasons_do_not_follow_a_run_to_another_person_or_site(lab):
    recording = take(lab)
    decide(lab.staff, recording, "exclude_run", "Private Name felt ill")
    decide(lab.pi, recording, "move", "Wrong site", session=lab.other_session)
    page = text_of(client_of(lab.other_staff).get(reverse("recording", args=[recording.pk])))
    assert "Wrong site" in page
    assert "Private Name" not in page
    assert lab.staff.email not in page


def test_an_analyst_sees_no_note_on_a_set_up(lab):
    setup = take(lab).setup_version.setup
    revise_setup(lab.staff, setup, Setup(mains_hz=60), "For Private Name")
    for url in (
        reverse("setup", args=[setup.pk]),
        api("setup-versions", setup),
        api("setups", lab.site),
    ):
        told = ["Private Name" in text_of(client_of(u).get(url)) for u in (lab.staff, lab.analyst)]
        assert told == [True, False]


def test_after_a_withdrawal_an_analyst_gets_no_signal_or_result_of_theirs(lab):
    recording = take(lab)
    urls = [
        reverse("session", args=[lab.session.pk]),
        api("result-measures", result_of(lab.session)),
        api("quality", recording),
    ]
    analyst, staff = client_of(lab.analyst), client_of(lab.staff)
    assert [analyst.get(url).status_code for url in urls] == [200] * 3
    withdraw(None, lab.participant)
    assert [analyst.get(url).status_code for url in urls] == [403] * 3
    assert [staff.get(url).status_code for url in urls] == [200] * 3
