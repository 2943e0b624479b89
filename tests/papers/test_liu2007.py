"""liu2007 against values computed apart from lagcheck, with scipy and sympy."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import simpson

from lagcheck.claims.checking import check_paper
from lagcheck.claims.custom import load_checks
from lagcheck.claims.paper import load_paper
from lagcheck.solve import simulate

PAPER = load_paper(Path(__file__).parents[2] / "papers" / "liu2007")


@pytest.fixture(scope="module")
def record():
    return check_paper(PAPER)


def test_nothing_has_drifted(record):
    assert record.problems == []


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("lemma-3.5", "reproduced"),
        ("lemma-3.6", "differs"),
        ("remark-3.7", "differs"),
        ("theorem-4.1", "refuted"),
    ],
)
def test_verdict(record, claim, verdict):
    assert record[claim].verdict == verdict


@pytest.mark.parametrize(
    ("claim", "name", "value", "decimals"),
    [
        ("lemma-3.5", "after", 4.39706698, 8),
        ("lemma-3.5", "before", 1.39706698, 8),
        ("lemma-3.5", "formula", 4.39706698, 8),
        ("lemma-3.6", "formula", 4.13429334, 8),
        ("lemma-3.6", "orbit", 4.35552990, 8),
        ("lemma-3.6", "repaired", 4.35552990, 8),
        ("theorem-4.1", "bound", 0.70921658, 8),
        ("theorem-4.1", "repaired_bound", 1.09556489, 8),
        ("theorem-4.1", "x3_min", 0.15628, 5),
        ("theorem-4.1", "x3_max", 0.16389, 5),
    ],
)
def test_value(record, claim, name, value, decimals):
    assert record[claim].computed[name] == pytest.approx(value, abs=0.5 * 10**-decimals)


def test_no_number_of_ours_passes_for_the_papers(record):
    assert all(claim.assumes and not claim.printed for claim in record.claims)


@pytest.mark.parametrize("claim", ["lemma-3.6", "remark-3.7"])
def test_the_repair_is_confirmed(record, claim):
    assert "shown symbolically" in record[claim].cause


def test_the_counterexample_meets_the_hypothesis(record):
    claim = record["theorem-4.1"]
    effort = claim.counterexample["parameters"]["E"]
    assert claim.computed["bound"] < effort < claim.computed["repaired_bound"]


def test_the_repaired_orbit_holds_where_no_parameter_is_one():
    checks = load_checks(PAPER)
    model = PAPER.model(file="comparison.yaml").with_parameters(a=1.3, b=0.6, mu=2, tau=0.7)
    cycle = checks.last_period(simulate(model, 30, rtol=1e-11).sample(0.05, both_sides=True))
    formula = checks.curve(model, checks.u_orbit(8, shifted=True), cycle.t)
    assert cycle["u"] == pytest.approx(formula, rel=1e-8)


def test_a_curve_that_closes_but_solves_nothing_is_rejected():
    assert not load_checks(PAPER).is_periodic_solution(PAPER.model(), "a/b + mu*(1 - t/tau)")


def test_the_young_are_those_born_and_not_yet_mature():
    model = PAPER.model().with_history({"x3": 2})
    r, w, tau1 = (model.parameters[name] for name in ("r", "w", "tau1"))
    solution, ages = simulate(model, 2, rtol=1e-11), np.linspace(0, tau1, 401)
    survivors = simpson(r * np.exp(-w * ages) * solution(2 - ages)[:, 2], x=ages)
    assert solution.final["x2"] == pytest.approx(survivors, rel=1e-8)


@pytest.mark.parametrize(
    ("claim", "name"), [("effort-threshold", "E"), ("stocking-threshold", "mu")]
)
def test_at_a_threshold_a_rare_predator_just_breaks_even(record, claim, name):
    # Maturation takes one period of the stocking, so only the mean of the growth rate counts.
    p = {"E": 0.8, "mu": 3, name: record[claim].computed[name]}
    start = (1 + p["mu"] + np.sqrt((1 + p["mu"]) ** 2 + 4 * p["mu"] / (np.e - 1))) / 2
    t = np.linspace(0, 1, 2001)
    prey = start * np.exp(t) / (1 - start + start * np.exp(t))
    feeding = simpson(1 - np.exp(-0.5 * prey), x=t)
    assert np.exp(-0.5) + feeding - 0.4 - p["E"] == pytest.approx(0, abs=1e-9)
