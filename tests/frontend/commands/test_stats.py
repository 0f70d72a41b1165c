import json

import pytest

from frontend.commands import main
from tests.needs import SHARED

PUBLISHED = SHARED / "third-arm-errors.csv"
ROWS = [
    (f"P{person}", "north" if person % 2 else "south", level, 0.4 + person / 100 - gain)
    for person in range(1, 9)
    for level, gain in (("before", 0), ("during", person / 50))
]


@pytest.fixture
def stats(capsys, tmp_path):
    def run(table, *options, value="error", compare="condition"):
        if isinstance(table, list):
            lines = ["participant,site,condition,error", *(",".join(map(str, r)) for r in table)]
            table = "\n".join(lines).encode()
        if isinstance(table, bytes):
            (tmp_path / "table.csv").write_bytes(table)
            table = tmp_path / "table.csv"
        code = main(["stats", str(table), "--value", value, "--compare", compare, *options])
        out, err = capsys.readouterr()
        return err if code else json.loads(out) if "--json" in options else out

    return run


@pytest.mark.shared
def test_the_published_errors_give_the_published_tests(stats):
    found = stats(PUBLISHED, "--json")
    assert found["n"] == 10
    assert found["means"] == pytest.approx({"Graz": 0.36175, "Hands": 0.32025})
    assert (found["wilcoxon"]["statistic"], round(found["wilcoxon"]["p"], 3)) == (8, 0.045)
    t = found["paired_t"]
    assert (round(t["statistic"], 3), round(t["p"], 3)) == (2.078, 0.067)


@pytest.mark.shared
@pytest.mark.parametrize(("condition", "h"), [("Graz", 17.588), ("Hands", 7.984)])
def test_the_published_contrasts_give_the_published_kruskal_wallis(stats, condition, h):
    found = stats(PUBLISHED, "--json", "--where", f"condition={condition}", compare="contrast")
    assert round(found["kruskal_wallis"]["statistic"], 3) == h
    assert (found["friedman"]["n"], len(found["dunn"]), len(found["wilcoxon_pairs"])) == (10, 6, 6)


def test_repeating_a_persons_rows_adds_no_evidence_and_their_order_changes_nothing(stats):
    once, thrice = stats(ROWS, "--json"), stats(ROWS[::-1] * 3, "--json")
    assert thrice["n"] == 8
    assert thrice["wilcoxon"] == once["wilcoxon"]
    assert thrice["paired_t"]["statistic"] == pytest.approx(once["paired_t"]["statistic"])


def test_someone_with_one_level_is_counted_and_kept_out_of_the_means(stats):
    found = stats([*ROWS, ("P9", "north", "before", 9), ("P9", "north", "during", "NA")], "--json")
    assert (found["n"], found["missing"]) == (8, 1)
    assert found["means"] == pytest.approx({"before": 0.445, "during": 0.355})
    assert found["notes"] == ["Rows left out for having no “error”: 1."]


def test_a_spreadsheets_semicolons_commas_and_capitals_give_the_same_result(stats):
    lines = [f"{p};{c.upper() if p == 'P3' else c} ;{e:.2f}" for p, _, c, e in ROWS]
    text = "\r\n".join(["Participant;Condition;Error", *lines]).replace(".", ",")
    found = stats(text.encode("utf-16"), "--json")
    assert found["wilcoxon"] == stats(ROWS, "--json")["wilcoxon"]
    assert "“before” and “BEFORE” count as one" in found["notes"][0]


def test_levels_that_nobody_shares_are_compared_as_groups(stats):
    found = stats(ROWS, "--json", compare="site")
    assert (found["paired"], found["mann_whitney"]["n"], "wilcoxon" in found) == (False, 8, False)


def test_sites_add_a_pooled_estimate_in_words_too(stats):
    text = stats(ROWS, "--site", "site")
    assert "Random effects: n = 8, mean difference 0.09 (" in text
    assert "Without north: n = 4. Too few participants" in text


def test_unequal_rows_within_a_person_are_pointed_out(stats):
    assert stats([*ROWS, ROWS[2]], "--json")["notes"][0].endswith("different things: P2.")


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ([*ROWS, ("P9", "north", "before", "high")], (), "Line 18, column “error”: “high”"),
        ([*ROWS, ("", "north", "before", 1)], (), "Line 18 has a value but no “participant”"),
        (ROWS, ("--where", "condition=before"), "needs 2 to 30 levels with values, and has 1"),
        (ROWS, ("--where", "site=east"), "It holds: north, south."),
        (ROWS, ("--where", "site"), "COLUMN=VALUE"),
        (ROWS, ("--site", "lab"), "no column “lab”"),
        ([*ROWS, ("P1", "south", "before", 1)], ("--site", "site"), "at both “north” and “south”"),
    ],
)
def test_a_refusal_names_its_cause(stats, rows, options, cause):
    assert cause in stats(rows, *options)


def test_a_code_that_two_sites_use_is_pointed_out(stats):
    assert stats(ROWS, "--json")["notes"] == []
    namesakes = [(code, "east", level, error) for code, _, level, error in ROWS]
    assert "more than one “site”" in stats(ROWS + namesakes, "--json")["notes"][0]
