"""The views' numbers, against the same sums made from the database's rows with pandas and SciPy."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from django.db.models import F
from django.http import QueryDict
from scipy import stats

from backend.cohorts.choice import VIEWS, Choice, read_choice
from backend.cohorts.data import dump_cohort, parse_cohort, without_people
from backend.cohorts.loading import load_cohort
from backend.cohorts.views import compute_view
from backend.models import Measure, Result, Score, Session
from backend.participants.sessions import decide_session
from backend.participants.withdrawal import erase, withdraw
from frontend.figures.cohort.sections import cohort_sections
from tests.cast import assemble
from tests.cohorts import BENEFIT, ERROR_SCALE, fill_study
from workers.protocols.files import load_protocol

_WHO = {"result__session__participant__code": "code", "result__session__condition": "condition"}


def view_of(cast, view="overview", user=None, **switches):
    choice = Choice(view, **switches)
    return compute_view(load_cohort(user or cast.pi, cast.study, choice), choice)


def by_person(measure, across="condition", **only):
    rows = Measure.objects.filter(measure=measure, **only).values(*_WHO, "run", "value")
    return pd.DataFrame(rows).rename(columns=_WHO).pivot_table("value", "code", across)


def score_by_person(instrument, name):
    rows = Score.objects.filter(response__instrument=instrument, name=name)
    fields = ("response__participant__code", "response__session__condition", "value")
    table = pd.DataFrame(rows.values_list(*fields), columns=["code", "condition", "value"])
    return table.fillna("").pivot_table("value", "code", "condition")


def finding(view, family, test=None, **row):
    (found,) = [
        each.finding
        for table in [*view.groups[0].families, *view.between]
        for each in table.rows
        if table.id == family
        and test in (None, each.finding.test)
        and all(getattr(each, name) == value for name, value in row.items())
    ]
    return found


def html_of(view):
    return [section.html for section in cohort_sections(view)]


@pytest.fixture
def people(cast):
    return fill_study(cast.study, 14, missing_share=0.1, seed=3)


def test_the_answer_is_the_signed_rank_test_of_each_persons_mean_error(cast, people):
    errors = by_person("nested_error")
    both, answer = errors.dropna(), view_of(cast).answer
    assert answer.finding.p == pytest.approx(stats.wilcoxon(both.Hands, both.Graz).pvalue)
    assert (answer.finding.n, answer.finding.missing) == (len(both), len(errors) - len(both))
    assert answer.finding.missing > 0
    assert answer.finding.effect.low < -BENEFIT * ERROR_SCALE < answer.finding.effect.high
    assert answer.sentence.startswith(
        f"Nested error is {-answer.finding.effect.value:.3f} lower in Hands"
    )
    assert f"n = {len(both)}; p" in answer.sentence


def test_five_people_are_too_early_to_say(cast):
    fill_study(cast.study, 5)
    assert view_of(cast).answer.sentence == (
        "It is too early to say whether nested error differs between Hands and Graz: "
        "5 participants have both values, and the test needs 6."
    )


def test_an_easy_contrast_missing_from_one_session_does_not_pass_for_an_effect(cast):
    fill_study(cast.study, 8)
    errors = Measure.objects.filter(measure="nested_error")
    errors.update(value=0.4)
    errors.filter(contrast="TH-RS").update(value=0.1)
    errors.filter(contrast="TH-RS", result__session__condition="Graz").delete()
    answer = view_of(cast).answer
    assert (answer.finding.effect.value, answer.finding.p) == (0, 1)
    assert answer.sentence.startswith("There is no clear difference")


def test_practice_shows_as_an_order_effect_and_not_as_one_of_condition(cast):
    fill_study(cast.study, 12)
    rng = np.random.default_rng(0)
    for session in Session.objects.exclude(result=None):
        error = 0.4 - 0.1 * session.position + rng.normal(0, 0.002)
        session.result.measures.filter(measure="nested_error").update(value=error)
    order, adjusted = (row.finding.effect for row in view_of(cast).answer.order.rows)
    assert (order.value, adjusted.value) == pytest.approx((-0.1, 0), abs=0.004)


def test_the_answer_warns_when_one_site_alone_has_the_effect(cast, people):
    assert "differs between sites" not in view_of(cast).answer.method
    north = {"result__session__participant__site": cast.site, "result__session__condition": "Hands"}
    Measure.objects.filter(measure="nested_error", **north).update(value=F("value") - 0.2)
    answer = view_of(cast).answer
    assert "differs between sites" in answer.method
    assert [site.mean < -0.15 for site in answer.forest.sites] == [True, False]
    assert answer.without_site["North lab"].effect.value > -0.1


def test_contrasts_and_workload_have_the_papers_tests(cast, people):
    errors = by_person("nested_error", contrast="TH-RS").dropna()
    found = finding(view_of(cast, "decoding"), "nested_error-tests", outcome="TH-RS")
    p = stats.wilcoxon(errors.Hands, errors.Graz).pvalue
    assert (found.p, found.p_corrected) == pytest.approx((p, min(1, 4 * p)))

    raw = score_by_person("nasa-tlx", "raw").dropna()
    workload = view_of(cast, "workload")
    found = finding(workload, "nasa-tlx-composite-tests", outcome="Raw workload")
    assert found.statistic == pytest.approx(stats.ttest_rel(raw.Hands, raw.Graz).statistic)
    assert finding(workload, "nasa-tlx-single-tests", outcome="Effort").test == "wilcoxon"


def test_a_score_meets_the_outcome_of_its_own_session(cast, people):
    pairs = pd.concat(
        [score_by_person("nasa-tlx", "raw").Hands, by_person("nested_error").Hands], axis=1
    )
    row = {"outcome": "Raw workload (nasa-tlx)", "comparison": "Hands"}
    found = finding(view_of(cast, "people"), "correlation-tests", **row)
    assert found.statistic == pytest.approx(stats.spearmanr(pairs.dropna().round(9)).statistic)


def test_filters_take_any_value_of_a_facet_and_every_facet(cast, people):
    sex = dict(Score.objects.filter(name="sex").values_list("response__participant", "category"))
    wanted = {each.code for each in people if each.site == cast.site and sex[each.pk] == "male"}
    where = (f"site:{cast.site.pk}", "demographics.sex:male", "demographics.sex:other")
    view = view_of(cast, where=where)
    assert {person.code for person in view.sample.persons} == wanted != set()
    assert not view.confirmatory
    assert view_of(cast).confirmatory
    assert {"cohort", "order", "edinburgh-7.handedness", "demographics.used_bci"} < set(view.facets)


@pytest.mark.parametrize("where", ["site:nowhere", "colour:red", "nonsense"])
def test_a_filter_that_names_nothing_selects_nobody_and_says_so(cast, where):
    view = view_of(cast, where=(where,))
    assert view.sample.counts.participants == 0
    assert where in view.notices[0]


def test_a_split_tests_the_difference_between_its_groups(cast, people):
    gaps = by_person("nested_error").eval("Hands - Graz").dropna()
    north = gaps.index.isin([each.code for each in people if each.site == cast.site])
    view = view_of(cast, split="site")
    assert [group.answer.finding.n for group in view.groups] == [north.sum(), (~north).sum()]
    found = finding(view, "nested_error-groups", outcome="mean over contrasts: Hands − Graz")
    assert found.p == pytest.approx(stats.mannwhitneyu(gaps[north], gaps[~north]).pvalue)


def test_flagged_and_excluded_sessions_are_counted_and_left_out(cast):
    first, second, third = (each.sessions.first() for each in fill_study(cast.study, 8)[:3])
    Result.objects.filter(session__in=[first, second]).update(flagged=True)
    decide_session(cast.pi, second, "included", "Looked at the traces")
    decide_session(cast.pi, third, "excluded", "Fell asleep")
    view = view_of(cast)
    counts = view.sample.counts
    assert (counts.counted, counts.flagged, counts.excluded, counts.without_result) == (14, 1, 1, 4)
    assert (view.answer.finding.n, view.answer.finding.missing) == (6, 2)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"variant": "without ICA"}, "without ICA"),
        ({"parameters_key": "other"}, "earlier parameters"),
    ],
)
def test_results_made_in_another_way_are_mixed_only_on_request_and_then_labelled(
    cast, change, name
):
    others = fill_study(cast.study, 9)[:2]
    Result.objects.filter(session__participant__in=others).update(**change)
    view = view_of(cast)
    assert (view.answer.finding.n, view.sample.counts.set_aside) == (7, 4)
    assert "4 sessions" in view.notices[0]

    mixed = view_of(cast, results="all")
    assert (mixed.answer.finding.n, mixed.confirmatory) == (9, False)
    assert name in mixed.notices[0]
    figures = [figure for section in cohort_sections(mixed) for figure in section.figures]
    assert {"Mixes results" in figure.note for figure in figures} == {True}


def test_the_stored_value_gives_the_same_views_and_can_lose_people_as_the_study_does(cast, people):
    stored = parse_cohort(dump_cohort(load_cohort(cast.pi, cast.study)))
    gone = {str(each.pk) for each in people[:2]}
    withdraw(cast.pi, people[0])
    erase(cast.pi, people[1])
    for name in VIEWS:
        live = view_of(cast, name)
        assert html_of(compute_view(without_people(stored, gone), Choice(name))) == html_of(live)
        assert not any(each.code in "".join(html_of(live)) for each in people[:2])
        assert live.sample.counts.withdrawn == 2


def test_six_conditions_with_gaps_are_compared_as_groups_and_as_repeats(db, storage_folder):
    cast = assemble(load_protocol("neurow"))
    fill_study(cast.study, 10, missing_share=0.06)
    merd = by_person("merd", band="alpha", method="contralateral")
    view, row = view_of(cast, "brain"), {"outcome": "alpha, contralateral"}
    h = stats.kruskal(*(merd[each].dropna() for each in merd)).statistic
    assert finding(view, "merd-tests", "kruskal_wallis", **row).statistic == pytest.approx(h)
    friedman = stats.friedmanchisquare(*merd.dropna().to_numpy().T).statistic
    assert finding(view, "merd-tests", "friedman", **row).statistic == pytest.approx(friedman)
    relative = view.groups[0].relative[0]
    assert relative.percent == pytest.approx(100 * merd.grazMI.median() / merd.grazME.median())
    assert view.answer is None
    assert "(alpha, contralateral)" in view_of(cast).answer.sentence

    decoders = view_of(cast, "decoding", measure="classifier_accuracy")
    assert finding(decoders, "classifier_accuracy-decoders-dunn", comparison="SVC − LDA").n == 20


def test_runs_are_compared_over_those_that_were_decoded(db, storage_folder):
    cast = assemble(load_protocol("progressive"))
    fill_study(cast.study, 8)
    runs = by_person("online_accuracy", "run")
    assert view_of(cast).answer.finding.p == pytest.approx(stats.wilcoxon(runs[5], runs[2]).pvalue)
    found = finding(view_of(cast, "decoding"), "online_accuracy-tests", comparison="5 runs")
    assert found.statistic == pytest.approx(stats.friedmanchisquare(*runs.to_numpy().T).statistic)
    best = view_of(cast, "people").groups[0].correlations.columns[1].values
    assert best[~np.isnan(best)] == pytest.approx(runs.max(axis=1).to_numpy())


def test_an_address_gives_back_the_choice_that_made_it():
    choice = Choice("brain", ("site:a&b", "sex:=x y"), "cohort", part="erd/LH/C3")
    assert read_choice(QueryDict(choice.query()).lists()) == choice
    assert read_choice(QueryDict("view=nonsense&where=&other=1").lists()) == Choice()


def test_sessions_held_against_the_allocation_count_in_the_order_of_their_dates(cast):
    people = fill_study(cast.study, 12)
    sessions = Session.objects.filter(participant__in=people)
    effects = []
    for days in ({1: 1, 2: 2}, {1: 2, 2: 1}):
        for position, day in days.items():
            sessions.filter(position=position).update(held_on=date(2020, 1, day))
        effects.append(finding(view_of(cast), "order", outcome="Order effect").effect.value)
    assert effects[0] == pytest.approx(-effects[1]) != 0


@pytest.mark.parametrize(("change", "side"), [(-0.1, "lower"), (0.1, "higher")])
def test_a_change_in_few_among_many_ties_is_told_in_its_own_direction(cast, change, side):
    people = fill_study(cast.study, 40)
    errors = Measure.objects.filter(measure="nested_error")
    errors.update(value=0.3)
    changed = errors.filter(result__session__participant__in=people[:9])
    changed.filter(result__session__condition="Hands").update(value=0.3 + change)
    answer = view_of(cast).answer
    assert (answer.finding.effect.value, answer.finding.significant) == (0, True)
    assert f"tends to be {side} in Hands" in answer.sentence
    assert f"Against Graz, Hands is {side}" in "".join(html_of(view_of(cast, "decoding")))
