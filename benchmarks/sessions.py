"""Simulated sessions for the benchmarks, cleaned by the `third-arm` protocol."""

from collections.abc import Iterable

from workers.preprocessing.cleaning import clean_session
from workers.preprocessing.screening import screen_run
from workers.preprocessing.session import CleanSession
from workers.protocols.files import load_protocol
from workers.reading.recording import Recording
from workers.reading.setup import Setup
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario

PROTOCOL = load_protocol("third-arm")


def clean_recordings(recordings: Iterable[Recording]) -> CleanSession:
    runs = [screen_run(each, PROTOCOL, Setup(), n, {}, ()) for n, each in enumerate(recordings, 1)]
    return clean_session(runs, PROTOCOL).session


def clean_runs(scenarios: Iterable[Scenario]) -> CleanSession:
    return clean_recordings(simulate(scenario).recording() for scenario in scenarios)
