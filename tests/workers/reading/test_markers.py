import pytest
from hypothesis import given
from hypothesis import strategies as st

from workers.reading.markers import marker_aliases, normalise_marker


@pytest.mark.parametrize(
    ("raw", "normal"),
    [
        (769, "769"),
        (769.0, "769"),
        ("2.000000000000000", "2"),
        (" 7.69e2\r\n", "769"),
        ("-0.0", "0"),
        ("0.50", "0.5"),
        ("9007199254740993", "9007199254740993"),
        ("S  7", "7"),
        ("Stimulus/S253", "253"),
        ("R  7", "R7"),
        ("img_left\0", "img_left"),
        ("Trial  Started", "Trial Started"),
        ("mi, 2, 0, 2.00", "mi,2,0,2"),
        (["left", ""], "left"),
        ('["left", 3.0]', "left,3"),
        ("[769]", "769"),
        ('"left"', "left"),
        ('{"marker": "left", "trial": 12, "timestamp": 3.5}', "left"),
        ('{"event":"cue","class":"left"}', "class=left,event=cue"),
        ('{"left": true}', "left=True"),
        ("{'label': 'left', 'trial': 3}", "left"),
        ("['left']", "left"),
        ("0x00000301", "769"),
        ("{broken", "{broken"),
    ],
)
def test_each_way_of_writing_a_marker_has_one_normal_form(raw, normal):
    assert normalise_marker(raw) == normal


@given(st.text() | st.text("S R0123.,e-[]{}\":a\\x'"))
def test_a_normal_form_is_its_own(text):
    normal = normalise_marker(text)
    assert normalise_marker(normal) == normal


def test_deeply_nested_json_stays_text():
    assert normalise_marker("[" * 1999) == "[" * 1999


def test_a_marker_answers_to_its_leading_fields_and_its_words():
    assert marker_aliases("769,12") == ("769,12", "769")
    assert {"left", "class=left"} < set(marker_aliases("class=left,event=cue"))


@pytest.mark.parametrize("marker", ["769;12", "769.0 | 12", "OVTK_GDF_Left", "Comment/769"])
def test_other_spellings_of_a_code_answer_to_it(marker):
    assert "769" in marker_aliases(normalise_marker(marker))


def test_a_later_number_may_be_a_trial_count_and_is_no_alias():
    assert "2" not in marker_aliases("start,2")
    assert "2" not in marker_aliases("event=start,level=2")
