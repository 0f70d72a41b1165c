import contextlib
import csv
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from questionnaires.errors import InputError
from questionnaires.tables import read_table
from questionnaires.tables.cells import parse_number
from questionnaires.tables.dates import find_date_order, parse_date
from tests.questionnaires.files import delimited, workbook

HEADER = ["participant", "idade", "observação"]
CELLS = st.text('abc019 çãé,;\t|"\n.-', max_size=12).map(str.strip)
ROWS = st.lists(
    st.tuples(st.integers(1, 999).map("P{}".format), CELLS, CELLS), min_size=1, max_size=8
)
ABOVE = st.lists(
    st.sampled_from([[], ["", "", ""], ["Study 3"], ["Exported in May", "", ""]]), max_size=3
)


def content(table):
    return [column.name for column in table.columns], [row.cells for row in table.rows]


@settings(max_examples=200)
@given(
    rows=ROWS,
    above=ABOVE,
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(
        [
            "utf-8",
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "cp850",
            "mac_roman",
        ]
    ),
    ending=st.sampled_from(["\r\n", "\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_table_comes_back_however_it_was_saved(rows, above, separator, encoding, ending, quoting):
    lines = [*above, HEADER, rows[0], [], *rows[1:], ["", "", ""]]
    data = delimited(lines, separator, encoding, ending, quoting)
    assert content(read_table(data, expected=HEADER)) == (HEADER, rows)


@settings(max_examples=15)
@given(rows=ROWS, above=ABOVE)
def test_a_workbook_gives_the_same_cells(rows, above):
    data = workbook(Notes=[["Read me"]], Answers=[*above, HEADER, *rows])
    assert content(read_table(data, expected=HEADER)) == (HEADER, rows)


@settings(max_examples=400)
@given(
    st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"sep=", b"a,b\n"]),
    st.binary(max_size=60) | st.text('ab1,;\t"\r\n #=\0', max_size=60).map(str.encode),
)
def test_any_bytes_give_a_rectangular_table_or_a_refusal(start, rest):
    with contextlib.suppress(InputError):
        table = read_table(start + rest, expected=["a"])
        assert all(len(row.cells) == len(table.columns) for row in table.rows)


@given(st.decimals(-(10**7), 10**7, places=2), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_is_read_in_any_locale(number, marks):
    written = f"{number:,}".translate(str.maketrans(",.", marks))
    assert parse_number(written, marks[1]) == float(number)


@given(
    st.datetimes(datetime(2000, 1, 1, tzinfo=UTC).replace(tzinfo=None), timezones=st.just(UTC)),
    st.sampled_from(
        [
            ("%d/%m/%Y %H:%M:%S", "day-first"),
            ("%m/%d/%Y %I:%M:%S %p", "month-first"),
            ("%d.%m.%Y %H:%M:%S", "day-first"),
            ("%Y-%m-%dT%H:%M:%SZ", "month-first"),
        ]
    ),
)
def test_a_timestamp_is_read_in_any_locale(moment, style):
    assert parse_date(moment.strftime(style[0]), style[1]) == moment.replace(microsecond=0)


def test_the_order_of_day_and_month_is_proved_or_asked_for():
    assert find_date_order(["01/02/2024", "13/02/2024"]) == "day-first"
    assert find_date_order(["01/02/2024", "02/13/2024"]) == "month-first"
    with pytest.raises(InputError, match="“01/02/2024” either the day or the month"):
        find_date_order(["03/03/2024", "01/02/2024"])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "The file is empty"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\xd0\xcf\x11\xe0", "old .xls workbook"),
        (b"PK\x03\x04cut short", "not a readable xlsx"),
        (b'a,b\n1,"2\n3,4\n', "Line 2 opens a quotation mark"),
        (b"a,b\n1,2\n3,4,5\n", "Line 3 has more cells"),
        ("a,b\n1,2".encode("utf-16")[:-1], "cut short"),
        (
            workbook(One=[["a", "b"]], Two=[["a", "b"]]),
            "Several sheets could hold the table: One, Two",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_table(data, expected=["a", "b"])


def test_a_number_that_could_be_a_decimal_or_thousands_is_not_guessed():
    table = read_table(b"who;value\nP1;1.234\nP2;2.500\n")
    with pytest.raises(InputError, match=r"Line 2.*could be a decimal or a number of thousands"):
        table.numbers(table.column("value"))


def test_portuguese_in_the_windows_code_page_is_not_taken_for_romanian():
    table = read_table("observação,b\nã,ã\n".encode("cp1252"), expected=["observação"])
    assert table.rows[0].cells == ("ã", "ã")


def test_a_guessed_code_page_is_reported_and_can_be_named():
    data = "name,town\nŁucja,Łódź\n".encode("cp1250")
    assert "does not say its encoding" in read_table(data).notes[0]
    named = read_table(data, encoding="cp1250")
    assert (named.rows[0].cells, named.notes) == (("Łucja", "Łódź"), ())
