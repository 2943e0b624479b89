import math
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import ROOT, edit, shipped_record

from lagcheck.claims.judging import judge
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.stored_runs import Runs

FOLDER = ROOT / "papers/xiao2018"


@pytest.fixture(scope="module")
def record():
    return shipped_record("xiao2018")


def test_every_number_is_reproduced(record):
    assert record.problems == []
    assert {claim.verdict for claim in record.claims if claim.printed} == {"reproduced"}
    assert record["m-star"].computed["m"] == pytest.approx((math.sqrt(17) - 3) / 2, abs=1e-12)
    assert record["birth-threshold"].computed["alpha"] == pytest.approx(15 / 4, abs=1e-12)


@pytest.mark.parametrize("number", ["2.1", "2.2", "3.1", "3.2", "4.1", "4.2"])
def test_each_theorem_survives_and_needs_its_hypothesis(record, number):
    claim = record[f"theorem-{number}"]
    assert claim.verdict == "supported"
    assert claim.search["cases"] >= (1000 if number < "3" else 200)
    roles = [each["role"] for each in claim.search["hypotheses"] if "alpha" in each["text"]]
    assert roles == ["needed"]


def test_in_the_counterexample_more_fishing_speeds_the_return(record):
    p = record["slower-when-open"].counterexample["parameters"]

    def growth(m):
        young = p["beta"] + p["delta1"] + p["q1"] * p["E"] * m
        adults = p["delta2"] + p["q2"] * p["E"] * m
        slopes = [[-young, p["alpha"]], [p["beta"], adults - 2 * p["alpha"] * p["beta"] / young]]
        return np.linalg.eigvals(slopes).max()

    assert growth(1.001 * p["m"]) < growth(p["m"]) < 0


@pytest.mark.parametrize(("m", "name"), [(0.01, "time"), (0.2, "time_wider")])
def test_the_times_to_settle_are_those_of_another_solver(record, m, name):
    young, adults = 0.6 + 2 * m, 0.1 + 2 * m
    rest = (2 / young - adults) * np.array([4 / young, 1])

    def rates(_, x):
        return [4 * x[1] - young * x[0], 0.5 * x[0] - adults * x[1] - x[1] ** 2]

    def leaves_the_band(_, x):
        return np.abs(x / rest - 1).max() - 0.01

    run = solve_ivp(rates, (0, 60), [1, 1], events=leaves_the_band, rtol=1e-10, atol=1e-12)
    assert record["slower-when-open"].computed[name] == pytest.approx(run.t_events[0][-1], abs=2e-3)


def test_in_the_papers_own_example_the_stock_does_take_longer():
    paper = Paper(FOLDER)
    [claim] = [claim for claim, _ in load_claims(paper) if claim.id == "slower-when-open"]
    example = replace(claim, model=paper.model("middle").with_parameters(m=0.01), theorem=None)
    assert judge(example, paper, Runs(paper)).verdict == "supported"


def test_the_one_wrong_formula_is_a_sign(record):
    [claim] = [claim for claim in record.claims if claim.verdict == "differs"]
    [wrong] = claim.corrections
    assert (claim.id, wrong["has"]) == ("lyapunov-step", f"- {wrong['should']}")


def test_the_best_yield_is_the_top_of_a_fine_grid(record):
    m = np.linspace(0, 0.56, 560_001)
    catch = m * (4 / (2 + m) - 1 - m) * (1 + 4 / (2 + m))
    assert record["best-yield"].computed["m"] == pytest.approx(m[catch.argmax()], abs=1e-6)
    assert record["best-yield"].computed["yield"] == pytest.approx(catch.max(), abs=1e-10)


def test_a_changed_sign_breaks_the_numbers_the_formulas_and_the_theorems(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "xiao2018")
    edit(folder / "model.yaml", "- q2*E*m*x2", "+ q2*E*m*x2")
    paper = Paper(folder)
    claims = {claim.id: (claim, expected) for claim, expected in load_claims(paper)}
    for name in ("equilibrium", "m-star", "equilibrium-formula", "density-slopes", "theorem-2.1"):
        claim, expected = claims[name]
        assert judge(claim, paper, Runs(paper)).verdict != expected.verdict, name
