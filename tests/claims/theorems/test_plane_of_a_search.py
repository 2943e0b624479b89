"""The sample of cases that the record keeps, against theorems whose regions are known."""

import json
import re

import numpy as np
import pytest

from lagcheck.claims.theorems.search.rounds import Search, search_round

HUTCHINSON = """
equations: {x: r*x*(1 - x(t - tau)/K)}
parameters: {r: 1, tau: 1, K: 1}
history: {x: 0.5}
"""
LOGISTIC = "{equations: {x: r*x*(1 - x/K)}, parameters: {r: 1, K: 1}, history: {x: 0.5}}"
OVER = "over: {K: [0.1, 10], r: [0.1, 10], tau: [0.1, 10]}"
STABLE = ("at: positive", "then: stable")


def points(claim, kind):
    return np.array([p.split(",") for p in claim.search["plane"]["points"][kind].split()], float)


def test_a_sharp_hypothesis_is_the_first_axis_and_the_nearest_miss_is_at_its_edge(searched):
    claim = searched(HUTCHINSON, OVER, "if: [K > 0.2, r*tau < pi/2]", *STABLE)
    plane = claim.search["plane"]
    assert (plane["x"]["edge"], plane["x"]["holds"]) == (1.5708, "below")
    assert points(claim, "held")[:, 0].max() <= 1.5708
    assert points(claim, "nearest")[0, 0] == pytest.approx(np.pi / 2, rel=0.01)
    assert len(json.dumps(plane)) < 4000


def test_a_false_theorem_shows_the_two_parameters_that_break_it(searched):
    claim = searched(HUTCHINSON, OVER, *STABLE)
    names = [re.sub(r"\W", "", claim.search["plane"][axis]["label"]) for axis in "xy"]
    assert sorted(names) == ["r", "tau"]
    assert points(claim, "example").tolist() == [
        [claim.counterexample["parameters"][name] for name in names]
    ]
    assert points(claim, "screened").prod(axis=1).max() < np.pi / 2
    for kind in ("suspect", "failed"):
        assert points(claim, kind).prod(axis=1).min() > np.pi / 2


def test_one_parameter_is_drawn_against_the_margin(searched, briefly):
    claim = searched(HUTCHINSON, "over: {tau: [0.5, 1.5]}", *STABLE)
    assert claim.search["plane"]["y"]["label"] == "margin of the conclusion"
    tau, margin = points(claim, "held").T
    assert margin.max() < 0
    assert (np.diff(margin[np.argsort(tau)]) >= 0).all()


def test_a_history_can_be_an_axis(searched, briefly):
    claim = searched(LOGISTIC, "over: {r: [0.5, 2]}", "then: {tends to: {x: K}}")
    assert "size of the history of $x$" in [claim.search["plane"][a]["label"] for a in "xy"]


def test_a_witness_is_marked(searched, briefly):
    claim = searched(HUTCHINSON, OVER, "at: positive", "then: {for some: unstable}")
    assert points(claim, "example").prod() > np.pi / 2


def test_a_stored_round_holds_no_cases(stated, briefly):
    found = search_round(stated(HUTCHINSON, OVER, *STABLE), "c", 0, 0)
    assert found.trail.screened
    assert Search.from_json(json.loads(json.dumps(found.as_json()))) == found
