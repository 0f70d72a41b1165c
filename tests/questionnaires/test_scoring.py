from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from questionnaires.answering import check_answer
from questionnaires.catalogue import builtin_ids, builtin_instrument
from questionnaires.preparation import expand, in_form, with_settings
from questionnaires.scales import Choice
from questionnaires.scoring import score_answers

FACTORS = ["mental", "physical", "temporal", "performance", "effort", "frustration"]
HAND = {
    "LL": "always_left",
    "L": "usually_left",
    "0": "no_preference",
    "R": "usually_right",
    "RR": "always_right",
}


def score(instrument, in_order, **by_id):
    if isinstance(instrument, str):
        instrument = expand(builtin_instrument(instrument))
    typed = dict(zip(instrument.items, in_order, strict=False)) | by_id
    checked = {item: check_answer(instrument, item, value) for item, value in typed.items()}
    return score_answers(instrument, {k: v for k, v in checked.items() if v is not None})


@pytest.mark.parametrize(
    ("answers", "quotient", "handedness"),
    [
        ("RR RR RR RR RR R 0", 78.57, "right"),
        ("LL LL L LL LL L LL", -85.71, "left"),
        ("LL R 0 R RR L 0", 7.14, "mixed"),
    ],
)
def test_edinburgh_7_is_the_mean_of_its_items(answers, quotient, handedness):
    assert score("edinburgh-7", [HAND[each] for each in answers.split()]) == {
        "laterality_quotient": pytest.approx(quotient, abs=0.005),
        "handedness": handedness,
    }


@pytest.mark.parametrize(("side", "beyond"), [("R", "right"), ("L", "left")])
def test_a_quotient_on_the_limit_is_mixed_and_a_study_can_move_the_limit(side, beyond):
    instrument, answers = builtin_instrument("edinburgh-7"), [HAND[side]] * 7
    assert [
        score(with_settings(instrument, {"mixed_within": limit}), answers)["handedness"]
        for limit in (60, 50, 49)
    ] == ["mixed", "mixed", beyond]


def test_edinburgh_12_counts_ticks_and_leaves_out_foot_and_eye():
    hands = ["strong_right"] * 6 + ["weak_right"] * 2 + ["indifferent", "weak_left"]
    assert score("edinburgh-12", hands, foot="strong_left", eye="strong_left") == {
        "laterality_quotient": pytest.approx(76.5, abs=0.05),
        "handedness": "right",
    }


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ([5, 6, 7, 4, 6, 6, 5, 5, 7, 6, 7, 6], [5.0, 6.0, 6.5]),
        ([4, 4, 4, None, 5, 5, 4, 6, 6, 4, 7, 7], [None, 5.5, 5.5]),
    ],
)
def test_miq_3_gives_three_means_and_none_for_a_scale_with_a_gap(answers, expected):
    names = ["kinaesthetic", "internal_visual", "external_visual"]
    assert score("miq-3", answers) == dict(zip(names, expected, strict=True))


def test_nasa_tlx_weighs_alike_by_pairs_and_by_their_tallies():
    ratings, weights = [70, 20, 45, 30, 65, 40], dict(zip(FACTORS, [5, 0, 2, 3, 4, 1], strict=True))
    pairs = {f"{a}_vs_{b}": max(a, b, key=weights.get) for a, b in combinations(FACTORS, 2)}
    tallies = {f"weight_{factor}": weight for factor, weight in weights.items()}
    expected = {"raw": 45.0, "weighted": pytest.approx(55.33, abs=0.005)}
    expected |= dict(zip(FACTORS, ratings, strict=True))
    assert len(pairs) == 15
    assert score("nasa-tlx", ratings, **pairs) == score("nasa-tlx", ratings, **tallies) == expected


def test_nasa_tlx_without_pairs_has_only_a_raw_score():
    scores = score("nasa-tlx", [50, 10, 30, 60, 55, 35])
    assert (scores["raw"], scores["weighted"]) == (40.0, None)


def test_nasa_tlx_from_1_to_10_is_rescaled():
    scores = score(in_form(expand(builtin_instrument("nasa-tlx")), "1-10"), [1, 10, 4, 7, 2, 9])
    assert [scores[factor] for factor in FACTORS] == pytest.approx(
        [0, 100, 33.333, 66.667, 11.111, 88.889], abs=0.001
    )
    assert scores["raw"] == pytest.approx(50)


def test_vmiq_2_gives_three_sums_of_which_lower_is_better():
    instrument = builtin_instrument("vmiq-2")
    assert list(score(instrument, [2] * 36).values()) == [24, 24, 24]
    assert score(instrument, [1] * 12 + [3] * 12 + [5] * 12) == {
        "external_visual": 12,
        "internal_visual": 36,
        "kinaesthetic": 60,
    }
    assert {(s.direction, instrument.score_range(s.id)) for s in instrument.scores} == {
        ("lower", (12, 60))
    }


def test_embodiment_gives_four_means_and_their_mean():
    scores = score("embodiment", [2, 3, 4, 3, 4, 1, 3, 5, 4, 6, 4, 6, 7, 5, 4, 3])
    assert scores == pytest.approx(
        {
            "appearance": 3,
            "response": 3.333,
            "ownership": 5.333,
            "multi_sensory": 4.833,
            "total": 4.125,
        },
        abs=0.0005,
    )


def test_motivation_reverses_items_3_and_14():
    assert score("motivation", [6, 5, 2, 5, 3, 6, 6, 7, 2, 7, 5, 2, 4, 1, 5, 2, 3, 1]) == {
        "interest": 5.0,
        "mastery_confidence": 5.5,
        "incompetence_fear": 2.0,
        "challenge": 6.25,
    }


@pytest.mark.parametrize("name", [n for n in builtin_ids() if builtin_instrument(n).scores])
@given(random=st.randoms(use_true_random=True))
def test_complete_answers_give_every_score_within_its_range(name, random):
    instrument, answers = expand(builtin_instrument(name)), {}
    for item in instrument.items:
        scale = instrument.scale_of(item)
        if isinstance(scale, Choice):
            answers[item] = random.choice(scale.options).id
        elif scale.kind == "rating":
            answers[item] = random.choice(scale.points())
    for score_id, value in score_answers(instrument, answers).items():
        limits = instrument.score_range(score_id)
        assert limits[0] <= value <= limits[1] if limits else value in ("left", "mixed", "right")
