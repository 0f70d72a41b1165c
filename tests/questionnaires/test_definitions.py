import contextlib
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from questionnaires.answering import applicable, asking_order, broken_rules, check_answer
from questionnaires.catalogue import builtin_instrument, parse_instrument
from questionnaires.errors import InputError
from questionnaires.preparation import expand, with_conditions
from questionnaires.scoring import score_answers
from questionnaires.wording import read_wording, reword, texts, wording_template
from tests.needs import ROOT

GUIDE = (ROOT / "docs" / "instruments.md").read_text(encoding="utf-8")
(EFFORT,) = re.findall(r"```yaml\n(.*?)```", GUIDE, re.S)


def test_the_guides_instrument_scores_as_the_guide_says():
    effort = parse_instrument(EFFORT)
    assert score_answers(effort, {"focus": 4, "strain": 5, "ease": 3}) == {
        "effort": 4,
        "level": "high",
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("optional: true", "optionnal: true", "“optionnal” is not a known key"),
        ("scale: note", "scale: notes", "there is no scale “notes”"),
        ("items: [focus, strain]", "items: [focus, stain]", "there is no item “stain”"),
        ("items: [focus, strain]", "items: [focus, cause]", "“cause” cannot be scored"),
        ("- id: strain", "- id: focus", "another item is called “focus”"),
        ('answers: ["yes"]', "answers: [maybe]", "“maybe” is not an answer to “distracted”"),
        ("max: 5", "max: 0", "min must be less than max"),
        ("kind: text", "kind: essay", "kind must be choice"),
        ("version: 1", "version: [1", "not valid YAML"),
    ],
)
def test_a_faulty_definition_is_refused_with_its_line(old, new, message):
    assert EFFORT.count(old) == 1
    with pytest.raises(InputError, match=r"^Line \d+") as refusal:
        parse_instrument(EFFORT.replace(old, new))
    assert message in refusal.value.message


@settings(max_examples=80)
@given(st.data())
def test_a_damaged_definition_is_refused_or_can_be_scored(data):
    words = re.split(r"([\w.-]+)", EFFORT)
    place = data.draw(st.sampled_from(range(1, len(words), 2)))
    words[place] = data.draw(st.sampled_from([*words[1::2], "", "[]", "{}", "-1", "1e999"]))
    with contextlib.suppress(InputError):
        instrument = expand(parse_instrument("".join(words)))
        assert set(score_answers(instrument, {}).values()) <= {None}


def test_an_item_is_shown_only_after_the_answer_that_calls_for_it():
    demographics = builtin_instrument("demographics")
    assert [
        "vision_details" in [item.id for item in applicable(demographics, answers)]
        for answers in ({}, {"vision_problems": "no"}, {"vision_problems": "yes"})
    ] == [False, False, True]


@pytest.mark.parametrize("answer", [3, 105, -5, True, "many", [5], {}, float("nan"), 10**400])
def test_an_answer_off_the_scale_is_refused(answer):
    with pytest.raises(InputError, match="from 0 to 100 in steps of 5"):
        check_answer(builtin_instrument("nasa-tlx"), "mental", answer)


def test_ranks_must_differ_and_diastolic_must_be_below_systolic():
    ranking = with_conditions(builtin_instrument("preference"), {"a": "A", "b": "B", "c": "C"})
    tied = {"rank_a": 1, "rank_b": 1, "rank_c": 2}
    assert list(dict(broken_rules(ranking, tied))) == ["rank_a", "rank_b"]
    swapped = {"systolic": 80, "diastolic": 120}
    assert list(dict(broken_rules(builtin_instrument("vitals"), swapped))) == ["diastolic"]


def test_pairs_come_in_an_order_of_each_persons_own():
    pairs = expand(builtin_instrument("nasa-tlx")).sections[1]
    first, again, other = ([item.id for item in asking_order(pairs, seed)] for seed in (1, 1, 2))
    assert first == again != other
    assert len(set(first)) == len(set(other)) == 15


def test_a_filled_in_template_changes_words_and_nothing_else():
    miq = builtin_instrument("miq-3")
    workbook = load_workbook(io.BytesIO(wording_template(miq, "en")))
    for key, text, _ in workbook.active.iter_rows(min_row=2):
        text.value = {"q2": "Springen", "scale.see.7": "Sehr leicht"}.get(key.value)
    workbook.save(filled := io.BytesIO())
    german = reword(miq, "de", read_wording(filled.getvalue()))
    changed = texts(german, "de").items() - texts(miq, "en").items()
    assert changed == {("q2", "Springen"), ("scale.see.7", "Sehr leicht")}
    assert (texts(german, "en"), german.scores) == (texts(miq, "en"), miq.scores)


def test_a_wording_for_an_unknown_id_is_refused():
    with pytest.raises(InputError, match="Did you mean “writing”"):
        reword(builtin_instrument("edinburgh-7"), "en", {"writting": "Writing"})
