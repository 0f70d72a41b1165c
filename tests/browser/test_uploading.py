import json
import random
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from backend.models import Recording
from frontend.commands import main
from tests.cast import run_jobs
from tests.examples.forms import consent
from tests.needs import SHARED
from tests.uploading import lab, short_run, take  # noqa: F401

DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def row_of(page, name):
    return page.locator(".transfers li", has_text=name)


def accessibility_faults(page):
    tags = ["wcag2a", "wcag2aa", "wcag21aa", "wcag22aa"]
    options = {"runOnly": tags, "preload": False, "resultTypes": ["violations"]}
    return [each["id"] for each in Axe().run(page, options=options).response["violations"]]


@pytest.mark.shared
def test_real_runs_give_the_numbers_of_the_command(server, cast, browse, tmp_path):
    consent(cast)
    paths = [SHARED / "openbci" / f"run-{number:02}.xdf" for number in range(8, 12)]
    setup = SHARED / "openbci" / "setup.yaml"
    page = browse(cast.staff)
    page.goto(reverse("session", args=[cast.session.pk]))
    page.locator(".drop-zone input").set_input_files(paths)
    expect(page.locator(".transfer-state", has_text="Uploaded")).to_have_count(4)
    run_jobs()
    page.get_by_role("link", name="Open the set-up guide").first.click()
    page.get_by_label("A set-up file").set_input_files(setup)
    page.get_by_role("button", name="Load").click()
    expect(page.get_by_label("Name of channel 1", exact=True)).to_have_value("C3")
    page.get_by_label("I have checked").check()
    page.get_by_role("button", name="Save the set-up").click()
    expect(page.locator(".runs .badge", has_text="Checking")).to_have_count(4)
    run_jobs()

    link = page.locator("a[href$='results.json']").first
    web = page.request.get(link.get_attribute("href")).json()
    assert main(["analyse", *map(str, paths), "--setup", str(setup), "--out", str(tmp_path)]) == 0
    command = json.loads((tmp_path / "results.json").read_text())
    for document in (web, command):  # the page numbers runs by their names, the command from 1
        across = document["decoding"]["LH-RH"]["across_runs"]
        across["runs"] = [across["runs"][run]["errors"] for run in sorted(across["runs"], key=int)]
    for key in ("decoding", "erd", "trials", "bad_channels"):
        assert web[key] == command[key]
    assert web["decoding"]["LH-RH"]["nested_error"] <= 0.35
    assert not web.get("task_load_index")
    expect(page.get_by_text(re.compile("task load index.*F3", re.I)).first).to_be_visible()
    expect(page.get_by_text(re.compile("no TH trials")).first).to_be_visible()


def test_files_are_placed_confirmed_and_sent_through_a_broken_connection(server, lab, browse):  # noqa: F811
    page = browse(lab.staff)
    page.goto(reverse("site-upload", args=[lab.site.pk]))
    page.evaluate(DROP, [["sub-NOR001_ses-S002_run-002.xdf", "one"], ["<b>other.xdf", "two"]])
    expect(row_of(page, "NOR001").locator("select")).to_have_value(str(lab.second_session.pk))
    expect(row_of(page, "<b>other")).to_contain_text("does not give a participant")
    assert accessibility_faults(page) == []
    page.get_by_role("button", name="Upload to these sessions").click()
    expect(row_of(page, "NOR001")).to_contain_text("Uploaded")
    assert list(Recording.objects.values_list("session", "run")) == [(lab.second_session.pk, 2)]

    page.goto(reverse("session", args=[lab.session.pk]))
    page.evaluate(DROP, [["copy.xdf", "one"], ["sub-NOR001_ses-2.xdf", "three"]])
    expect(row_of(page, "copy.xdf")).to_contain_text("already filed under this participant")
    expect(row_of(page, "ses-2")).to_contain_text("Its name says that it belongs to")

    offsets = []

    def break_the_second(route):
        if route.request.method == "PATCH":
            offsets.append(int(route.request.headers["upload-offset"]))
        route.abort() if route.request.method == "PATCH" and len(
            offsets
        ) == 2 else route.continue_()

    page.route("**/api/v1/uploads/*/", break_the_second)
    content = random.Random(3).randbytes(2**23 + 1000)
    file = {"name": "long.xdf", "mimeType": "", "buffer": content}
    page.locator(".drop-zone input").set_input_files(file)
    expect(row_of(page, "long.xdf")).to_contain_text("Uploaded")
    expect(page.locator(".runs")).to_contain_text("long.xdf")
    assert (offsets, lab.session.recordings.get().size) == ([0, 2**23, 2**23], len(content))


def test_staff_look_at_the_signal_and_overrule_a_channel(server, lab, browse):  # noqa: F811
    recording = take(lab, short_run(flat_channels=("P4",), losses=((60.0, 9.0),)))
    page = browse(lab.staff, phone=True)
    page.goto(reverse("recording-signal", args=[recording.pk]))
    status = page.locator("signal-viewer [role=status]")
    expect(status).to_contain_text("Raw, 0.0 to 10.0 s")
    page.get_by_role("button", name="Later").click()
    page.locator("canvas").press("+")
    expect(status).to_contain_text("Raw, 10.5 to 15.5 s")
    page.get_by_label("Signal").select_option("clean")
    page.get_by_role("button", name="Whole run").click()
    expect(status).to_contain_text(re.compile(r"Cleaned, 0.0 to .* Dropped trials: [1-9]"))
    assert accessibility_faults(page) == []

    page.get_by_role("link", name="Quality").click()
    page.get_by_text("Override a channel").click()
    page.get_by_label("Channel", exact=True).select_option("C3")
    page.locator("#id_channel-reason").fill("Loose lead")
    page.locator("#id_channel-reason").press("Enter")
    expect(page.get_by_text("Reading and checking the run")).to_be_visible()
    run_jobs()
    expect(page.locator("#figure-channels")).to_contain_text("Marked bad by staff")
    assert accessibility_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
