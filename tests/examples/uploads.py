"""Short simulated runs, and the rows that uploading and analysing them leaves."""

from functools import cache

from backend.models import Session
from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.uploads.headers import Announcement
from backend.uploads.transfer import begin_upload, continue_upload
from tests.cast import run_jobs
from workers.protocols.files import load_protocol
from workers.protocols.protocol import Protocol
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario, hand_effects


@cache
def run_file(seed=0, trials=12, **faults):
    """An XDF file of left- and right-hand trials."""
    scenario = Scenario(
        seed=seed,
        markers={"LH": "img_left", "RH": "img_right"},
        effects=hand_effects(-60, -40),
        trials_per_class=trials,
        sfreq=125.0,
        **faults,
    )
    return simulate(scenario).xdf()


def quick_protocol(*, decoding=False, lowpass_hz=35):
    """The third-arm design, with little to compute."""
    values = load_protocol("third-arm").model_dump(mode="json")
    analysis = values["analysis"]
    analysis["preprocessing"] |= {"asr": None, "ica": None, "lowpass_hz": lowpass_hz}
    analysis |= {"ersp": None, "spectra": None}
    if decoding:
        analysis["fbcsp"] |= {"contrasts": ["LH-RH"], "multiclass": [], "windows_ms": [2000]}
        analysis["fbcsp"] |= {"classifiers": ["LDA"], "repeats": 1, "nested_repeats": 1}
    else:
        analysis["fbcsp"] = None
        values["primary_outcome"]["measure"] = "task_load_index"
    return Protocol.model_validate(values)


def add(cast):
    recording = receive_file(cast.staff, cast.session, "Private run-1.xdf", run_file())
    decide(cast.staff, recording, "renumber", "Private reason", run=1)
    run_jobs()
    receive_file(cast.staff, cast.session, "Private run-2.eeg", b"Private samples")
    half = Announcement("Private half.xdf", 100)
    upload = begin_upload(cast.staff, cast.participant.sessions.last(), half)
    continue_upload(upload, 0, [b"Private bytes"])
    recording.refresh_from_db()
    return {
        "recording": recording,
        "recording_file": recording.files.get(),
        "upload": upload,
        "site_setup": recording.setup_version.setup,
        "setup_version": recording.setup_version,
        "result": Session.objects.get(pk=cast.session.pk).result,
    }
