import numpy as np
import pytest

from workers.reading.clocks import synchronise

RECORDER = np.arange(1000, 1300, 0.01)
CUES = np.arange(1003.0, 1300, 7)
MEASURED = np.arange(1000.0, 1301, 5)


def drifting(times):
    return 8000 + 5e-5 * (times - 1000)


def offsets_of(offset, measured=MEASURED):
    noise = np.random.default_rng(0).normal(0, 2e-4, len(measured))
    return list(zip(measured - offset(measured), offset(measured) + noise, strict=True))


def test_a_drifting_offset_is_followed():
    clock = synchronise(RECORDER - drifting(RECORDER), offsets_of(drifting))
    assert clock.stamps == pytest.approx(RECORDER, abs=3e-4)
    assert (clock.screened, clock.resets) == (0, 0)


@pytest.mark.parametrize("rows", [[0], [30], [60], [20, 21], [20, 21, 22, 23, 24], [0, 9, 60]])
@pytest.mark.parametrize("error", [np.nan, np.inf, 0.03, 100, -1e6, 1e300])
@pytest.mark.parametrize("moves_time", [False, True])
def test_wild_offsets_are_screened(rows, error, moves_time):
    offsets = np.array(offsets_of(drifting))
    offsets[rows] += (-error if moves_time else 0, error)
    clock = synchronise(CUES - drifting(CUES), offsets.tolist())
    assert clock.stamps == pytest.approx(CUES, abs=5e-4)
    assert (clock.screened, clock.resets) == (len(rows), 0)


@pytest.mark.parametrize("jump", [5000, 100, 2, -100, -5000])
@pytest.mark.parametrize("times", [RECORDER, CUES], ids=["signal", "cues"])
def test_each_side_of_a_reset_gets_its_own_offset(times, jump):
    def offset(at):
        return drifting(at) + jump * (at > 1152)

    clock = synchronise(times - offset(times), offsets_of(offset))
    assert clock.stamps == pytest.approx(times, abs=1e-3)
    assert clock.resets == 1


def test_a_reset_that_only_the_last_offset_saw_is_no_outlier():
    def offset(at):
        return 5000.0 * (at > 1297)

    clock = synchronise(RECORDER - offset(RECORDER), offsets_of(offset))
    assert clock.stamps == pytest.approx(RECORDER, abs=1e-3)


def test_without_offsets_the_stamps_stand():
    assert synchronise(CUES, []).stamps.tolist() == CUES.tolist()
