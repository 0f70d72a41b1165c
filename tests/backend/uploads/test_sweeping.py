import os
from datetime import timedelta

from django.utils import timezone

from backend.models import Job, Upload
from backend.participants.withdrawal import erase, withdraw
from backend.recordings.intake import receive_file
from backend.recordings.setups import check_again
from backend.uploads.sweeping import sweep_uploads
from tests.cast import client_of, run_jobs
from tests.uploading import begin, files_in, patch, result_of, short_run, take


def half_sent(lab):
    client = client_of(lab.staff)
    patch(client, begin(client, lab.session, 100, filename="b.xdf")["Location"], 0, b"half")
    return Upload.objects.get()


def age(**span):
    Upload.objects.update(active_at=timezone.now() - timedelta(**span))


def test_analysis_waits_for_a_file_on_its_way_until_the_sender_falls_silent(lab):
    half_sent(lab)
    assert take(lab).state == "ready"
    sweep_uploads()
    run_jobs()
    assert result_of(lab.session) is None
    age(minutes=2)
    sweep_uploads()
    run_jobs()
    assert result_of(lab.session)
    assert (Upload.objects.get().state, Upload.objects.get().offset) == ("paused", 4)


def test_an_upload_expires_and_a_stray_part_goes(transactional_db, lab, tmp_path):
    part = half_sent(lab).path
    (stray := part.with_name("0" * 32)).touch()
    for path in (part, stray):
        os.utime(path, (0, 0))
    age(days=6)
    sweep_uploads()
    assert files_in(part.parent) == [part]
    age(days=8)
    sweep_uploads()
    assert (files_in(part.parent), Upload.objects.count()) == ([], 0)


def test_a_check_that_failed_stops_nothing_else_and_can_be_repeated(lab):
    failed = receive_file(lab.staff, lab.session, "a.xdf", short_run(1))
    Job.objects.update(state=Job.State.FAILED, error="It ran out of memory.")
    take(lab)
    sweep_uploads()
    run_jobs()
    failed.refresh_from_db()
    assert (failed.state, failed.problem_code) == ("unusable", "check-failed")
    assert "out of memory" in failed.problem
    assert result_of(lab.session).recordings.count() == 1
    check_again(lab.staff, failed)
    run_jobs()
    assert result_of(lab.session).recordings.count() == 2


def test_withdrawal_cancels_what_is_queued_and_nothing_is_queued_again(lab):
    recording = receive_file(lab.staff, lab.session, "a.xdf", short_run())
    half_sent(lab)
    withdraw(None, lab.participant)
    sweep_uploads()
    run_jobs()
    assert set(Job.objects.values_list("state", flat=True)) == {"cancelled"}
    assert not Upload.objects.exists()
    assert (recording.quality_files.count(), result_of(lab.session)) == (0, None)


def test_erasure_leaves_no_file_not_even_a_half_sent_one(transactional_db, lab, tmp_path):
    take(lab)
    assert half_sent(lab).path in files_in(tmp_path)
    assert len(files_in(tmp_path / "files")) > 5
    erase(lab.pi, lab.participant)
    assert [path for path in files_in(tmp_path) if "broker" not in path.parts] == []
