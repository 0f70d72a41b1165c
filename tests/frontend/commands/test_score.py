import csv
import json

import pytest

from frontend.commands import main
from tests.needs import SHARED
from tests.questionnaires.files import delimited, workbook

WORKED_EXAMPLES = {
    "edinburgh-7": {"P001": [78.57, "right"], "P002": [-85.71, "left"], "P003": [7.14, "mixed"]},
    "miq-3": {"P001": [5.0, 6.0, 6.5], "P002": [1.0, 2.0, 3.0], "P003": [None, 5.5, 5.5]},
    "nasa-tlx": {
        "P001": [45.0, 55.33, 70, 20, 45, 30, 65, 40],
        "P002": [40.0, None, 50, 10, 30, 60, 55, 35],
    },
}
RATINGS = b"participant,mental,physical,temporal,performance,effort,frustration\nP1,1,10,4,7,2,9\n"


@pytest.fixture
def score(tmp_path, capsys):
    def run(instrument, data, *flags):
        (tmp_path / "table").write_bytes(data)
        status = main(["score", instrument, str(tmp_path / "table"), *flags])
        return status, *capsys.readouterr()

    return run


def ways_of_saving(rows):
    width = len(rows[0])
    for case in (str, str.upper, str.lower):
        cased = [[case(cell) for cell in row] for row in rows]
        spaced = [
            ["Sessão de março", *[""] * (width - 1)],
            [],
            *cased[:2],
            [""] * width,
            *cased[2:],
            [],
        ]
        yield workbook(Sheet1=spaced)
        for separator in ",;\t":
            yield delimited([row[::-1] for row in cased], separator)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
                yield delimited(spaced, separator, encoding)


@pytest.mark.shared
@pytest.mark.parametrize("instrument", WORKED_EXAMPLES)
def test_the_sample_tables_give_the_worked_scores_however_they_are_saved(score, instrument):
    original = (SHARED / "answers" / f"{instrument}.csv").read_bytes()
    for data in (original, *ways_of_saving(list(csv.reader(original.decode().splitlines())))):
        status, out, _ = score(instrument, data, "--json")
        assert status == 0
        assert {
            row["participant"].upper(): pytest.approx(list(row["scores"].values()), abs=0.005)
            for row in json.loads(out)
        } == WORKED_EXAMPLES[instrument]


def test_ratings_that_fit_two_scales_are_scored_only_once_the_scale_is_named(score):
    status, out, err = score("nasa-tlx", RATINGS, "--json")
    assert (status, out) == (1, "")
    assert "Say which form was used: 1-10 or 0-100" in err
    status, out, _ = score("NASA_TLX", RATINGS, "--form", "1-10")
    assert out.splitlines()[1].split()[:3] == ["P1", "50.00", "-"]


@pytest.mark.parametrize(
    ("instrument", "flags", "cause"),
    [
        ("nasa", [], "Did you mean nasa-tlx"),
        ("miq-3", [], "No column was found for: q1"),
        ("nasa-tlx", ["--form", "1-7"], "has no form “1-7”"),
        ("edinburgh-7", ["--set", "mixed_within=wide"], "--set takes a number"),
        ("missing.yaml", [], "missing.yaml: No such file"),
    ],
)
def test_a_refusal_names_its_cause(score, instrument, flags, cause):
    status, out, err = score(instrument, RATINGS, *flags)
    assert (status, out) == (1, "")
    assert cause in err
