"""From an empty server to a dashboard, in a browser alone, with real workers."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.answering import answer_all_due, give_consent, publish_consent_text
from tests.cast import PASSWORD
from tests.system.deployment import Embedded
from workers.simulation.run import simulate
from workers.simulation.scenario import CAP_8, Scenario, third_arm_effects

ANALYSIS_MS = 400_000  # the first one compiles the decoder


@pytest.fixture
def deployment(tmp_path):
    with Embedded(tmp_path / "data") as running:
        yield running
        print(running.output)


def run_without_channel_names(seed, alpha):
    markers = {"LH": "img_left", "RH": "img_right", "TH": "imag_third"}
    effects = third_arm_effects(alpha, alpha / 2)
    scenario = Scenario(seed, effects, markers, trials_per_class=10, sfreq=125.0)
    content = simulate(scenario).xdf().replace(b"label>", b"other>")
    return {"name": f"run-{seed}.xdf", "mimeType": "", "buffer": content}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def open_tab(page, name):
    page.get_by_role("navigation", name="Study").get_by_role("link", name=name).click()


def create_account(page, link, email=None):
    page.goto(link)
    page.get_by_label("Your name").fill("Test account")
    if email:
        page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    page.get_by_role("button", name="Create").click()


def set_up_study(pi):
    """Gives the link that invites the first site's staff."""
    follow(pi, "New study")
    pi.get_by_label("Name").fill("Whole path")
    press(pi, "Create the study")
    for name, code in (("North lab", "NOR"), ("South lab", "SOU")):
        pi.locator("[name=site-name]").fill(name)
        pi.locator("[name=site-code]").fill(code)
        press(pi, "Add site")
        expect(pi.get_by_role("link", name=name)).to_be_visible()
    for name in ("Patients", "Controls"):
        pi.locator("[name=cohort-name]").fill(name)
        press(pi, "Add cohort")
        expect(pi.get_by_role("listitem").filter(has_text=name)).to_be_visible()
    publish_consent_text(pi)
    open_tab(pi, "People")
    pi.get_by_label("E-mail address").fill("staff@example.org")
    pi.get_by_label("Site").select_option(label="North lab")
    press(pi, "Invite")
    return pi.get_by_label("Invitation link").input_value()


def enrol(page, site, cohort):
    """Gives the private link."""
    open_tab(page, "Participants")
    follow(page, "Enrol someone")
    page.get_by_label("Site").select_option(label=site)
    page.get_by_label("Cohort").select_option(label=cohort)
    press(page, "Enrol")
    return page.get_by_label("Private link", exact=True).input_value()


def name_the_channels(staff):
    follow(staff, "Open the set-up guide")
    for number, name in enumerate(CAP_8, 1):
        staff.get_by_label(f"Name of channel {number}", exact=True).fill(name)
    staff.get_by_label("I have checked").check()
    press(staff, "Save the set-up")


def test_a_study_runs_from_consent_to_the_dashboard(deployment, new_page):
    pi, staff = new_page(deployment.url), new_page(deployment.url)
    phone = new_page(deployment.url, phone=True)

    create_account(pi, deployment.first_account_link(), "pi@example.org")
    create_account(staff, set_up_study(pi))
    enrol(pi, "South lab", "Controls")
    hidden_from_staff = pi.url
    follow(staff, "Whole path")
    link = enrol(staff, "North lab", "Patients")
    checklist = staff.url
    assert staff.request.get(hidden_from_staff).status == 404

    phone.goto(link)
    give_consent(phone)
    assert list(answer_all_due(phone)) == ["demographics.first", "edinburgh-7.first", "miq-3.first"]
    expect(staff.locator("#checklist .notice").first).to_contain_text("session")

    open_tab(pi, "Dashboard")
    counts = pi.locator("#board-counts")
    expect(counts).to_contain_text("0 sessions counted")
    pi.evaluate("window.sameDocument = true")

    for done, (condition, alpha) in enumerate((("Graz", -15), ("Hands", -70))):
        staff.goto(checklist)
        follow(staff, re.compile(rf"^\d\. {condition}"))
        runs = [run_without_channel_names(2 * done + run, alpha) for run in (1, 2)]
        staff.locator(".drop-zone input").set_input_files(runs)
        if not done:  # the site's later files find its set-up by themselves
            name_the_channels(staff)
        expect(staff.locator("a[href$='results.json']").first).to_be_attached(timeout=ANALYSIS_MS)
        expect(counts).to_contain_text(re.compile(f"{done + 1} sessions? counted"))
        phone.goto(link)
        (workload,) = answer_all_due(phone, shift=done).items()
        assert workload[0] == f"nasa-tlx.after-{condition}"
        assert len(workload[1]) >= 6 + 15  # ratings and pairs

    expect(pi.locator("#answer")).to_contain_text("1 participant has both values")
    assert pi.evaluate("window.sameDocument")

    hands = staff.request.get(staff.locator("a[href$='results.json']").first.get_attribute("href"))
    decoding = hands.json()["decoding"]
    assert list(decoding) == ["TH-LH", "TH-RH", "TH-RS", "LH-RH"]
    assert decoding["LH-RH"]["nested_error"] < decoding["LH-RH"]["chance_error"]

    views = pi.get_by_role("navigation", name="Dashboard")
    for view, titles in {
        "Brain": ["ERSP"],
        "Workload": ["Task load index", "NASA Task Load Index"],
        "Decoding": ["Nested error"],
    }.items():
        views.get_by_role("link", name=view).click()
        expect(views.locator("[aria-current]")).to_have_text(view)
        for title in titles:
            figure = pi.locator("[id^=figure-]", has_text=title).first
            expect(figure).to_be_visible()
            figure.evaluate("figure => figure.scrollIntoView()")
            expect(figure.locator(".main-svg").first).to_be_visible()

    pi.get_by_text("Filter", exact=True).click()
    pi.get_by_role("checkbox", name="Controls").check()
    expect(counts).to_contain_text("0 sessions counted")
    pi.get_by_role("checkbox", name="Controls").uncheck()
    pi.get_by_role("checkbox", name="North lab").check()
    expect(counts).to_contain_text(re.compile(r"1 participant\s+2 sessions counted"))
