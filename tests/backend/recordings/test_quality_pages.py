from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.recordings.reports import load_report
from frontend.figures.quality import quality_figures
from tests.cast import client_of
from tests.responses import text_of
from tests.uploading import api, short_run, take

FAULTS = {"flat_channels": ("P4",), "losses": ((60.0, 9.0),), "mains_hz": 60.0}


def test_the_figures_tell_the_faults_that_were_put_in(lab):
    recording = take(lab, short_run(**FAULTS))
    figures = {figure.id: figure for figure in quality_figures(load_report(recording))}
    good, bad = figures["channels"].plot["data"]
    assert (bad["text"], len(good["text"])) == (["P4"], 7)
    assert bad["x"][0] > 0 > bad["y"][0]  # right and back
    assert "flat" in figures["channels"].reading.lower()
    assert "60 Hz" in figures["spectrum"].reading
    assert figures["timing"].reading.startswith("9.0 s were lost in 1 gap")
    assert "signal was lost" in str(figures["trials"].table.rows)
    assert all(figure.simulated for figure in figures.values())
    page = text_of(client_of(lab.analyst).get(reverse("recording", args=[recording.pk])))
    assert all(f'id="figure-{name}"' in page for name in figures)


def test_artefacts_that_differ_between_classes_are_said_in_words(lab):
    report = load_report(take(lab))
    report["artefacts"][0] |= {"kind": "eye", "differs": True}
    figure = next(each for each in quality_figures(report) if each.id == "artefacts")
    assert figure.reading.startswith("The classes differ in eye activity")


def test_a_window_is_served_at_the_width_asked_for(lab):
    url, analyst = api("traces", take(lab, short_run(**FAULTS))), client_of(lab.analyst)
    close = analyst.get(url, {"start_s": 10, "stop_s": 12, "channels": "C3"}).json()
    assert (close["channels"], len(close["low"][0]), close["low"]) == (["C3"], 250, close["high"])
    whole = analyst.get(url, {"signal": "clean", "stop_s": 1000, "width": 300}).json()
    assert 200 < len(whole["low"][0]) <= 300
    assert {span["reason"] for span in whole["rejected"]} == {"gap"}
    for query in ({"stop_s": "nan"}, {"width": 0}, {"channels": "Oz"}, {"start_s": 20}):
        assert analyst.get(url, query).status_code == 400


def test_an_open_page_is_replaced_only_when_its_own_run_changes(lab):
    recording, staff = take(lab), client_of(lab.staff)
    url = reverse("recording", args=[recording.pk])
    shown = {"X-Edition": staff.get(url).context["edition"]}
    receive_file(lab.staff, lab.session, "other.xdf", b"samples")
    assert staff.get(url, headers=shown).status_code == 204
    decide(lab.staff, recording, "mark_bad", "Loose", channel="C3")
    assert "figures" not in staff.get(url, headers=shown).context
    assert staff.get(api("quality", recording)).json()["code"] == "not-checked"


def test_lists_of_runs_take_the_same_queries_at_any_length(lab):
    staff = client_of(lab.staff)
    urls = [reverse("session-runs", args=[lab.session.pk]), api("study-recordings", lab.study)]
    urls += [reverse(name, args=[lab.site.pk]) for name in ("site-upload", "site-setups")]

    def queries_with(names):
        for name in names:
            receive_file(lab.staff, lab.session, f"{name}.vhdr", b"header")
        with CaptureQueriesContext(connection) as queries:
            assert [staff.get(url).status_code for url in urls] == [200] * 4
        return len(queries)

    assert queries_with("a") == queries_with("bcd")
