import html
import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from frontend.figures.figure import Figure, Table
from frontend.figures.plots import plain
from frontend.figures.scalp import interpolate, scalp_maps
from tests.needs import ROOT
from workers.scalp import map_position
from workers.simulation.scenario import CAP_8, CAP_64


@given(st.text(st.characters(codec="utf-8", exclude_categories=["Cc"])))
def test_any_text_reaches_the_browser_as_it_was(text):
    markup = Figure("a", text, text, "1 run", Table([text], [[text]])).html
    attribute = re.search(r"data-figure='([^'<]*)'>", markup)[1]
    assert json.loads(html.unescape(attribute))["title"] == text


def test_plotly_finds_no_tag_or_placeholder_in_plain_text():
    text = "<b>a</b> &amp; %{x}"
    assert not set("<>{") & set(plain(text))
    assert html.unescape(plain(text)) == text


def test_a_table_shows_what_is_missing_as_a_dash():
    table = Table("abcde", [[None, float("nan"), -0.12345, 0.00004, True]])
    assert [text for text, _ in table.shown()[0]] == ["–", "–", "−0.123", "4e−05", "yes"]


@pytest.mark.parametrize("cap", [CAP_8, CAP_64], ids=["8", "64"])
def test_a_scalp_map_passes_through_its_electrodes_and_never_beyond(cap):
    points = np.array([map_position(name) for name in cap])
    values = np.random.default_rng(0).normal(size=len(cap))
    np.testing.assert_allclose(interpolate(points, values, points), values, atol=1e-6)
    assert np.abs(interpolate(points, values, 1.5 * points)).max() <= np.abs(values).max()


def test_the_left_of_the_forehead_is_drawn_at_the_upper_left():
    field = scalp_maps({"": [name == "F3" for name in CAP_64]}, CAP_64, "")["data"][0]
    row, column = np.unravel_index(np.argmax(field["z"]), np.shape(field["z"]))
    assert field["x0"] + column * field["dx"] < -0.2
    assert field["y0"] + row * field["dy"] > 0.2


def test_electrodes_without_a_place_give_no_scalp_map():
    assert scalp_maps({"": [1, 2, 3]}, ["C3", "C4", "Sensor"], "") is None


def test_figures_use_the_colours_of_the_pages():
    static = ROOT / "frontend" / "static"
    tokens, figures = (
        (static / name).read_text() for name in ("css/tokens.css", "figures/figures.css")
    )
    same = {
        "paper": "surface",
        "ink": "ink",
        "muted": "muted",
        "grid": "line",
        "warning": "warning",
    }
    for ours, theirs in same.items():
        light, dark = re.findall(rf"--{theirs}: (#\w+)", tokens)
        assert f"--figure-{ours}: light-dark({light}, {dark})" in figures
