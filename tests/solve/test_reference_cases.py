"""Values from closed forms, from other solvers' manuals, or by the method of steps at 1e-12."""

import math

import pytest
from support import case

from lagcheck.solve import simulate

CASES = [
    ("gestation", {}, 30, [0.86854633343, 0.51915840983, 0.5557752793, 2.9730201522]),
    ("stocking", {}, 10, [1.2530488301, 0.29744119327]),
    ("maturation", {}, 10, [53.288029399, 2.4388569679, 1.5032752896]),
    ("food-chain", {}, 5, [1.6574699015, 1.2651580786, 0.41433158181]),
    ("jump-at-start", {}, 10, [19223 / 362880]),
    ("hoppensteadt-waltman", {}, 10, [0.06302089869]),
    ("vanishing-delay", {}, 5, [math.log(5), 0.2]),
    ("impulse-beside-breakpoint", {}, 10, [2]),
    ("delayed-dose", {}, 24, [20 * math.exp(-18), 24.530409387]),
    ("logistic", {}, 20, [0.99988673178]),
    ("logistic", {"tau": 0}, 2, [1 / (1 - math.exp(-2) / 6)]),
]


@pytest.mark.parametrize(("tolerances", "error"), [({"rtol": 1e-10}, 1e-9), ({}, 1e-7)])
@pytest.mark.parametrize(("name", "parameters", "until", "expected"), CASES)
def test_final_state(name, parameters, until, expected, tolerances, error):
    solution = simulate(case(name, **parameters), until, **tolerances)
    assert solution(until) == pytest.approx(expected, rel=error, abs=error)
