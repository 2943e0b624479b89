"""The implicit method by itself. tests/solve/kernel/test_switching.py has the stiff models."""

from contextlib import suppress

import numpy as np
import pytest
from support import case, scalar, system

from lagcheck import parse_model
from lagcheck.errors import InputWarning, SolverError, Underflow
from lagcheck.solve import simulate
from lagcheck.solve.methods import RADAU

OSCILLATOR = system({"x": "y", "y": "-x"}, {"x": 0, "y": 1})


def measured_order(model, steps, times_of):
    """From runs at fixed steps, whose first state is sin(t)."""
    misses = []
    for step in steps:
        solution = simulate(model, 40, rtol=0.9, atol=1e3, max_step=step, method=RADAU)
        times = times_of(solution)
        misses.append(np.abs(solution(times)[:, 0] - np.sin(times)).max())
    return np.polyfit(np.log(steps), np.log(misses), 1)[0]


def everywhere(solution):
    return np.linspace(0, solution.until, 3989)


def test_the_order_is_nine_at_the_ends_of_an_odes_steps_and_six_inside_them():
    steps = [1.6, 0.8, 0.4]
    assert measured_order(OSCILLATOR, steps, lambda s: s.mesh) == pytest.approx(9, abs=0.3)
    assert measured_order(OSCILLATOR, steps, everywhere) == pytest.approx(6, abs=0.3)


@pytest.mark.parametrize("lag", [1.3, 0.03], ids=["steps within the delay", "longer steps"])
def test_the_order_is_six_on_a_delay_equation(lag):
    model = scalar("cos(t) - x(t - tau) + sin(t - tau)", "sin(t)", tau=lag)
    assert measured_order(model, [0.6, 0.3, 0.15], everywhere) == pytest.approx(6, abs=0.4)


@pytest.mark.parametrize("name", ["stocking", "maturation", "food-chain", "vanishing-delay"])
def test_it_has_impulses_varying_delays_integrals_and_short_delays(name):
    model = case(name)
    assert simulate(model, 5, method=RADAU)(5) == pytest.approx(simulate(model, 5)(5), rel=1e-6)


@pytest.mark.parametrize(
    "term",
    [
        "X^p + p^X + sqrt(X)/(1 + X) + exp(X)*log(1 + X) + tanh(X) + max(X^2, 1)",
        "p*X*integral(X*exp(-s^2), s, 0, X)",
    ],
)
def test_the_jacobian_is_right_or_the_steps_would_be_short(term):
    """The fast term vanishes on the solution 2 + sin(t), and alone decides Newton's matrix."""
    fast = f"({term.replace('X', 'x')}) - ({term.replace('X', '(2 + sin(t))')})"
    model = scalar(f"cos(t) - 1e7*({fast})", "2 + sin(t)", p=1.5)
    solution = simulate(model, 10, method=RADAU)
    times = everywhere(solution)
    assert solution(times)[:, 0] == pytest.approx(2 + np.sin(times), rel=1e-7)
    assert solution.steps + solution.rejected < 150


MEASLES = """
equations: {S: mu - beta*S*I - mu*S, I: beta*S*I - (gamma + mu)*I}
parameters: {mu: 4e-6, beta: 30, gamma: 2}
history: {S: 0.7, I: 0.002}
"""


def test_long_implicit_steps_do_not_keep_a_population_from_coming_back():
    model = parse_model(MEASLES)
    with pytest.raises(Underflow):
        simulate(model, 1e5)
    run = simulate(model, 1e7, through_troughs=True)
    assert run.implicit_steps > 0
    assert run.final["I"] == pytest.approx(4e-6 * (30 / (2 + 4e-6) - 1) / 30, rel=1e-6)


def test_nor_do_they_hide_a_return_from_below_the_callers_atol():
    # Below atol a state may change its sign, so the run may also fail once it is back.
    with pytest.warns(InputWarning, match="comes back"), suppress(SolverError):
        simulate(parse_model(MEASLES), 1e6, atol=1e-12, method=RADAU)
