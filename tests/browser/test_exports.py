import zipfile

from django.urls import reverse
from playwright.sync_api import expect

from backend.participants.withdrawal import withdraw
from tests.cast import run_jobs
from tests.cohorts import fill_study
from tests.exports import MARKUP


def test_a_pi_freezes_exports_and_sees_a_withdrawal_at_once(browse, cast):
    people = fill_study(cast.study, 2)
    page = browse(cast.pi)
    page.goto(reverse("exports", args=[cast.study.pk]))
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_role("button", name="Freeze").click()
    page.get_by_role("link", name=MARKUP).click()
    page.get_by_role("link", name="Brain").click()
    expect(page.get_by_text("Averaging the maps")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("heading", name="Time-frequency maps")).to_be_visible()

    page.get_by_role("link", name="Export it").click()
    page.get_by_label("Tables, CSV").check()
    page.get_by_role("button", name="Export", exact=True).click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    run_jobs()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert MARKUP in archive.read("README.txt").decode()

    withdraw(None, people[0])
    expect(page.get_by_text("Someone in it has withdrawn")).to_be_visible()
    expect(page.get_by_role("link", name="Download")).to_have_count(0)
