from playwright.sync_api import expect

from backend.jobs.queueing import enqueue
from backend.jobs.running import JobRun, claim
from backend.models import Job


def test_staff_retry_a_job_watch_it_run_and_cancel_it(browse, cast):
    job = enqueue("analyse_session", cast.session)
    Job.objects.update(state="failed", attempts=3, error="It ran out of memory.")
    page = browse(cast.staff, phone=True)
    page.goto(f"/studies/{cast.study.pk}/jobs/")
    row = page.get_by_role("row").filter(has_text=cast.participant.code)
    expect(row).to_contain_text("It ran out of memory.")

    row.get_by_role("button", name="Retry").click()
    expect(row).to_contain_text("Queued")
    JobRun(claim(job.pk)).progress(0.4, "Decoding")
    expect(row).to_contain_text("40 %")

    page.on("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button", name="Cancel").click()
    expect(row).to_contain_text("Cancelled")
