import numpy as np
import pytest
from django.urls import reverse

from backend.cohorts.choice import VIEWS
from backend.models import Measure
from tests.cast import client_of, run_jobs
from tests.cohorts import fill_study


def get(user, study, name="dashboard", **query):
    return client_of(user).get(reverse(f"api:{name}", args=[study.pk]), query)


def test_the_api_gives_the_pages_answer_and_each_persons_values(cast):
    people = fill_study(cast.study, 8)
    views = {name: get(cast.analyst, cast.study, view=name).json() for name in VIEWS}
    answer = views["overview"]["answer"]
    page = client_of(cast.analyst).get(reverse("dashboard", args=[cast.study.pk]))
    assert answer["sentence"] in page.text
    assert (answer["finding"]["n"], list(answer["without_site"])) == (8, ["North lab", "South lab"])
    assert [site["enrolled"] for site in views["sites"]["groups"][0]["sites"]] == [5, 5]

    (group,) = views["decoding"]["groups"]
    codes, (errors,) = [each["code"] for each in group["participants"]], group["outcomes"]
    values = dict(zip(codes, errors["values"][0], strict=True))
    rows = Measure.objects.filter(
        measure="nested_error", contrast="TH-LH", result__session__participant=people[0]
    )
    expected = rows.order_by("result__session__condition").values_list("value", flat=True)
    assert values[people[0].code] == pytest.approx(list(expected))
    assert values[cast.participant.code] == [None, None]
    assert group["tests"][0]["rows"][0]["finding"]["test"] == "wilcoxon"


def test_staff_get_their_own_site_and_no_confirmatory_answer(cast):
    fill_study(cast.study, 4)
    response = get(cast.staff, cast.study, split="site")
    assert (response.json()["counts"]["participants"], response.json()["confirmatory"]) == (
        3,
        False,
    )
    assert str(cast.other_site.pk) not in response.text


def test_an_unknown_view_is_refused(cast):
    response = get(cast.pi, cast.study, view="nonsense")
    assert (response.status_code, list(response.json()["fields"])) == (400, ["view"])


def test_averages_come_once_their_job_is_done(cast):
    fill_study(cast.study, 2)

    def groups():
        return get(cast.analyst, cast.study, "dashboard-averages", split="site").json()["groups"]

    assert [(each["averages"], each["job"]["state"]) for each in groups()] == [(None, "queued")] * 2
    run_jobs()
    north, _ = groups()
    maps = north["averages"]["ersp"][0]
    assert (north["label"], north["job"]) == ("North lab", None)
    axes = (maps["channels"], maps["frequencies_hz"], maps["times_s"])
    assert np.shape(maps["means"][0]["values"]) == tuple(map(len, axes))
    assert north["averages"]["spectra"][0]["findings"][0][0]["n"] == 1
