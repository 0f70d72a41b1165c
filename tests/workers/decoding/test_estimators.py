import re

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from benchmarks.plain import csp_features
from tests.needs import ROOT
from tests.workers.decoding.sessions import SFREQ, make_session, small_grid
from workers.decoding.estimators import FBCSP, MRMR
from workers.preprocessing.epochs import cut_epochs

BAND = ((8, 30),)


def epochs_of(session, band=None):
    trials = session.runs[0].trials
    return cut_epochs(session, trials, -1, 3, band), np.array([trial.task for trial in trials])


def test_the_library_page_runs_as_printed():
    page, names = (ROOT / "docs" / "library.md").read_text(encoding="utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["accuracy"] > 0.75
    assert names["kept"][0].endswith(("CSP 1", "CSP 6"))
    assert names["pattern"].shape == (8,)


def test_features_are_mnes_on_the_continuously_filtered_signal_up_to_scale():
    session = make_session()
    epochs, labels = epochs_of(session)
    ours = FBCSP(SFREQ, bands_hz=BAND, tmin=-1, span_s=(0, 2)).fit_transform(epochs, labels)
    filtered = epochs_of(session, BAND[0])[0][..., 100:300]
    theirs = csp_features(filtered, labels, np.ones(40, dtype=bool), small_grid())
    assert (ours - theirs[:, [0, 2, 4, 5, 3, 1]]).std(axis=0).max() < 1e-3


def test_a_grid_search_tunes_a_pipeline_on_three_classes_in_single_precision_volts():
    epochs, labels = epochs_of(make_session({"LH": 8, "RH": 8, "TH": 8}, gain=0.3))
    epochs = (1e-6 * (epochs - epochs.mean(axis=1, keepdims=True))).astype(np.float32)
    pipeline = make_pipeline(FBCSP(SFREQ, bands_hz=BAND), MRMR(), LinearDiscriminantAnalysis())
    search = GridSearchCV(pipeline, {"mrmr__n_features": [1, 4]}, cv=2).fit(epochs, labels)
    assert search.best_params_ == {"mrmr__n_features": 4}
    assert search.best_score_ > 0.9
    assert search.best_estimator_[0].rank_ == 7


@pytest.mark.parametrize(
    ("parameters", "change", "reason"),
    [
        ({"bands_hz": ((8, 60),)}, np.copy, "between 0 and 50 Hz"),
        ({"bands_hz": (8, 30)}, np.copy, "pairs"),
        ({"filter_pairs": 0}, np.copy, "filter_pairs"),
        ({"span_s": (0, 5)}, np.copy, "0 to 4 s"),
        ({}, lambda epochs: epochs[:, 0], "trials, channels, samples"),
        ({}, lambda epochs: epochs[:, [0, 0]], "independent signals"),
        ({}, lambda epochs: epochs * np.nan, "NaN"),
    ],
)
def test_what_fbcsp_cannot_use_is_named(parameters, change, reason):
    epochs, labels = epochs_of(make_session({"LH": 3, "RH": 3}))
    with pytest.raises(ValueError, match=reason):
        FBCSP(SFREQ, **parameters).fit(change(epochs), labels)


@pytest.mark.parametrize("scale", [1, 1e-14])
def test_mrmr_passes_over_a_copy_of_its_first_choice(scale):
    labels = np.arange(400) % 2
    noise = np.random.default_rng(0).normal(size=(3, 400))
    strong, weak = noise[0] + 2 * labels, noise[1] + 1.2 * labels
    table = scale * np.column_stack([weak, strong, strong])
    assert MRMR(2).fit(table, labels).order_.tolist() == [1, 0]


def test_mrmr_keeps_scikit_learns_conventions():
    results = check_estimator(MRMR(2), on_skip=None, on_fail=None)
    assert [each["check_name"] for each in results if each["status"] == "failed"] == []
