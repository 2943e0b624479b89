"""Against values computed apart from lagcheck, with scipy and sympy."""

import pytest
from support import ROOT

from lagcheck.claims.checking import check_paper
from lagcheck.claims.paper import Paper


@pytest.fixture(scope="module")
def record():
    return check_paper(Paper(ROOT / "papers/zhang2012"))


@pytest.mark.parametrize(
    ("claim", "verdict", "values"),
    [
        ("tax-range-a", "reproduced", {"sigma_max": 13 - 255 / 43.11}),
        ("tax-range-b", "reproduced", {"sigma_max": 101 / 27}),
        ("tax-from-roots", "reproduced", {}),
        ("equilibrium-a", "differs", {"x": 0.85911237, "y1": 0.42643352, "E": 5.64011675}),
        ("optimal-tax", "differs", {"sigma": 4.82867990, "y2": 0.67988470, "E": 3.49891007}),
        ("equilibrium-b", "differs", {"x": 0.88473520, "y1": 0.45936407, "y2": 0.51921080}),
        ("tau0", "differs", {"tau0": 0.9861006408, "omega": 0.7107945633}),
        ("stable-without-delay", "refuted", {"growth": 0.05166823, "omega": 1.36421894}),
        ("cycle-at-example", "supported", {"lyapunov": -0.02397166, "sigma_turn": 1.95506710}),
        ("theorem-3.3", "refuted", {"tau0": 2.03088084, "lyapunov": 0.02697713}),
        ("harvest-stabilises", "supported", {"tau0_unharvested": 0.62367404}),
    ],
)
def test_verdicts_and_values(record, claim, verdict, values):
    assert record[claim].verdict == verdict
    assert {name: record[claim].computed[name] for name in values} == pytest.approx(
        values, abs=1e-8
    )


def test_three_methods_give_one_critical_delay(record):
    computed = record["tau0"].computed
    assert computed["tau0_closed_form"] == pytest.approx(computed["tau0"], abs=1e-11)
    assert computed["tau0_simulated"] == pytest.approx(computed["tau0"], abs=1e-6)


def test_the_record_says_how_the_digits_agree(record):
    assert record["tax-range-a"].agreement["sigma_max"] == "cut off"
    assert record["tax-from-roots"].agreement["sigma1"] == "rounded inputs"
