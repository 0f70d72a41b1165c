import shutil
from datetime import timedelta

from django.utils import timezone

from backend.jobs import sweeper
from backend.jobs.queueing import enqueue
from backend.jobs.running import claim, put_back
from backend.jobs.sending import count_messages, send
from backend.models import Job
from workers.celery import make_app

LONG_AGO = timezone.now() - timedelta(hours=1)


def test_only_a_silent_job_is_taken_from_its_worker(cast, job):
    beating = claim(enqueue("analyse_session", cast.session, key="other").pk)
    claim(job.pk)
    Job.objects.filter(pk=job.pk).update(beat_at=LONG_AGO)
    sweeper.recover_stalled()
    found = {each: (each.state, each.error_code) for each in Job.objects.all()}
    assert found == {job: ("queued", "worker-lost"), beating: ("running", "")}


def test_nobody_is_blamed_for_a_silence_that_the_sweeper_shared(monkeypatch):
    witness = sweeper.Witness()

    def beat_at(*times):
        for now in times:
            monkeypatch.setattr(sweeper.time, "time", lambda now=now: 1e9 + now)
            witness.beat()
        return witness.can_judge()

    assert not beat_at(0, 5)
    assert beat_at(*range(10, 40, 5))
    assert not beat_at(500, 505)
    assert beat_at(*range(510, 540, 5))


def test_a_job_that_was_put_back_is_sent_once_when_it_is_due(job, broker, settings):
    settings.STALL_SECONDS = 1e6
    put_back(claim(job.pk), "The worker was stopped.")
    sweeper.send_unsent()
    assert count_messages("analysis") == 0
    Job.objects.update(due_at=LONG_AGO)
    sweeper.send_unsent()
    sweeper.send_unsent()
    assert count_messages("analysis") == 1


def test_a_long_wait_is_not_taken_for_a_lost_message(job, broker):
    send(job)
    Job.objects.update(sent_at=LONG_AGO)
    sweeper.resend_lost()
    assert count_messages("analysis") == 1
    shutil.rmtree(broker)
    sweeper.resend_lost()
    assert count_messages("analysis") == 1


def test_a_message_cut_short_by_a_loss_of_power_is_passed_over(job, broker):
    send(job)
    (broker / "analysis" / "0.json").write_text('{"body"')
    with make_app("", broker, 60).connection_for_read() as reader:
        assert reader.default_channel.basic_get("analysis", no_ack=True).decode()[0] == [
            str(job.pk)
        ]


def test_redis_waits_longer_than_the_longest_job_before_it_delivers_again(tmp_path):
    app = make_app("redis://127.0.0.1:1", tmp_path, longest_job_s=7200)
    assert app.conf.broker_transport_options["visibility_timeout"] > 7200
