import copy
import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from markupsafe import escape

from frontend.figures.session.overview import overview
from frontend.figures.session.result import SessionResult
from frontend.figures.session.sections import session_report, session_sections
from tests.frontend.figures.results import MARKUP, RUN, analysed, full_result


def figures_of(result):
    return {f.id: f for section in session_sections(result) for f in section.figures}


def rows_of(figure):
    return list(csv.DictReader(io.StringIO(figure.csv)))


@pytest.fixture
def figures():
    return figures_of(full_result())


@pytest.fixture
def changeable():
    return SessionResult(copy.deepcopy(full_result().document), dict(full_result().arrays))


def test_every_step_has_its_figures(figures):
    assert set(figures) == {
        *("decoding", "best-cells", "confusion", "multiclass-LH-RH-TH", "across-runs"),
        *("baselines", "permutation-LH-RH", "patterns", "surfaces", "surfaces-LH-RH-TH", "bands"),
        *("ersp", "erd-course", "erd-scalp", "spectra-TH-LH", "spectra-TH-RH", "task-load"),
        *("classifiers", "classifier-scores", "merd", "lateralisation"),
        *("learning-curve", "bit-rate", "group-erd", "fatigue", "trials", "runs"),
    }


def test_each_figure_has_an_n_one_sentence_and_a_table_marked_simulated(figures):
    for figure in figures.values():
        assert figure.n[0].isdigit(), figure.id
        assert figure.reading.endswith("."), figure.id
        assert ". " not in figure.reading, figure.id
        assert {row["Source"] for row in rows_of(figure)} == {"simulated"}, figure.id


def test_each_change_of_power_names_its_baseline(figures):
    names = ("ersp", "erd-course", "erd-scalp", "spectra-TH-LH", "merd", "lateralisation")
    for name in (*names, "group-erd"):
        assert "Baseline: −0.75 to 0 s." in figures[name].note, name


def test_readings_name_the_effects_that_were_put_in(figures):
    assert "RH at C3" in figures["ersp"].reading
    assert "in alpha at C3 for RH" in figures["erd-scalp"].reading
    assert "in alpha at C3 for RH" in figures["erd-course"].reading
    assert "highest for TH" in figures["task-load"].reading
    assert "LH-RH peak at C3" in figures["patterns"].reading
    assert "with windows of 2000 ms to" in figures["surfaces"].reading
    assert figures["lateralisation"].reading.startswith("The index is +")
    assert "p = 0.05;" in figures["permutation-LH-RH"].reading


def test_the_pattern_over_the_silenced_hemisphere_is_stronger_in_the_other_class(figures):
    plot = figures["patterns"].plot
    titles = [note["text"] for note in plot["layout"]["annotations"]]
    at = next(n for n, title in enumerate(titles) if "LH-RH" in title and "in LH" in title)
    electrodes = [trace for trace in plot["data"] if trace["type"] == "scatter"][at]
    assert electrodes["text"][np.argmax(electrodes["customdata"])] == "C3"


def test_plots_and_tables_hold_the_numbers_of_results_json(figures):
    document = full_result().document
    entry = document["decoding"]["LH-RH"]
    row = next(row for row in rows_of(figures["decoding"]) if row["Contrast"] == "LH-RH")
    assert float(row["Nested FBCSP"]) == entry["nested_error"]
    assert float(row["Tangent space"]) == entry["baselines"]["tangent-space"]
    dots = next(t for t in figures["decoding"].plot["data"] if t["name"] == "Nested FBCSP")
    assert dots["x"][dots["text"].index("LH-RH")] == entry["nested_error"]

    cells = [row for row in rows_of(figures["surfaces"]) if row["Contrast"] == "LH-RH"]
    best = entry["best"]
    errors = {(c["Classifier"], c["Window (ms)"], c["Features"]): float(c["Error"]) for c in cells}
    at_best = errors[best["classifier"], str(best["window_ms"]), str(best["n_features"])]
    assert at_best == min(errors.values()) == pytest.approx(best["error"], abs=1e-4)


def test_only_significant_points_of_an_ersp_map_are_in_full_colour(figures):
    faded, full = figures["ersp"].plot["data"][:2]
    arrays = full_result().arrays
    shown = np.array(full["z"], dtype=float)
    np.testing.assert_array_equal(np.isfinite(shown), arrays["ersp/mask/LH"][0])
    np.testing.assert_allclose(faded["z"], arrays["ersp/db/LH"][0], atol=0.051)
    times = full["x0"] + full["dx"] * np.arange(shown.shape[1])
    np.testing.assert_allclose(times, arrays["ersp/times"], atol=1e-5)


def test_with_no_effect_nothing_is_said_to_beat_chance():
    hands = {"LH": "LH", "RH": "RH"}
    result = analysed(replace(RUN, effects=(), markers=hands, trials_per_class=20))
    assert "does not beat chance" in figures_of(result)["decoding"].reading
    assert "no better than chance" in figures_of(result)["patterns"].reading
    assert overview(result).items[0].detail.startswith("Within chance")


@pytest.mark.parametrize(
    "changes",
    [
        {"trials_per_class": 1},
        {"trials_per_class": {"LH": 6, "RH": 30, "TH": 2}},
        {"markers": {"RH": "RH"}, "start_marker": None},
        {"channels": ("C3", "C4"), "effects": ()},
        {"channels": ("O1", "O2", "Pz")},
        {"flat_channels": ("C3", "Cz", "P3")},
    ],
    ids=str,
)
def test_a_session_that_gives_only_some_measures_still_has_a_report(changes):
    result = analysed(replace(RUN, **{"trials_per_class": 6} | changes))
    assert result.document["issues"]
    report = session_report(result, "Session")
    assert all(escape(issue["message"]) in report for issue in result.document["issues"])


def test_a_contrast_without_a_chance_bound_is_not_said_to_beat_it(changeable):
    for entry in changeable.contrasts().values():
        entry |= {"chance_error": None, "above_chance": False}
        entry["across_runs"]["chance_error"] = None
    changeable.document["classifier_comparison"]["chance_error"] = None
    figures = figures_of(changeable)
    assert "for no contrast" in figures["decoding"].reading
    assert "for no contrast" in figures["across-runs"].reading
    assert overview(changeable).items[0].detail == "Too few trials to judge"


def test_removed_components_are_drawn_on_the_channels_that_ica_had(changeable):
    removed = [{"index": n, "label": "eye", "probability": 0.95} for n in (0, 4)]
    changeable.document["preprocessing"]["ica"] = {"n_components": 7, "removed": removed}
    changeable.arrays["preprocessing/ica_maps"] = np.array([[8, 8, 8, 2, np.nan, 2, 0, 0]] * 2)
    figure = figures_of(changeable)["ica"]
    assert figure.reading == "2 eye components were removed."
    assert figure.plot["data"][1]["customdata"] == [1, 1, 1, 0.25, None, 0.25, 0, 0]


def test_a_flag_and_a_missing_step_come_before_every_figure(changeable):
    changeable.document.update(flagged=True, variant="without ICA")
    body = session_report(changeable, "Session").partition("<main>")[2]
    assert body.index("is flagged") < body.index("made without ICA") < body.index("<figure")


def test_a_label_that_holds_markup_reaches_the_report_escaped():
    report = session_report(full_result(), MARKUP)
    assert MARKUP not in report
    assert "&lt;a href=" in report
