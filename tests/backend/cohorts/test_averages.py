import numpy as np
import pytest

from backend.analysis.results import load_arrays, load_document
from backend.cohorts.choice import Choice
from backend.cohorts.loading import load_cohort
from backend.cohorts.requests import request_averages
from backend.cohorts.views import compute_view
from backend.files import store_file
from backend.models import CohortAverage, Job, Result
from backend.participants.withdrawal import erase, withdraw
from tests.cast import run_jobs
from tests.cohorts import MAP_BAND_HZ, MAP_BENEFIT_DB, fill_study
from workers.pipeline.cache import pack_arrays


def ask(cast, user=None, group=0, **switches):
    choice = Choice("brain", **switches)
    view = compute_view(load_cohort(user or cast.pi, cast.study, choice), choice)
    return request_averages(cast.study, view, view.groups[group].sample)


def averages(cast, user=None, **options):
    ask(cast, user, **options)
    run_jobs()
    asked = ask(cast, user, **options)
    assert asked.job is None
    return asked.averages


def results_of(people):
    return {str(each.pk) for each in Result.objects.filter(session__participant__in=people)}


def test_a_worker_averages_the_maps_and_finds_the_difference_where_it_was_put(cast):
    fill_study(cast.study, 10)
    assert ask(cast).averages is None
    assert ask(cast).job == Job.objects.get()
    made = averages(cast)

    maps, hands = made.ersp[0], Result.objects.filter(session__condition="Hands")
    expected = np.mean([load_arrays(each)[f"ersp/db/{maps.task}"] for each in hands], axis=0)
    assert np.array(maps.means[1].values) == pytest.approx(expected, abs=1e-3)
    hertz, times = np.array(maps.frequencies_hz), np.array(maps.times_s)
    patch = np.outer((hertz >= MAP_BAND_HZ[0]) & (hertz <= MAP_BAND_HZ[1]), times > 0.3)
    assert np.array(maps.means[2].values)[0][patch].mean() == pytest.approx(
        -MAP_BENEFIT_DB, abs=0.2
    )
    significant = np.array(maps.significant, bool)
    assert significant[0][patch].all()
    assert not significant[1:].any()

    search = next(each for each in made.searches if each.condition == "Hands")
    decoded = [load_document(each)["decoding"][search.contrast] for each in hands]
    assert search.classifiers["LDA"] == sum(each["best"]["classifier"] == "LDA" for each in decoded)
    share = np.mean([each["band_share"]["8-12"] for each in decoded])
    assert search.band_shares["8-12"] == pytest.approx(share)
    between = made.spectra[-1]
    assert between.sides == (("TH", "Hands"), ("TH", "Graz"))
    assert between.findings[0][between.frequencies_hz.index(11)].effect.high < 0


def test_older_averages_stand_in_while_newer_results_are_added(cast):
    fill_study(cast.study, 2)
    first = averages(cast)
    fill_study(cast.study, 1, seed=1)
    waiting = ask(cast)
    assert (waiting.averages, waiting.job.state) == (first, "queued")
    assert len(averages(cast).results) == 6
    assert CohortAverage.objects.count() == 1


def test_someone_who_withdraws_leaves_the_averages_at_once_and_erasure_deletes_them(cast):
    first, second, third = fill_study(cast.study, 3)
    averages(cast)
    withdraw(cast.pi, first)
    assert ask(cast).averages is None
    assert set(averages(cast).results) == results_of([second, third])
    erase(cast.pi, second)
    assert not CohortAverage.objects.exists()


def test_a_withdrawal_while_the_job_waits_keeps_that_person_out(cast):
    first, second = fill_study(cast.study, 2)
    ask(cast)
    withdraw(cast.pi, first)
    run_jobs()
    assert set(ask(cast).averages.results) == results_of([second])


def test_staff_and_each_group_get_averages_of_their_own_people(cast):
    north, south = fill_study(cast.study, 2)
    assert set(averages(cast).results) == results_of([north, south])
    assert ask(cast, cast.staff).averages is None
    assert set(averages(cast, cast.staff).results) == results_of([north])
    assert set(averages(cast, split="site", group=1).results) == results_of([south])


@pytest.mark.parametrize("odd_one", [0, -1])
def test_a_map_on_other_axes_is_left_out_and_counted(cast, odd_one):
    result = fill_study(cast.study, 3)[odd_one].sessions.first().result
    arrays = load_arrays(result)
    result.arrays = store_file(pack_arrays(arrays | {"ersp/times": arrays["ersp/times"] + 1}), [])
    result.save()
    made = averages(cast)
    assert made.mismatched == 1
    assert made.ersp[0].means[2].n == [2, 2, 2]


def test_a_failed_job_is_not_asked_for_again_until_the_results_change(cast):
    fill_study(cast.study, 1)
    ask(cast)
    Job.objects.update(state="failed")
    assert ask(cast).job.state == "failed"
    fill_study(cast.study, 1, seed=1)
    assert ask(cast).job.state == "queued"
