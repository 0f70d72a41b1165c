import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workers.spreadsheets import csv_text, safe_cell


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "\t1", " =1", "＝1", "-1+1"])
def test_text_that_looks_like_a_formula_is_marked_as_text(text):
    assert safe_cell(text) == f"'{text}"


@pytest.mark.parametrize("value", [-1.5, "-1.5", "-2e-05", "a=b", "", None, 0])
def test_numbers_and_ordinary_text_stay_as_they_are(value):
    assert safe_cell(value) == value


def test_a_number_that_is_not_finite_is_an_empty_cell():
    assert csv_text(["a", "b"], [[float("nan"), float("inf")]]) == "a,b\r\n,\r\n"


@given(st.lists(st.text(), min_size=2, max_size=4))
def test_any_text_is_read_back_in_its_own_cell(cells):
    for row in csv.reader(io.StringIO(csv_text(cells, [cells]), newline="")):
        assert all(read in (cell, f"'{cell}") for read, cell in zip(row, cells, strict=True))
        assert not any(read.startswith(("=", "+", "@")) for read in row)
