from dataclasses import replace

import pytest

from tests.workers.sessions import hands, inputs, protocol_with
from workers.pipeline import session
from workers.pipeline.keys import result_key
from workers.pipeline.session import analyse_session
from workers.pipeline.steps import STEPS, Step
from workers.reading.setup import Setup

GRID = {"repeats": 1, "nested_repeats": 1, "windows_ms": [2000], "folds": 4}
PROTOCOL = protocol_with(fbcsp=GRID)


class Cache(dict):
    put = dict.__setitem__


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    runs, cache = inputs(tmp_path_factory.mktemp("reruns"), hands()), Cache()
    return runs, cache, analyse_session(runs, PROTOCOL, cache=cache)


@pytest.fixture
def steps_run(monkeypatch):
    names, run = [], Step.run

    def recorded(step, *arguments):
        names.extend(name for name in STEPS if STEPS[name] is step)
        return run(step, *arguments)

    monkeypatch.setattr(Step, "run", recorded)
    return names


@pytest.mark.parametrize(
    ("changes", "rerun"),
    [
        ({"ersp": {"alpha": 0.01}}, ["ersp"]),
        ({"fbcsp": GRID | {"seed": 1}}, ["fbcsp"]),
        ({"preprocessing": {"lowpass_hz": 40}}, ["fbcsp", "ersp", "spectra", "task_load_index"]),
    ],
)
def test_a_change_reruns_just_the_steps_that_it_touches(first, steps_run, changes, rerun):
    runs, cache, before = first
    protocol = protocol_with(**{"fbcsp": GRID} | changes)
    after = analyse_session(runs, protocol, cache=Cache(cache))
    assert steps_run == rerun
    assert after.key == result_key(runs, protocol) != before.key
    assert after.document == analyse_session(runs, protocol).document


def test_other_names_read_no_file_and_change_no_number(first, monkeypatch):
    runs, cache, before = first
    monkeypatch.delattr(session, "prepare_session")
    conditions = [each.model_copy(update={"id": f"X{each.id}"}) for each in PROTOCOL.conditions]
    renamed = PROTOCOL.model_copy(update={"name": "mine", "conditions": tuple(conditions)})
    after = analyse_session([replace(runs[0], name="other.xdf")], renamed, cache=cache)
    assert (after.key, after.scalars) == (before.key, before.scalars)
    assert after.document["runs"][0]["name"] == "other.xdf"


def test_a_damaged_cache_is_made_again(first):
    runs, cache, before = first
    damaged = Cache({key: content[:-40] for key, content in cache.items()})
    assert analyse_session(runs, PROTOCOL, cache=damaged).document == before.document
    assert damaged == cache


@pytest.mark.parametrize(
    "change",
    [
        {"sha256": "0" * 64},
        {"number": 2},
        {"setup": Setup(unit="mV")},
        {"channel_overrides": {"C3": "bad"}},
        {"excluded_cues": frozenset({1000})},
    ],
    ids=lambda change: next(iter(change)),
)
def test_every_input_is_part_of_the_key(first, change):
    (run,), _, before = first
    assert result_key([replace(run, **change)], PROTOCOL) != before.key


def test_the_order_of_a_set_ups_markers_is_no_part_of_the_key(first):
    (run,), _, _ = first
    setups = Setup(markers={"1": "LH", "2": "RH"}), Setup(markers={"2": "RH", "1": "LH"})
    assert len({result_key([replace(run, setup=setup)], PROTOCOL) for setup in setups}) == 1
