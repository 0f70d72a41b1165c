"""Small simulated sessions, as files or already cleaned."""

from workers.pipeline.inputs import RunInput
from workers.preprocessing.cleaning import clean_session
from workers.preprocessing.screening import screen_run
from workers.protocols.files import build_protocol, load_protocol
from workers.reading.setup import Setup
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario, hand_effects


def hands(**changes):
    """A run of left and right hand trials."""
    defaults = {
        "markers": {"LH": "LH", "RH": "RH"},
        "effects": hand_effects(),
        "trials_per_class": 8,
        "sfreq": 125,
        "start_marker": None,
        "lead_s": 2.0,
    }
    return simulate(Scenario(**defaults | changes))


def protocol_with(name="third-arm", **sections):
    """A built-in protocol with changes to its analysis. None turns a step off."""
    values = load_protocol(name).model_dump(mode="json")
    values["compare"] = "condition"
    values["conditions"] = [*values["conditions"], {"id": "Other"}]
    first = values["conditions"][0]["id"]
    values["primary_outcome"] = {"measure": "trials_kept", "level": "Other", "reference": first}
    analysis = values["analysis"]
    for key, change in sections.items():
        analysis[key] = None if change is None else (analysis[key] or {}) | change
    return build_protocol(values)


SPECTRAL = protocol_with(fbcsp=None, ersp={"n_resamples": 100, "n_times": 40})


def inputs(folder, *runs):
    """Simulated runs as files."""
    paths = [run.write(folder / f"run-{number}.xdf") for number, run in enumerate(runs, 1)]
    return [RunInput(path, path.name, number) for number, path in enumerate(paths, 1)]


def screen(recording, protocol=None, setup=None, number=1, overrides=None, excluded=()):
    protocol = protocol or load_protocol("third-arm")
    return screen_run(recording, protocol, setup or Setup(), number, overrides or {}, excluded)


def cleaned(recordings, protocol=None):
    protocol = protocol or load_protocol("third-arm")
    runs = [screen(each, protocol, number=n) for n, each in enumerate(recordings, 1)]
    return clean_session(runs, protocol)


def clean(recordings, protocol=None):
    return cleaned(recordings, protocol).session
