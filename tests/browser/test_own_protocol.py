"""The walk-through in docs/protocols.md, followed with the very text that it prints."""

import json
import re

from django.urls import reverse
from playwright.sync_api import expect

from backend.models import Study
from backend.participants.enrolment import enrol
from backend.recordings.intake import receive_file
from backend.studies.creation import add_site
from frontend.commands import main
from tests.browser.answering import publish_consent_text
from tests.cast import run_jobs
from tests.examples.forms import consent, fill
from tests.needs import ROOT
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario, rhythm_effects

ALPHA_PERCENT = {"NoFeedback": 0, "Bar": -30, "Avatar": -70}
EFFORT = {"NoFeedback": 6, "Bar": 4, "Avatar": 2}


def recording(seed, condition):
    alpha = ALPHA_PERCENT[condition]
    effects = rhythm_effects("Hands", ("C3", "C4"), alpha, alpha / 2)
    effects += rhythm_effects("Feet", ("Cz",), alpha, alpha / 2)
    markers = {"Hands": "hands_cue", "Feet": "feet_cue"}
    scenario = Scenario(seed, effects, markers, trials_per_class=15, task_s=4.0, sfreq=125.0)
    return simulate(scenario).xdf()


def test_a_fourth_protocol_reaches_a_dashboard_with_no_code(server, cast, browse, tmp_path):
    manual = (ROOT / "docs" / "protocols.md").read_text()
    protocol, instrument = re.findall(r"```yaml\n(.*?)```", manual, re.S)[:2]

    pilot, file = tmp_path / "pilot.xdf", tmp_path / "hands-feet.yaml"
    pilot.write_bytes(recording(100, "Avatar"))
    file.write_text(protocol)
    assert (
        main(["analyse", str(pilot), "--protocol", str(file), "--out", str(tmp_path / "out")]) == 0
    )
    assert list(json.loads((tmp_path / "out/results.json").read_text())["decoding"]) == [
        "Hands-Feet"
    ]

    page = browse(cast.pi)
    page.goto(reverse("new-study"))
    page.get_by_label("Name").fill("Hands and feet")
    page.get_by_role("button", name="Create the study").click()
    page.get_by_role("link", name="Design").click()
    page.get_by_role("link", name="Instruments").click()
    page.get_by_role("link", name="Define your own").click()
    page.locator("textarea.code").fill(instrument)
    page.get_by_role("button", name="Save the instrument").click()
    page.get_by_role("link", name="Protocol").click()
    page.get_by_role("link", name="Edit as YAML").click()
    page.get_by_label("Protocol").fill(protocol)
    page.get_by_role("button", name="Save the protocol").click()
    expect(page.get_by_text("A moving bar")).to_be_visible()
    publish_consent_text(page)

    study = Study.objects.get(name="Hands and feet")
    site = add_site(cast.pi, study, "Own lab", "OWN")
    people = [enrol(cast.pi, site) for _ in range(6)]
    for number, person in enumerate(people):
        consent(cast, person)
        for session in person.sessions.all():
            content = recording(3 * number + session.position, session.condition)
            receive_file(cast.pi, session, "run.xdf", content)
            effort = EFFORT[session.condition]
            fill(person, f"effort.after-{session.condition}", hard=effort, tiring=1 + number)
    run_jobs()

    assert len({tuple(each.sessions.values_list("condition")) for each in people}) == 6
    page.get_by_role("link", name="Dashboard").click()
    expect(page.locator("#answer")).to_contain_text(
        re.compile(r"lower in An avatar than in No feedback .* n = 6")
    )
    page.get_by_role("navigation", name="Dashboard").get_by_text("Workload").click()
    expect(page.locator("[id^=figure-]", has_text="Effort").first).to_contain_text("A moving bar")
