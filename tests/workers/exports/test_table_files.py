import csv
import io
import tempfile
import tracemalloc
import zipfile

import openpyxl
import pytest

from workers.exports import tables
from workers.exports.tables import Table, write_csv_archive, write_workbook

TEXTS = ["=1+1", "+SUM(A1)", "@cmd", "-x", "#N/A", "<b>x</b>", "007", 'a,"b"\nc', "Zoë"]


def table_of(folder, values):
    table = Table(folder, "things", ["value", "n"])
    for n, value in enumerate(values):
        table.add(value=value, n=n)
    return table


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    values = [*TEXTS, -0.125, True, None, float("nan"), "bell\a"]
    write_workbook(tmp_path / "a.xlsx", ["=about"], [table_of(tmp_path, values)])

    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    cells = book["things"]["A"][1:]
    assert [cell.value for cell in cells] == [*TEXTS, -0.125, True, None, None, "bell "]
    assert {cell.data_type for cell in (*cells[: len(TEXTS)], book["README"]["A1"])} == {"s"}


def test_csv_defuses_formulas_and_leaves_numbers_whole(tmp_path):
    write_csv_archive(tmp_path / "a.zip", [], [table_of(tmp_path, [*TEXTS, -1 / 3])])

    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        rows = list(csv.reader(io.StringIO(archive.read("things.csv").decode(), newline="")))
    *texts, number = (row[0] for row in rows[1:])
    assert texts == [f"'{text}" for text in TEXTS[:4]] + TEXTS[4:]
    assert float(number) == -1 / 3


@pytest.mark.parametrize(("length", "sheets"), [(0, 1), (3, 1), (4, 2), (7, 3)])
def test_a_long_table_goes_on_in_further_sheets(tmp_path, monkeypatch, length, sheets):
    monkeypatch.setattr(tables, "SHEET_ROWS", 3)
    write_workbook(tmp_path / "a.xlsx", [], [table_of(tmp_path, range(length))])

    parts = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets[1:]
    assert [part.title for part in parts] == ["things", "things_2", "things_3"][:sheets]
    assert [cell.value for part in parts for cell in part["A"][1:]] == list(range(length))


def test_an_interrupted_workbook_leaves_no_rows_in_the_temporary_folder(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def stop(share, stage):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        write_workbook(tmp_path / "a.xlsx", ["About"], [table_of(tmp_path, [1])], stop)
    assert list(scratch.iterdir()) == []


def test_memory_does_not_grow_with_a_table(tmp_path):
    def peak(length):
        folder = tmp_path / str(length)
        folder.mkdir()
        tracemalloc.start()
        write_csv_archive(folder / "a.zip", [], [table_of(folder, map(str, range(length)))])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(15_000) < 1.5 * peak(1_500)
