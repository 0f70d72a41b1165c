from xml.etree import ElementTree

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from backend.recordings.intake import receive_file
from frontend.figures.figure import Section
from frontend.figures.report import offline_report
from frontend.figures.session.sections import session_sections
from tests.cast import assemble, run_jobs
from tests.examples.forms import consent
from tests.examples.uploads import quick_protocol, run_file
from tests.frontend.figures.results import MARKUP, full_result


def drawn(page, name):
    figure = page.locator(f"#figure-{name}")
    figure.scroll_into_view_if_needed()
    page.wait_for_selector(f"#figure-{name}[data-drawn]")
    return figure


def download(page, name, kind):
    with page.expect_download() as saved:
        page.locator(f"#figure-{name} [data-figure-action={kind}]").click()
    assert saved.value.suggested_filename == f"simulated-{name}.{kind}"
    return saved.value.path().read_bytes()


def words_in(svg):
    return " ".join(ElementTree.fromstring(svg).itertext())


@pytest.fixture
def report(new_page, tmp_path):
    """The figures that show a class's label, on a phone with no network."""
    figures = {f.id: f for section in session_sections(full_result()) for f in section.figures}
    chosen = [figures[name] for name in ("ersp", "group-erd", "task-load", "trials")]
    path = tmp_path / "report.html"
    text = offline_report(MARKUP, "", [Section("all", "All", chosen)], simulated=True)
    path.write_text(text, "utf-8")
    page = new_page(None, phone=True, dark=True)
    page.context.set_offline(True)
    page.goto(path.as_uri())
    return page


def test_a_report_draws_offline_and_keeps_markup_as_text_in_figures_and_downloads(report):
    for name in ("ersp", "group-erd", "task-load"):
        expect(drawn(report, name).locator(".figure-plot")).to_contain_text(MARKUP)
    expect(report.locator("main a")).to_have_count(0)
    assert report.evaluate("document.documentElement.scrollWidth <= innerWidth")

    plot = download(report, "task-load", "svg")
    assert MARKUP in words_in(plot)
    assert "Task load index (simulated data)" in words_in(plot)
    assert b"rgb(28, 35, 37)" not in plot  # the dark page's paper
    assert MARKUP in words_in(download(report, "trials", "svg"))
    for name in ("ersp", "trials"):
        assert download(report, name, "png").startswith(b"\x89PNG")
    assert download(report, "trials", "csv").decode("utf-8-sig").startswith("Class,Found,Kept")


def test_a_result_and_then_its_permutation_test_arrive_without_a_reload(browse):
    cast = assemble(quick_protocol(decoding=True))
    consent(cast)
    page = browse(cast.staff)
    page.goto(reverse("session", args=[cast.session.pk]))
    page.evaluate("window.sameDocument = true")
    receive_file(cast.staff, cast.session, "run-1.xdf", run_file())
    expect(page.locator("#session-status")).to_contain_text("arrived and been checked")
    run_jobs()
    expect(page.locator("#overview")).to_contain_text("LH-RH nested error")
    expect(page.get_by_text("No result.")).to_have_count(0)
    expect(drawn(page, "decoding")).to_contain_text("No better than chance")

    page.get_by_label("Shuffles").select_option("20")
    page.get_by_role("button", name="Run the permutation test").click()
    expect(page.locator("#permutation-jobs progress")).to_be_visible()
    drawn(page, "confusion")
    page.locator("#permutation-test").scroll_into_view_if_needed()
    place = page.locator("#figure-baselines").bounding_box()
    run_jobs()
    expect(page.locator("#figure-permutation-LH-RH")).to_contain_text("Shuffled labels")
    assert abs(page.locator("#figure-baselines").bounding_box()["y"] - place["y"]) < 30
    expect(page.locator("#permutation-jobs progress")).to_have_count(0)
    assert page.evaluate("window.sameDocument")
