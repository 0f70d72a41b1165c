import html
import json
import re

import pytest
from django.urls import reverse

from backend.exports.snapshots import freeze
from backend.models import Result, Study
from backend.participants.sessions import decide_session
from backend.participants.withdrawal import erase, withdraw
from backend.studies.creation import change_study, rename
from tests.cast import assemble, client_of
from tests.cohorts import fill_study
from tests.examples.forms import fill
from tests.examples.uploads import quick_protocol
from tests.exports import FORMULA, MARKUP, content_of, exported, recorded


@pytest.fixture
def lab(db, storage_folder):
    """One session that was really analysed, whose results.json eight more people borrow."""
    cast = assemble(quick_protocol())
    recorded(cast, cast.participant)
    fill(cast.participant, "demographics.first")
    document = Result.objects.get().document
    cast.people = fill_study(cast.study, 8)
    Result.objects.update(document=document)
    return cast


def without_scripts(page):
    return page.split("<script>")[0]


def figures_in(page):
    found = re.findall(r"""id="figure-([^"]+)" data-figure='([^']*)'""", page)
    return {name: json.loads(html.unescape(content)) for name, content in found}


def test_the_report_has_the_dashboards_figures_and_accounts_for_everyone(lab):
    decide_session(lab.pi, lab.people[0].sessions.first(), "excluded", "Private reason")
    erase(lab.pi, lab.people[1])

    report = content_of(exported(lab, "report")).decode()

    figures, client = figures_in(report), client_of(lab.pi)
    for view in ("overview", "workload"):
        page = client.get(reverse("dashboard", args=[lab.study.pk]), {"view": view}).text
        shown = {name: figure["csv"] for name, figure in figures_in(page).items()}
        assert shown
        assert shown == {name: figures[name]["csv"] for name in shown}
    flow = [row.split(",")[1] for row in figures["flow-participants"]["csv"].splitlines()[1:]]
    assert list(map(int, flow)) == [10, -1, 9, -1, 8, -2, 6]
    assert "The results hold 14 of the 18 sessions planned." in report
    assert "Simulated EEG from 14 runs in 14 sessions, sampled at 125 Hz on 8 channels" in report
    assert "Private" not in without_scripts(report)
    assert not re.search(r"""(src|href)=["'](?!#|data:)""", without_scripts(report))


def test_a_snapshots_report_says_who_left_and_keeps_labels_as_text(lab):
    change_study(lab.pi, lab.study, name=MARKUP, description="")
    Study.objects.update(simulated=True)
    rename(lab.pi, lab.site, FORMULA)
    rename(lab.pi, lab.other_site, MARKUP)
    snapshot = freeze(lab.pi, lab.study, MARKUP)
    withdraw(None, lab.people[0])

    report = without_scripts(content_of(exported(lab, "report", snapshot)).decode())

    assert "Of its 10 participants, 1 withdrew" in report
    assert lab.people[0].code not in report
    assert lab.people[1].code in report
    assert "<img" not in report
    figures = figures_in(report).values()
    assert all("simulated" in figure["title"] for figure in figures)
    assert not any("<img" in json.dumps(figure["plot"]) for figure in figures)
    tables = "\n".join(figure["csv"] for figure in figures)
    assert "\"'=HYPERLINK" in tables
    assert '"=HYPERLINK' not in tables


def test_a_study_with_no_result_yet_gets_a_report_that_says_so(cast):
    report = content_of(exported(cast, "report")).decode()
    assert "It is too early to say" in report
    assert "No session has been analysed yet." in report
