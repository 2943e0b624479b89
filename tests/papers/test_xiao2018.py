import math
import shutil

import numpy as np
import pytest
from support import ROOT, edit, shipped_record

from lagcheck.claims.checking import judge
from lagcheck.claims.claim import load_claims
from lagcheck.claims.paper import Paper
from lagcheck.claims.runs import Runs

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
    assert [hypothesis["role"] for hypothesis in claim.search["hypotheses"]] == ["needed"]


def test_in_the_counterexample_more_fishing_speeds_the_return(record):
    p = record["slower-when-open"].counterexample["parameters"]

    def growth(m):
        young = p["beta"] + p["delta1"] + p["q1"] * p["E"] * m
        adults = p["delta2"] + p["q2"] * p["E"] * m
        slopes = [[-young, p["alpha"]], [p["beta"], adults - 2 * p["alpha"] * p["beta"] / young]]
        return np.linalg.eigvals(slopes).max()

    assert growth(1.001 * p["m"]) < growth(p["m"]) < 0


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
