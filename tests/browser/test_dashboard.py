import json
import re
from datetime import timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from backend.files import store_file
from backend.live import announce
from backend.models import Result, Revision
from backend.participants.withdrawal import withdraw
from tests.cast import run_jobs
from tests.cohorts import fill_study
from tests.frontend.figures.results import full_result
from workers.pipeline.cache import pack_arrays

Y_RANGE = "figure => figure.querySelector('.figure-plot')._fullLayout.yaxis.range"


@pytest.fixture
def open_dashboard(browse, cast):
    def open_at(query=""):
        # A page refreshes itself for changes from just before it opened, which would race a test.
        Revision.objects.update(changed_at=timezone.now() - timedelta(minutes=1))
        page = browse(cast.pi)
        page.goto(f"{reverse('dashboard', args=[cast.study.pk])}?{query}")
        return page

    return open_at


def drawn(page, name):
    figure = page.locator(f"#figure-{name}")
    figure.scroll_into_view_if_needed()
    expect(figure).to_have_attribute("data-drawn", re.compile(r"\d"))
    return figure


def give_a_whole_result(session):
    """`fill_study` stores only what the dashboard reads."""
    whole, owners = full_result(), [session.participant]
    Result.objects.filter(session=session).update(
        document=store_file(json.dumps(whole.document).encode(), owners),
        arrays=store_file(pack_arrays(whole.arrays), owners),
    )


def test_filters_and_splits_are_in_the_address_and_a_point_leads_to_its_session(
    cast, open_dashboard
):
    people = fill_study(cast.study, 14)
    page = open_dashboard()
    expect(page.locator("#answer")).to_contain_text("n = 14")

    page.get_by_text("Filter", exact=True).click()
    page.get_by_role("checkbox", name="North lab").check()
    expect(page.locator("#answer")).to_contain_text("n = 7")
    expect(page.get_by_role("checkbox", name="North lab")).to_be_focused()
    expect(page.locator("#board")).not_to_have_class(re.compile("htmx-request"))
    faults = Axe().run(page, options={"preload": False}).response["violations"]
    assert [fault["id"] for fault in faults] == []
    page.keyboard.press("Escape")
    page.get_by_label("Split by").select_option(label="Condition order")
    expect(page.locator(".answer-groups h3")).to_contain_text(["Graz first", "Hands first"])
    page.get_by_role("navigation", name="Dashboard").get_by_text("Decoding").click()
    page.get_by_label("Measure").select_option(label="Best-cell error")
    expect(page.locator("#figure-best_error")).to_contain_text("Site: North lab")

    page.reload()
    expect(page.get_by_label("Split by")).to_have_value("order")
    page.get_by_role("link", name="Remove the filter Site: North lab").click()
    expect(page.locator("#figure-best_error")).to_contain_text("n = 14 participants")
    page.go_back()
    expect(page.locator("#figure-best_error")).to_contain_text("n = 7 participants")

    box = drawn(page, "best_error").locator(".scatterlayer .point").first.bounding_box()
    session = people[0].sessions.get(condition="Graz")
    give_a_whole_result(session)
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=150)
    expect(page).to_have_url(re.compile(reverse("session", args=[session.pk])))
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"{people[0].code} · Graz")
    expect(page.locator("a[href$='results.json']").first).to_be_visible()


def test_an_open_page_follows_results_and_keeps_its_zoom_and_filter(cast, open_dashboard):
    people = fill_study(cast.study, 6)
    page = open_dashboard(f"view=decoding&measure=baseline_error&where=site:{cast.site.pk}")
    figure = drawn(page, "baseline_error-csp-lda")
    whole = figure.evaluate(Y_RANGE)
    assert 0 < whole[0] < whole[1] < 0.7
    box = figure.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 10, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 90, box["y"] + 150, steps=3)
    page.mouse.up()
    expect(figure.get_by_text("Reset zoom")).to_be_visible()
    zoomed, scrolled = figure.evaluate(Y_RANGE), page.evaluate("scrollY")
    assert zoomed != whole

    fill_study(cast.study, 4, seed=1)
    announce(cast.site, "results")
    expect(figure).to_contain_text("n = 5 participants (Site: North lab)")
    expect(figure.locator(".scatterlayer .point")).to_have_count(5 * 2 * 4)
    assert (figure.evaluate(Y_RANGE), page.evaluate("scrollY")) == (zoomed, scrolled)

    page.get_by_label("Measure").select_option(label="Nested error")
    expect(page.locator("[data-waiting]")).to_be_visible()
    run_jobs()
    expect(page.locator("#figure-surfaces")).to_contain_text("n = 5 participants")
    withdraw(cast.pi, people[0])
    expect(page.locator("#figure-nested_error")).to_contain_text("n = 4 participants")
    expect(page.locator("#figure-surfaces")).not_to_be_attached()
