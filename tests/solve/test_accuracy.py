import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw
from support import case, scalar, system

from lagcheck.model import parse_model
from lagcheck.solve import dop853, quadrature, simulate
from lagcheck.solve.program import compile_plan


def measured_order(model, exact, until, steps, inside):
    errors = []
    for step in steps:
        solution = simulate(model, until, rtol=0.9, atol=1e3, max_step=step)
        times = np.linspace(0, until, 997) if inside else np.array([until])
        errors.append(np.abs(solution(times)[:, 0] - exact(times)).max())
    return np.polyfit(np.log(steps), np.log(errors), 1)[0]


@pytest.mark.parametrize("inside", [False, True], ids=["at the end", "dense output"])
def test_order_eight_on_an_ode(inside):
    model = system({"x": "y", "y": "-x"}, {"x": 0, "y": 1})
    assert 7.5 < measured_order(model, np.sin, 20, [1, 0.7, 0.5, 0.35], inside) < 8.8


@pytest.mark.parametrize("inside", [False, True], ids=["at the end", "dense output"])
def test_order_eight_on_a_delay_equation(inside):
    model = scalar("-x(t - pi/2)", history="sin(t)")
    steps = [math.pi / k for k in (4, 6, 8, 12)]
    assert 7.5 < measured_order(model, np.sin, 20 * math.pi + 1, steps, inside) < 8.8


@pytest.mark.parametrize("theta", [0.2, 0.5, 1.0])
def test_the_dense_weights_integrate_polynomials(theta):
    weights = theta ** np.arange(8) @ dop853.W
    for power in range(7):
        assert weights @ dop853.C**power == pytest.approx(theta ** (power + 1) / (power + 1))


def test_the_kronrod_rule_has_degree_22():
    assert pytest.approx(2 / 23, rel=1e-13) == quadrature.WEIGHTS @ quadrature.NODES**22
    assert pytest.approx(0, abs=1e-14) == quadrature.ERROR_WEIGHTS @ quadrature.NODES**12


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10])
def test_the_error_between_steps_follows_the_tolerance(rtol):
    times = np.linspace(0, 10, 2001)
    solution = simulate(scalar("x*(1 - x)", history="0.01"), 10, rtol=rtol, atol=0)
    assert solution(times)[:, 0] == pytest.approx(1 / (1 + 99 * np.exp(-times)), rel=3 * rtol)


@given(a=st.floats(-0.3, 1), exponent=st.floats(-12, 0))
def test_an_exponential_solves_a_linear_equation_at_any_lag(a, exponent):
    tau = 10**exponent
    rate = float(lambertw(a * tau).real / tau)
    solution = simulate(scalar("a*x(t - tau)", "exp(k*t)", a=a, tau=tau, k=rate), 5)
    assert solution.final["x"] == pytest.approx(math.exp(5 * rate), rel=1e-7)


@pytest.mark.parametrize("tau", [1e-3, 1e-9, 1e-15, 1e-300])
def test_a_tiny_delay_takes_few_steps(tau):
    assert simulate(case("logistic", tau=tau), 20).steps < 100


@given(shift=st.floats(-1000, 1000))
def test_a_shift_in_time_changes_nothing(shift):
    more = "start: t0\nimpulses: [{every: 0.7, set: {x: 0.8*x}}]"
    model = scalar("x*(1 - x(t - 1.3))", "1 + (t - t0)/2", more, t0=0)
    shifted = simulate(model.with_parameters(t0=shift), shift + 10)
    assert shifted.final == pytest.approx(simulate(model, 10).final, rel=1e-7)


def test_the_pantograph_equation_matches_its_series():
    series = sum(3.0**k / math.factorial(k) / 2 ** (k * (k - 1) / 2) for k in range(30))
    assert simulate(scalar("x(t/2)"), 3).final["x"] == pytest.approx(series, rel=1e-8)


def test_a_delay_within_a_delay():
    model = scalar("1 + x(t - x(t - 1)/2) - (t - (t + 4)/2 + 5)", history="t + 5")
    assert simulate(model, 12).final["x"] == pytest.approx(17, rel=1e-8)


def test_a_ring_of_unequal_lags_keeps_its_exact_solution():
    lags = 1 + np.sqrt(np.arange(12)) / 7
    equations = {f"x{i}": f"-x{(i + 1) % 12}(t - {lag})*exp(-{lag})" for i, lag in enumerate(lags)}
    solution = simulate(system(equations, dict.fromkeys(equations, "exp(-t)")), 4)
    assert solution(4) == pytest.approx(np.full(12, math.exp(-4)), rel=1e-6)


def test_other_parameters_and_histories_compile_nothing():
    model = case("gestation")
    simulate(model, 1)
    compiled = compile_plan.cache_info().misses
    simulate(model.with_parameters(tau=0.3, r=1).with_history({"x": 0.7}), 1)
    assert compile_plan.cache_info().misses == compiled


@pytest.mark.parametrize("equation", ["-sqrt(x)", "x(t - 2)/2/(1 + x(t - 2)^9.65) - 10*x"])
def test_a_population_under_a_fractional_power_may_die_out(equation):
    assert simulate(scalar(equation), 200).final["x"] == pytest.approx(0, abs=1e-10)


def test_a_stiff_ode_takes_few_steps():
    robertson = system(
        {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"},
        {"a": 1, "b": 0, "c": 0},
    )
    solution = simulate(robertson, 1e5)
    # Robertson's reactions, with their widely published values at t = 40.
    assert solution(40) == pytest.approx([0.7158270687, 0.9185534765e-5, 0.2841637457], rel=1e-6)
    assert solution.steps < 5000


def test_a_stiff_ode_keeps_its_impulses_and_switches():
    model = parse_model("""
        equations: {fast: -1e9*(fast - slow), slow: 'where(t < 2.5, -fast, 0)'}
        history: {fast: 1, slow: 1}
        impulses: [{every: 1, set: {slow: 2*slow}}]
    """)
    assert simulate(model, 3.5).final["fast"] == pytest.approx(8 * math.exp(-2.5), rel=1e-6)
