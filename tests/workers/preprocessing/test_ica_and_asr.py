import numpy as np
import pytest

from tests.workers.sessions import clean, cleaned, hands, protocol_with
from workers.outputs import no_progress
from workers.preprocessing import extras
from workers.simulation.scenario import CAP_16, CAP_32
from workers.spectral.laterality import measure_merd


def rms(signal):
    return np.sqrt(np.mean(signal**2))


def test_ica_removes_blinks_and_leaves_the_desynchronisation():
    scenario = {
        "channels": CAP_32,
        "sfreq": 250,
        "lead_s": 4.5,
        "task_s": 5,
        "trials_per_class": 10,
    }
    protocol = protocol_with("neurow")
    plain = protocol_with("neurow", preprocessing={"ica": None})
    blinking = hands(blinks_per_minute=20, **scenario).recording()
    truth = clean([hands(blinks_per_minute=0, **scenario).recording()], plain)
    before, result = clean([blinking], plain), cleaned([blinking], protocol)

    removed = result.output.summary["preprocessing"]["ica"]["removed"]
    assert {component["label"] for component in removed} == {"eye"}
    assert min(component["probability"] for component in removed) >= 0.9
    peak = np.abs(result.output.arrays["preprocessing/ica_maps"][0]).argmax()
    assert CAP_32[peak] in ("Fp1", "Fp2")
    assert result.session.basis.shape[1] == 31 - len(removed)
    assert result.output.summary["variant"] == ""

    fp1 = CAP_32.index("Fp1")
    blinks = before.runs[0].data[fp1] - truth.runs[0].data[fp1]
    left = result.session.runs[0].data[fp1] - truth.runs[0].data[fp1]
    assert abs(left @ blinks / (blinks @ blinks)) < 0.1

    def contralateral(session):
        output = measure_merd(session, protocol.analysis.merd, no_progress)
        return output.summary["merd"]["bands"]["alpha"]["contralateral"]

    assert contralateral(truth) < -25
    assert contralateral(result.session) == pytest.approx(contralateral(truth), abs=3)


def test_asr_removes_a_burst_from_its_start_and_leaves_clean_stretches():
    scenario = {"channels": CAP_32, "blinks_per_minute": 0}
    plain = protocol_with("progressive", preprocessing={"ica": None, "asr": None})
    shaken = hands(bursts=((40.0, 1.5),), **scenario).recording()
    truth = clean([hands(**scenario).recording()], plain).runs[0].data
    before = clean([shaken], plain).runs[0].data
    result = cleaned([shaken], protocol_with("progressive", preprocessing={"ica": None}))
    after = result.session.runs[0].data

    for during in (slice(4000, 4150), slice(4000, 4030)):
        assert rms((after - truth)[:, during]) < 0.15 * rms((before - truth)[:, during])
    elsewhere = np.r_[:3800, 4350 : truth.shape[1]]
    np.testing.assert_allclose(after[:, elsewhere], before[:, elsewhere], atol=1e-6)
    assert 0.01 < result.output.summary["preprocessing"]["asr"]["repaired_share"] < 0.05


def test_with_too_few_channels_the_analysis_goes_on_and_says_so():
    result = cleaned([hands(channels=CAP_16[:6]).recording()], protocol_with("progressive"))
    assert result.output.summary["variant"] == "without ASR and ICA"
    assert [issue.code for issue in result.output.issues] == ["without-asr", "without-ica"]
    assert "16 good channels, and has 6" in result.output.issues[1].message
    assert len(result.session.runs[0].trials) == 16


def test_without_the_extra_the_analysis_goes_on_and_names_it(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda module: None)
    result = cleaned([hands(channels=CAP_16).recording()], protocol_with("progressive"))
    assert result.output.summary["variant"] == "without ASR and ICA"
    assert all("extra `cleaning`" in issue.message for issue in result.output.issues)
