import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workers.reading.timeline import build_timeline

RATE = 250
LOSSES = ((60.013, 1.0), (130.2, 5.0), (176.1, 2.0))


def true_times(ppm=0, losses=(), share_lost=0.0, seed=0):
    times = np.arange(180 * RATE) / RATE
    kept = np.random.default_rng(seed).random(len(times)) >= share_lost
    for start, length in losses:
        kept &= (times < start) | (times >= start + length)
    return 1000 + times[kept] * (1 + ppm * 1e-6)


def exact(times, _):
    return times


def late_packets(times, random):
    """Ten samples are stamped when they arrive, and counted back at the declared rate."""
    index = np.arange(len(times))
    last = np.minimum(index // 10 * 10 + 9, len(times) - 1)
    return (times + random.exponential(0.004, len(times)))[last] - (last - index) / RATE


def bursts(times, random):
    """All that came since the last poll gets one stamp, about every 300 ms."""
    polls = 1000 + np.cumsum(random.uniform(0.15, 0.45, 1500))
    return polls[np.searchsorted(polls, times)]


def stalls(times, random):
    """The link stalls for 20 s, and then delivers all that it held back."""
    return np.where(
        (times > 1020) & (times < 1040), 1040, times + random.exponential(1e-3, len(times))
    )


DELIVERIES = [exact, late_packets, bursts, stalls]


@pytest.mark.parametrize("ppm", [0, -700, 20_000])
@pytest.mark.parametrize("deliver", DELIVERIES)
def test_delay_and_drift_are_no_loss(deliver, ppm):
    times = true_times(ppm)
    timeline = build_timeline(deliver(times, np.random.default_rng(1)), RATE)
    assert (timeline.gaps, timeline.scattered_loss_s, timeline.setbacks) == ((), 0, ())
    assert np.abs(timeline.times - times)[:-RATE].max() < 1 / RATE
    assert timeline.rate == pytest.approx(RATE / (1 + ppm * 1e-6), rel=3e-4)


@pytest.mark.parametrize("ppm", [0, -700, 20_000])
@pytest.mark.parametrize("deliver", DELIVERIES)
def test_each_loss_is_found_where_it_is_and_at_its_size(deliver, ppm):
    times = true_times(ppm, LOSSES)
    timeline = build_timeline(deliver(times, np.random.default_rng(2)), RATE)
    places = np.flatnonzero(np.diff(times) > 0.5) + 1
    for place, (_, length) in zip(places, LOSSES, strict=True):
        near = [gap for gap in timeline.gaps if abs(gap.sample - place) < RATE]
        assert any(abs(gap.sample - place) <= gap.uncertainty_s * RATE for gap in near)
        assert sum(gap.lost_s for gap in near) == pytest.approx(
            length, rel=0.03, abs=timeline.jitter_s
        )
    assert all(np.abs(places - gap.sample).min() < RATE for gap in timeline.gaps)
    assert np.quantile(np.abs(timeline.times - times), 0.97) < 1 / RATE


@pytest.mark.parametrize(("every_s", "length_s"), [(0.72, 0.04), (4, 0.1), (10.6, 0.6)])
@pytest.mark.parametrize("deliver", [exact, late_packets])
def test_a_loss_every_few_seconds_is_no_slow_clock(deliver, every_s, length_s):
    losses = [(start, length_s) for start in np.arange(5.001, 175, every_s)]
    timeline = build_timeline(deliver(true_times(0, losses), np.random.default_rng(4)), RATE)
    assert timeline.rate == pytest.approx(RATE, rel=1e-3)
    lost_s = sum(gap.lost_s for gap in timeline.gaps)
    assert lost_s == pytest.approx(len(losses) * length_s, rel=0.05)


@pytest.mark.parametrize("packet", [1, 10])
@pytest.mark.parametrize("jitter_s", [0.0005, 0.003])
def test_radio_loss_under_jitter_moves_no_sample_in_time(packet, jitter_s):
    random, times = np.random.default_rng(5), true_times(80)
    times = times[(random.random(len(times)) > 0.03).repeat(packet)[: len(times)]]
    timeline = build_timeline(times + random.exponential(jitter_s, len(times)), RATE)
    assert timeline.rate == RATE
    assert np.quantile(np.abs(timeline.times - times), 0.97) < 1.5 / RATE


@pytest.mark.parametrize("share", [0.002, 0.02, 0.1])
def test_single_samples_lost_throughout_are_gaps_and_no_slow_clock(share):
    times = true_times(share_lost=share)
    timeline = build_timeline(times, RATE)
    assert timeline.rate == pytest.approx(RATE)
    assert [gap.sample for gap in timeline.gaps] == list(np.flatnonzero(np.diff(times) > 0.006) + 1)


@pytest.mark.parametrize("slower", [0.005, 0.2])
@pytest.mark.parametrize("jitter_s", [0.0005, 0.004])
def test_a_slow_clock_under_jitter_is_no_loss(slower, jitter_s):
    times = true_times(1e6 * slower)
    timeline = build_timeline(np.random.default_rng(6).normal(times, jitter_s), RATE)
    assert (timeline.rate, timeline.gaps) == (pytest.approx(RATE / (1 + slower), rel=3e-4), ())


def test_every_other_sample_missing_is_half_the_rate():
    timeline = build_timeline(true_times()[::2], RATE)
    assert (timeline.rate, timeline.gaps) == (pytest.approx(RATE / 2), ())


def test_loss_that_hides_in_the_jitter_is_still_stated_and_allowed_for():
    times = true_times(losses=[(start, 0.04) for start in range(50, 100, 2)])
    timeline = build_timeline(bursts(times, np.random.default_rng(3)), RATE)
    assert timeline.scattered_loss_s == pytest.approx(1.0, abs=0.1)
    assert np.abs(timeline.times - times).max() <= timeline.jitter_s + 0.15


@pytest.mark.parametrize("wild", [np.nan, 990.0, 1e9])
@pytest.mark.parametrize("place", [30, 20_000, 44_900])
def test_a_packet_of_wild_stamps_moves_nothing(wild, place):
    times = true_times()
    stamps = times.copy()
    stamps[place : place + 10] = wild
    timeline = build_timeline(stamps, RATE)
    assert (timeline.gaps, timeline.wild_stamps) == ((), 10)
    assert np.abs(timeline.times - times).max() < 1e-6


@pytest.mark.parametrize("back_s", [0.8, 5, 500])
@pytest.mark.parametrize("place", [20_000, 20_100, 20_200])
def test_a_clock_that_is_set_back_is_reported(place, back_s):
    stamps = true_times()
    stamps[place:] -= back_s
    ((sample, seconds),) = build_timeline(stamps, RATE).setbacks
    assert (sample, seconds) == (place, pytest.approx(back_s))


@given(
    st.lists(st.floats(-1e12, 1e12) | st.floats(0, 3) | st.just(np.nan), max_size=80),
    st.sampled_from([0.01, 1, 10, 250, 1e6]),
)
def test_any_stamps_give_finite_times_in_order(stamps, rate):
    timeline = build_timeline(np.array([1.0, *stamps]), rate)
    assert np.isfinite(timeline.times).all()
    assert (np.diff(timeline.times) >= 0).all()
