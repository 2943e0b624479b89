"""Liu, Zhang and Huang (2013), against values computed apart from lagcheck."""

import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import lambertw
from support import shipped_record

from lagcheck.claims.evidence import the_equilibrium
from lagcheck.claims.paper import load_paper
from lagcheck.claims.runs import Runs

FOLDER = Path(__file__).parents[2] / "papers" / "liu2013"
SURVIVAL = math.exp(-0.2 * math.e)


def prey_growth(y, tau):
    """The real root of root + a1*y/k1 = r1*exp(-(root + d)*tau), in closed form."""
    eaten = 0.5 * y / 2
    return lambertw(12 * tau * math.exp((eaten - 0.2) * tau)).real / tau - eaten


@pytest.fixture(scope="module")
def paper():
    return load_paper(FOLDER)


@pytest.fixture(scope="module")
def record():
    return shipped_record("liu2013")


def test_nothing_has_drifted(record):
    assert record.problems == []


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("equilibrium", "reproduced"),
        ("theorem-3-applies", "supported"),
        ("theorem-8-applies", "refuted"),
        ("theorem-5", "refuted"),
        ("theorem-6", "refuted"),
    ],
)
def test_verdicts(record, claim, verdict):
    assert record[claim].verdict == verdict


@pytest.mark.parametrize(
    ("claim", "name", "value", "decimals"),
    [
        ("equilibrium", "x1", 141.54536888, 8),
        ("equilibrium", "x2", 5.62520237, 8),
        ("equilibrium", "y", 3.31260118, 8),
        ("delay-range", "shortest", 2.718280, 6),
        ("delay-range", "longest", 2.718290, 6),
        ("all-equilibria", "x1", 600 * SURVIVAL * (1 - SURVIVAL), 8),
        ("all-equilibria", "x2", 10 * SURVIVAL, 8),
        ("theorem-2", "R1", 155.04167, 5),
        ("theorem-2", "R2", 78.02083, 5),
        ("theorem-8-applies", "left1", 8.16746, 5),
        ("theorem-8-applies", "right1", 7.95024, 5),
        ("theorem-8-applies", "left2", 27.86983, 5),
        ("theorem-8-applies", "right2", 78.02083, 5),
        ("example-stable", "growth", -0.2, 8),
        ("theorem-5", "P1_constant", 0.75935658, 8),
        ("theorem-5", "P0_constant", 0.79742296, 8),
        ("theorem-5", "P1", prey_growth(0.5, math.e - (math.e - 1) * math.exp(-0.5)), 8),
        ("theorem-5", "P0", prey_growth(0, 1), 8),
        ("theorem-5a", "growth", prey_growth(0, 1), 8),
        ("theorem-6", "x2", 2.54138127, 8),
        ("theorem-6", "growth", 0.09055524, 8),
        ("theorem-6", "omega", 0.18828471, 8),
    ],
)
def test_values(record, claim, name, value, decimals):
    assert record[claim].computed[name] == pytest.approx(value, abs=0.5 * 10**-decimals)


@pytest.mark.parametrize("claim", ["characteristic-prey-free", "characteristic-positive"])
def test_wrong_formulas_come_with_their_corrections(record, claim):
    assert record[claim].cause
    assert all(wrong["has"] != wrong["should"] for wrong in record[claim].corrections)
    assert len(record[claim].corrections) in (2, 6)


def test_leading_roots_of_the_example(paper):
    expected = [-0.2, -0.24374208 + 2.25190191j, -0.24374208 - 2.25190191j]
    assert the_equilibrium(paper.model()).roots[:3] == pytest.approx(expected, abs=1e-8)


def test_counterexample_to_theorem_6_outlasts_a_short_delay(paper):
    equilibrium = the_equilibrium(paper.model("cycling").with_parameters(tau0=0.01))
    assert equilibrium.roots[0].real > 0


def test_invasion_meets_h3_and_h4(paper):
    run = Runs(paper)["invasion"]
    assert run["x1"][0] == pytest.approx(60 * (1 - SURVIVAL) * run["x2"][0], rel=1e-9)
    delay = math.e - (math.e - 1) * np.exp(-(run["x1"] + run["x2"] + run["y"]))
    assert np.all(np.diff(run.t - delay) > 0)


@pytest.mark.parametrize("claim", ["theorem-5", "theorem-6", "theorem-8-applies"])
def test_certified(record, claim):
    assert record[claim].certified


def test_the_search_finds_its_own_counterexample_to_theorem_6(record):
    p = SimpleNamespace(**record["theorem-6"].search["counterexample"]["parameters"])
    v = p.r2 - p.q * p.E
    x = np.roots(
        [p.b, p.b * p.k1 + p.a1 * v / p.a2 - p.r1, p.a1 * v * p.k2 / p.a2 - p.r1 * p.k1]
    ).max()
    trace = -p.b * x + p.a1 * x * v * (x + p.k2) / p.a2 / (x + p.k1) ** 2 - v
    assert p.tau0 == p.taum == 0 < min(v, x, trace)


def test_the_young_go_negative_under_the_strictest_reading_of_the_hypotheses():
    """By Euler's method, with (H2) read as a delay that rises in time."""
    step, past = 1e-4, 7000
    x2 = np.full(past + 40_001, 0.2)
    x1, y, delays, young = 1 - math.exp(-0.2 * 0.7), 0.2, [], []
    for k in range(past, len(x2) - 1):
        tau = 0.7 - 0.5 * math.exp(-(x1 + x2[k] + y))
        matured = math.exp(-0.2 * tau) * x2[k - round(tau / step)]
        x2[k + 1] = x2[k] + step * (matured - 0.2 * x2[k] ** 2 - 0.5 * y * x2[k] / (x2[k] + 0.1))
        x1 += step * (x2[k] - 0.2 * x1 - matured)
        y += step * y * (2 - 0.2 * y / (x2[k] + 1))
        delays.append(tau)
        young.append(x1)
    assert 0 <= np.diff(delays).min() <= np.diff(delays).max() < step
    run = Runs(load_paper(FOLDER))["draining"]
    assert min(young) == pytest.approx(run["x1"].min(), rel=0.01)
    assert min(young) < -0.005


def test_the_counterexample_to_theorem_4_has_two_equilibria_that_meet_27(record):
    p = SimpleNamespace(**record["theorem-4"].counterexample["parameters"])
    v, gain = p.r2 - p.q * p.E, p.r1 * math.exp(-p.d * p.tau0)
    x = np.roots([p.b, p.b * p.k1 + p.a1 * v / p.a2 - gain, p.a1 * v * p.k2 / p.a2 - gain * p.k1])
    assert np.isreal(x).all()
    assert np.all(x > 0)
    assert np.all(1 + p.a1 * p.d * v * (p.k1 - p.k2) / (p.a2 * (x + p.k1) ** 2) > 0)
