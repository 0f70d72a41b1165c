import io
import zipfile
from itertools import permutations

import pytest
from django.urls import reverse

from backend.models import AuditEntry, Recording, Session, StoredFile
from backend.recordings.intake import receive_file
from backend.recordings.placing import place_files
from backend.recordings.reports import load_report
from tests.cast import client_of, run_jobs
from tests.needs import SHARED
from tests.responses import text_of
from tests.uploading import api, colleague, queued, result_of, send, short_run, take
from tests.workers.reading import other_formats
from workers.issues import Refusal
from workers.pipeline.inputs import RunInput


def test_the_web_process_only_stores_and_a_worker_does_the_rest(lab):
    recording = receive_file(lab.staff, lab.session, "run.xdf", short_run())
    assert (recording.state, load_report(recording)) == ("checking", None)
    assert Session.objects.get(pk=lab.session.pk).held_on
    run_jobs()
    recording.refresh_from_db()
    assert (recording.state, recording.simulated) == ("ready", True)
    assert (recording.trials_kept["LH"], recording.trials_kept["RH"]) == (6, 6)
    assert list(result_of(lab.session).recordings.all()) == [recording]


def test_a_file_that_cannot_be_analysed_is_kept_and_stops_nothing_else(lab):
    bad = receive_file(lab.staff, lab.session, "bad.xdf", b"not a recording")
    good = take(lab)
    bad.refresh_from_db()
    assert (bad.state, bad.problem_code, bad.files.count()) == ("unusable", "not-a-recording", 1)
    assert list(result_of(lab.session).recordings.all()) == [good]


def test_the_same_file_is_recognised_wherever_the_site_filed_it(lab):
    receive_file(lab.staff, lab.session, "a.xdf", b"samples")
    places = {
        lab.session: "here already, as run 1",
        lab.second_session: "under this participant",
        colleague(lab): "under another participant: NOR-001",
    }
    for session, words in places.items():
        with pytest.raises(Refusal, match=words):
            receive_file(lab.staff, session, "renamed.xdf", b"samples")
    assert StoredFile.objects.count() == 1


def test_a_duplicate_at_another_site_is_told_to_the_pi_alone(lab):
    here = receive_file(lab.staff, lab.session, "a.xdf", b"samples")
    urls = [reverse("recording", args=[here.pk]), reverse("session-runs", args=[lab.session.pk])]
    urls.append(reverse("site-setups", args=[lab.site.pk]))

    def told(user):
        return ["Only PIs are told" in text_of(client_of(user).get(url)) for url in urls]

    assert told(lab.pi) == [False] * 3
    assert (
        send(client_of(lab.other_staff), lab.other_session, "a.xdf", b"samples").status_code == 204
    )
    assert told(lab.pi) == [True] * 3
    assert told(lab.staff) == told(lab.analyst) == [False] * 3
    assert client_of(lab.pi).get(api("duplicates", lab.study)).json()["count"] == 2
    Recording.objects.exclude(pk=here.pk).update(excluded=True)
    assert told(lab.pi) == [False] * 3


def test_a_runs_files_join_in_any_order_under_the_commands_own_hash(lab, tmp_path):
    (folder := tmp_path / "run").mkdir()
    header = other_formats.brainvision(folder)
    for order in permutations(sorted(folder.iterdir())):
        Recording.objects.all().delete()
        states = [receive_file(None, lab.session, p.name, p.read_bytes()).state for p in order]
        assert states == ["incomplete", "incomplete", "checking"]
        assert Recording.objects.get().sha256 == RunInput(header, "", 1).hashed().sha256


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("kind", ["brainvision", "eeglab", "split_fif"])
def test_a_format_of_several_files_is_read_together_or_zipped(lab, tmp_path, kind, zipped):
    (folder := tmp_path / "run").mkdir()
    getattr(other_formats, kind)(folder)
    files = {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
    assert len(files) > 1
    if zipped:
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, content in files.items():
                archive.writestr(f"folder/{name}", content)
        files = {"run.zip": packed.getvalue()}
    for name, content in files.items():
        receive_file(lab.staff, lab.session, name, content)
    assert len(queued("check_recording")) == 1
    run_jobs()
    channels = load_report(Recording.objects.get())["channels"]
    assert [each["name"] for each in channels] == list(other_formats.NAMES)


def test_names_number_the_runs_and_a_superseded_one_is_left_out(lab):
    names = ["x_run-002_eeg.xdf", "x_run-002_eeg_old1.xdf", "plain.xdf", "y_run-2.xdf"]
    runs = [receive_file(lab.staff, lab.session, name, name.encode()) for name in names]
    assert [(each.run, each.excluded) for each in runs] == [
        (2, False),
        (3, True),
        (1, False),
        (3, False),
    ]


def test_a_name_proposes_a_session_only_where_it_leaves_no_doubt(lab):
    first, second = lab.session, lab.second_session
    expected = {
        "sub-NOR001_ses-S002_task-Default_run-001_eeg.xdf": second,
        "sub-nor-001/ses-1/eeg/run.edf": first,
        f"sub-NOR001_ses-{second.condition.lower()}.xdf": second,
        f"sub-NOR001_task-{first.condition}.zip": first,
        f"sub-NOR001_ses-S001_task-{second.condition}.xdf": None,
        "sub-NOR001_ses-S003.xdf": None,
        "sub-NOR001.xdf": None,
        "sub-P001_ses-S001.xdf": None,
        "sub-SOU001_ses-S001.xdf": None,
        "run.xdf": None,
    }
    placed = place_files(lab.site, list(expected))
    assert {each.name: each.session for each in placed} == expected
    assert all(bool(each.doubt) == (each.session is None) for each in placed)
    names = ["sub-NOR001_ses-2.xdf", "notes.pdf", "sub-NOR001_ses-1.xdf", "sub-P001_ses-2.xdf"]
    assert [bool(each.doubt) for each in place_files(lab.site, names, first)] == [1, 1, 0, 0]


def test_an_original_comes_back_unchanged_and_the_download_is_audited(lab):
    part = receive_file(lab.staff, lab.session, "Ana.html", b"<b>samples").files.get()
    for url in (api("original", part), reverse("recording-file", args=[part.pk])):
        reply = client_of(lab.staff).get(url)
        assert b"".join(reply.streaming_content) == b"<b>samples"
        assert reply["Content-Type"] == "application/octet-stream"
        assert client_of(lab.analyst).get(url).status_code == 403
    entries = AuditEntry.objects.filter(action="recording.downloaded", actor=lab.staff)
    assert entries.count() == 2
    assert "Ana" not in str(list(AuditEntry.objects.values()))


def test_an_analyst_never_reads_a_files_name(lab, tmp_path):
    (folder := tmp_path / "run").mkdir()
    other_formats.brainvision(folder)
    for path in folder.iterdir():  # renamed, so that the header names other files
        renamed = receive_file(None, lab.session, f"Private{path.suffix}", path.read_bytes())
    lone = receive_file(None, lab.session, "Private 2.vhdr", b"header")
    run_jobs()
    urls = [reverse("session-runs", args=[lab.session.pk]), api("recordings", lab.session)]
    for recording in (renamed, lone):
        urls += [reverse("recording", args=[recording.pk]), api("recording", recording)]
    assert "Private" in text_of(client_of(lab.staff).get(urls[-1]))
    analyst = client_of(lab.analyst)
    assert [
        url for url in [*urls, api("quality", renamed)] if "Private" in text_of(analyst.get(url))
    ] == []


def test_a_pi_can_delete_a_run_only_if_no_result_rests_on_it(lab):
    used, pi = take(lab), client_of(lab.pi)
    kept = set(StoredFile.objects.all())
    stray = take(lab, b"a letter", "letter.pdf")
    assert pi.delete(api("recording", stray)).status_code == 204
    assert pi.delete(api("recording", used)).json()["code"] == "recording-in-use"
    assert set(StoredFile.objects.all()) == kept


@pytest.mark.shared
def test_every_damaged_and_foreign_file_is_read_or_refused_with_its_cause(lab):
    client, found = client_of(lab.staff), {}
    paths = sorted(
        p for f in ("damaged", "formats") for p in (SHARED / f).rglob("*") if p.is_file()
    )
    for path in paths:
        assert send(client, lab.session, path.name, path.read_bytes()).status_code in (201, 204)
    run_jobs()
    for recording in Recording.objects.all():
        found[recording.name] = (recording.state, recording.problem_code)
        for page in ("recording", "recording-signal", "setup-guide"):
            assert client.get(reverse(page, args=[recording.pk])).status_code == 200
    assert found == {
        "empty-eeg.xdf": ("unusable", "empty-eeg"),
        "header-only.xdf": ("unusable", "empty-eeg"),
        "rate-51-declared-125.xdf": ("unusable", "rate-mismatch"),
        "truncated.xdf": ("unusable", "no-markers"),
        "zero-bytes.xdf": ("unusable", "empty-file"),
        "clock_resets.xdf": ("unusable", "rate-mismatch"),
        "empty_streams.xdf": ("unusable", "no-eeg"),
        "minimal.xdf": ("unusable", "too-short"),
        "twochannel_string_marker.xdf": ("unusable", "too-short"),
        # Read whole, but not motor imagery: their markers have yet to be mapped.
        "test.vhdr": ("needs_setup", "no-trials"),
        "eeglab_data.set": ("needs_setup", "no-trials"),
        "unity_gtec.xdf": ("needs_setup", "no-trials"),
    }
