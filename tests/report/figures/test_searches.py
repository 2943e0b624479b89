"""The picture of a search, and the words for its support."""

import csv
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import write_paper

from lagcheck.claims.records.outcomes import support_text
from lagcheck.drawing.legibility import smallest_text
from lagcheck.report.figures.scales import scale_for
from lagcheck.report.figures.searches import SearchPicture, has_picture
from lagcheck.workflow import steps

EDGE = {"edge": 1.0, "holds": "below", "hypothesis": "$R_{0} < 1$"}
PLANE = {
    "x": {"label": "$R_{0}$", "log": True, **EDGE},
    "y": {"label": "<b> & $c$", "log": False},
    "points": {"held": "0.01,1 0.1,2", "failed_beyond": "10,3", "example": "1,2"},
}


def picture(**theorem):
    search = {"plane": PLANE, "ranges": {"c": "1 to 3"}}
    return SearchPicture(SimpleNamespace(id="c", search=search, theorem=theorem))


def test_the_cases_lie_on_a_logarithmic_axis_on_the_right_sides_of_the_edge():
    svg = picture().svg
    root = ElementTree.fromstring(svg)
    marks = [float(use.get("x")) for use in root.iterfind(".//{*}use[@x]")]
    edge = float(re.search(r'd="M([\d.]+) 8H390V', svg)[1])  # shaded up to the right end
    assert np.diff(sorted(marks)) == pytest.approx([marks[0] - edge] * 3, abs=0.2)
    assert marks[-1] == edge
    assert "<b> & c" in "".join(root.itertext())
    assert smallest_text(svg, 340) >= 10


def test_its_numbers_and_words():
    rows = [row[1:4] for row in csv.reader(picture().csv().splitlines())]
    assert ["held", "0.1", "2"] in rows
    assert ["edge of a hypothesis", "1", ""] in rows
    assert "The counterexample is at (1, 2)" in picture().alt
    assert "The witness is at (1, 2)" in picture(for_some=True).alt
    assert "$R_{0} < 1$ fails" in picture().caption


def test_an_older_record_has_no_picture():
    assert not has_picture(SimpleNamespace(search={"cases": 1000}))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.floats(-1e30, 1e30, width=64), min_size=1, max_size=9), st.booleans())
def test_an_axis_holds_its_values_in_order(numbers, may_be_log):
    values = np.sort([float(f"{x:.5g}") for x in numbers if x == 0 or abs(x) > 1e-200] or [0.0])
    shares = scale_for(values, may_be_log).share(values)
    assert 0 < shares[0] <= shares[-1] < 1
    assert (np.diff(shares) >= 0).all()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"ranges": {"a": "0 to 2*b"}}, "over $a$ from `0 to 2*b`; none stayed open"),
        (
            {"ranges": {"a": "1 to 10", "b": "0.1 to 100", "c": "0 to 1"}, "open": 3},
            "over $a$, $b$, $c$, 2 of them varied by a factor of 10 to 1,000; 3 more stayed open",
        ),
        (
            {"ranges": dict.fromkeys("abcdefg", "1 to 5"), "fixed": {"K": 1}, "histories": ["x"]},
            "over 7 parameters with $K$ fixed, each varied by a factor of 5, and over the "
            "histories; none stayed open",
        ),
    ],
)
def test_support_says_over_what(more, words):
    assert support_text({"cases": 1250, "open": 0} | more) == f"held in 1,250 cases, {words}"


def test_a_picture_is_in_its_card_unless_the_notebook_shows_it(tmp_path, monkeypatch):
    theorem = "{over: {r: [0.1, 10], tau: [0.1, 10]}, at: positive, then: stable}"
    claims = "".join(f"  - {{id: {k}, where: x, says: y, theorem: {theorem}}}\n" for k in "ab")
    folder = write_paper(tmp_path, claims=f"claims:\n{claims}")
    (folder / "paper.yaml").write_text("title: A paper\n")
    (folder / "model.yaml").write_text(
        "{equations: {x: r*x*(1 - x(t - tau))}, parameters: {r: 1, tau: 1}, history: {x: 0.5}}"
    )
    (tmp_path / "notebooks/toy.py").write_text(
        "# %%\nfrom lagcheck.report.notebooks.article import Report\n"
        'Report("toy").show_search("a", "It is {{ verdict a }}.")\n'
    )
    monkeypatch.chdir(tmp_path)
    for step in (steps.solve, steps.check, steps.render, steps.site):
        step("toy")
    main, appendix = (tmp_path / "results/site/toy.html").read_text().split('id="appendix"')
    assert [re.findall(r'<figure [^>]*id="(.*?)"', part) for part in (main, appendix)] == [
        ["a-search"],
        ["b-search"],
    ]
    assert "It is refuted. A sample" in main
    for name in ("a-search.svg", "a-search.csv", "b-search.svg", "b-search.csv"):
        assert "counterexample" in (tmp_path / "results/site/toy/figures" / name).read_text()
