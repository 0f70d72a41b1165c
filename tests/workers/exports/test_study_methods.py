from workers.exports.methods import describe_study_methods
from workers.protocols.files import load_protocol


def document(*, sfreq=250.0, mains_hz=50.0, bad=(), kept=20, numpy="2.1", cleaning=None, **more):
    return {
        "simulated": False,
        "runs": [{"used": True, "sfreq": sfreq, "mains_hz": mains_hz}, {"used": False}],
        "channels": ["F3", "Fz", "Cz", "P3"],
        "bad_channels": list(bad),
        "preprocessing": {"interpolated": list(bad), "reference": "average"} | (cleaning or {}),
        "trials": {
            "LH": {"found": 20, "kept": kept, "dropped": {"gap": 20 - kept}},
            "RS": {"found": 20, "kept": 20, "dropped": {}},
        },
        "provenance": {"rolandic": "1.0", "libraries": {"numpy": numpy}},
    } | more


def test_it_sums_up_what_was_done_and_claims_no_step_that_did_not_run():
    documents = [
        document(task_load_index={"LH": 1.0}),
        document(sfreq=499.8, mains_hz=60.0, bad=["P3", "Fz"], kept=15, numpy="2.2"),
        document(mains_hz=None, simulated=True),
    ]

    methods = describe_study_methods(load_protocol("third-arm"), documents)

    preparation, load = methods.paragraphs
    for phrase in (
        "Simulated EEG (in 1 of 3 sessions) from 3 runs in 3 sessions, sampled at 250 and 500 Hz",
        "Mains (50 and 60 Hz) was removed by an FIR notch and the resampling (in 2 of 3 sessions)",
        "a median of 0 (range 0 to 2) bad channels",
        "Of 60 task trials, 55 were kept; the others were dropped (signal was lost: 5).",
    ):
        assert phrase in preparation
    assert "power at F3 and Fz over" in load
    assert load.endswith("The data of 2 sessions could not give this.")
    assert methods.versions == {"rolandic": ["1.0"], "numpy": ["2.1", "2.2"]}


def test_ica_is_claimed_only_where_it_ran():
    def text(*documents):
        return describe_study_methods(load_protocol("neurow"), documents).paragraphs[0]

    assert "ICLabel" not in text(document())
    cleaned = document(cleaning={"ica": {"removed": [0, 4]}})
    assert "were removed, 2 a session (in 1 of 2 sessions)" in text(document(), cleaned)
