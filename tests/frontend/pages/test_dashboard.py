import csv
import html
import io
import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backend.answers.instruments import define_instrument
from backend.cohorts.choice import VIEWS
from backend.models import Cohort, Measure, Participant, Site
from backend.participants.withdrawal import withdraw
from backend.studies.protocols import change_protocol
from tests.cast import assemble, client_of, run_jobs
from tests.cohorts import fill_study
from workers.protocols.files import build_protocol, load_protocol

HOSTILE = "=1+1<b>%{x}</b>"
COMFORT = f"""
id: comfort
version: 1
title: "{HOSTILE}"
scales:
  five: {{kind: rating, min: 1, max: 5}}
sections:
  - id: all
    items:
      - {{id: cap, scale: five, prompt: The cap felt fine}}
      - {{id: seat, scale: five, prompt: The seat felt fine}}
scores:
  - {{id: ease, label: "{HOSTILE}", method: mean, direction: higher, items: [cap, seat]}}
"""


def board(client, study, query=""):
    """The dashboard's own part of the page, once workers have done what it asks of them."""
    address = f"{reverse('dashboard', args=[study.pk])}?{query}"
    response = client.get(address)
    if b"data-waiting" in response.content:
        run_jobs()
        response = client.get(address)
    assert response.status_code == 200
    return response.text.partition('<div id="board"')[2]


def figures(page):
    found = re.findall(r"id=\"figure-([^\"]+)\" data-figure='([^']*)'", page)
    assert len(dict(found)) == len(found)
    return {name: json.loads(html.unescape(content)) for name, content in found}


def test_every_view_has_its_figures_and_each_its_n_and_its_label_as_simulated(cast):
    fill_study(cast.study, 12)
    expected = {
        "overview": "primary primary-sites primary-without-site primary-order primary-sample-size",
        "sites": "progress enrolment sessions bad_channels",
        "decoding": "nested_error nested_error-contrasts-dunn surfaces best-combinations bands",
        "brain": "maps-LH maps-LH-difference clusters erd-LH spectra-classes spectra-conditions",
        "workload": "task_load_index nasa-tlx-composite nasa-tlx-single-tests",
        "people": "composition miq-3-composite correlations-nested_error",
    }
    client, seen = client_of(cast.analyst), set()
    for view, names in expected.items():
        page = board(client, cast.study, f"view={view}")
        shown = figures(page)
        assert set(names.split()) <= set(shown)
        assert not seen & set(shown)
        seen |= set(shown)
        assert all(
            " n = " in each["caption"] and "simulated" in each["csv"] for each in shown.values()
        )
        assert ("inflates false positives" in page) == (view == "overview")
        assert "xploratory" in page or view == "sites"


@pytest.mark.parametrize("protocol", ["third-arm", "neurow", "progressive"])
def test_every_view_holds_up_with_nobody_with_one_and_with_empty_groups(
    db, storage_folder, protocol
):
    cast = assemble(load_protocol(protocol))
    client = client_of(cast.pi)
    for view in VIEWS:
        assert "Nobody is enrolled yet" in board(
            client_of(cast.outsider), cast.other_study, f"view={view}"
        )
        assert ("No session has a result" in board(client, cast.study, f"view={view}")) == (
            view not in ("sites", "people")
        )
    fill_study(cast.study, 1)
    for view in VIEWS:
        page = board(client, cast.study, f"view={view}&split=site")
        assert bool(figures(page)) == ((protocol, view) != ("neurow", "workload"))
        assert not re.search(r"\b(nan|NaN|None|inf)\b(?! of)", page)


@pytest.mark.parametrize("protocol", ["neurow", "progressive"])
def test_every_measure_on_offer_can_be_shown(db, storage_folder, protocol):
    cast = assemble(load_protocol(protocol))
    fill_study(cast.study, 6)
    client, shown = client_of(cast.pi), set()
    for view in ("decoding", "brain"):
        offer = board(client, cast.study, f"view={view}").partition('id="choose-measure"')[2]
        for measure in re.findall(r'value="(\w+)"', offer.partition("</select>")[0]):
            names = figures(board(client, cast.study, f"view={view}&measure={measure}"))
            assert any(name.startswith(measure) for name in names)
            shown |= set(names)
    assert (
        shown
        >= {
            "neurow": {
                "merd-relative",
                "lateralisation_index-zero",
                "classifier_accuracy-decoders",
            },
            "progressive": {
                "online_accuracy-best",
                "online_accuracy-pairs",
                "bits_per_minute-tests",
            },
        }[protocol]
    )


def test_each_point_is_its_sessions_value_and_leads_there(cast):
    fill_study(cast.study, 5, missing_share=0.2)
    plot = figures(board(client_of(cast.pi), cast.study, "view=decoding"))["nested_error"]["plot"]
    points = {
        (link, code): y
        for trace in plot["data"]
        if "meta" in trace and trace["xaxis"] == "x4"
        for link, code, y in zip(trace["meta"]["links"], trace["text"], trace["y"], strict=True)
    }
    rows = Measure.objects.filter(measure="nested_error", contrast="LH-RH")
    assert points == {
        (reverse("session", args=[session]), code): round(value, 4)
        for session, code, value in rows.values_list(
            "result__session", "result__session__participant__code", "value"
        )
    }


def test_nothing_at_another_site_changes_what_staff_see(cast):
    fill_study(cast.study, 3, sites=[cast.site])
    staff, pi = client_of(cast.staff), client_of(cast.pi)

    def pages(client):
        return [board(client, cast.study, f"view={view}&split=site") for view in VIEWS]

    before = pages(staff)
    assert "Your site only" in before[0]
    others = fill_study(cast.study, 4, sites=[cast.other_site], seed=1, variant="without ICA")
    withdraw(cast.pi, others[0])
    assert "South lab" in pages(pi)[0]
    assert pages(staff) == before
    assert "South lab" not in "".join(before)
    assert "Nobody matches" in board(staff, cast.study, f"where=site:{cast.other_site.pk}")


def test_queries_do_not_grow_with_the_study(cast):
    client = client_of(cast.pi)

    def queries():
        counts = []
        for view in VIEWS:
            board(client, cast.study, f"view={view}")
            with CaptureQueriesContext(connection) as made:
                board(client, cast.study, f"view={view}")
            counts.append(len(made))
        return counts

    fill_study(cast.study, 2)
    few = queries()
    fill_study(cast.study, 7, seed=1)
    assert queries() == few


@pytest.fixture
def own_design(cast):
    """Three conditions, hands against feet, and a lab's own score as the primary outcome."""
    define_instrument(cast.pi, cast.study, COMFORT)
    design = {
        "name": "feet",
        "conditions": [{"id": name, "label": HOSTILE + name} for name in "ABC"],
        "classes": [{"id": "hands", "label": HOSTILE}, {"id": "feet"}],
        "schedule": [{"instrument": "comfort", "when": "after_each_session"}],
        "primary_outcome": {"measure": "comfort.ease", "level": "C", "reference": "A"},
        "analysis": {"fbcsp": {"contrasts": ["hands-feet"]}, "ersp": {}, "spectra": {}},
    }
    change_protocol(cast.pi, cast.study, build_protocol(design))
    fill_study(cast.study, 8)
    return cast


def test_a_labs_own_protocol_and_questionnaire_fill_the_views(own_design):
    client, study = client_of(own_design.pi), own_design.study
    overview = board(client, study)
    assert "Paired t test" in overview
    assert "n = 8; p" in overview
    assert "Dunn" in figures(board(client, study, "view=workload"))["comfort-composite-dunn"]["csv"]
    assert "scatter-nested_error-comfort-ease" in figures(board(client, study, "view=people"))
    assert "maps-hands-difference" in figures(board(client, study, "view=brain"))


def test_labels_stay_text_in_pages_plots_and_downloads(own_design):
    Site.objects.filter(pk=own_design.site.pk).update(name=HOSTILE)
    Cohort.objects.update(name=HOSTILE)
    Participant.objects.filter(code="SIM-0003").update(code=HOSTILE)
    client = client_of(own_design.pi)
    for view in VIEWS:
        for query in ("", "&split=site", f"&where=cohort:{own_design.cohort.pk}")[
            : 3 if view == "overview" else 2
        ]:
            page = board(client, own_design.study, f"view={view}{query}")
            assert "<b>%" not in page
            shown = figures(page).values()
            plots = json.dumps([each["plot"] for each in shown])
            assert "<b>" not in plots
            assert "&gt;%{" not in plots
            assert "=1+1&lt;b&gt;" in plots
            cells = [
                c for each in shown for row in csv.reader(io.StringIO(each["csv"])) for c in row
            ]
            assert not any(cell.startswith("=") for cell in cells)
            assert any(cell.startswith(f"'{HOSTILE}") for cell in cells)
