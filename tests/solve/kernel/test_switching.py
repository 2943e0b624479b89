"""Stiff models, as a user runs them: the solver changes its method by itself."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support import case, scalar, system

from lagcheck import errors
from lagcheck.model import parse_model
from lagcheck.solve import Grid, sample, simulate, sweep
from lagcheck.solve.methods import DOP853
from lagcheck.solve.runtime import workspace

EXPLICIT_ONLY = dataclasses.replace(DOP853, when_stiff=None)
ROBERTSON = system(
    {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - k*b^2", "c": "k*b^2"},
    {"a": 1, "b": 0, "c": 0},
    k=3e7,
)


def relatively(expected, share):
    return pytest.approx(expected, rel=share, abs=0)


def by_scipy(rates, start, times, atol):
    span = (0, times[-1])
    return solve_ivp(lambda _, y: rates(*y), span, start, "Radau", times, rtol=1e-8, atol=atol).y.T


def assert_is_the_cosine(solution, most_steps=1000):
    times = np.linspace(0, solution.until, 1001)
    assert solution(times)[:, 0] == relatively(2 + np.cos(times), 2e-7)
    assert solution.implicit_steps > 0
    assert solution.steps < most_steps


def test_a_stiff_ode_takes_few_steps():
    solution = simulate(ROBERTSON, 1e5)
    # Robertson's reactions, with their widely published values at t = 40.
    assert solution(40) == relatively([0.7158270687, 0.9185534765e-5, 0.2841637457], 1e-7)
    assert solution.steps < 500


def test_a_stiff_ode_keeps_its_impulses_and_switches():
    model = parse_model("""
        equations: {fast: -1e9*(fast - slow), slow: 'where(t < 2.5, -fast, 0)'}
        history: {fast: 1, slow: 1}
        impulses: [{every: 1, set: {slow: 2*slow}}]
    """)
    assert simulate(model, 3.5).final["fast"] == pytest.approx(8 * math.exp(-2.5), rel=1e-6)


def test_a_fast_prey_keeps_its_digits_in_a_deep_trough():
    model = system(
        {"x": "2000*x*(1 - x - y/(0.3 + x))", "y": "y*(x/(0.3 + x) - 0.4)"}, {"x": 1, "y": 1e-15}
    )

    def in_logarithms(u, v):
        x, y = math.exp(u), math.exp(v)
        return [2000 * (1 - x - y / (0.3 + x)), x / (0.3 + x) - 0.4]

    times = np.linspace(0, 94, 377)
    solution, right = simulate(model, 94), by_scipy(in_logarithms, np.log([1, 1e-15]), times, 1e-10)
    assert right.min() < -200
    assert solution(times) == relatively(np.exp(right), 1e-4)
    assert 0 < solution.implicit_steps < solution.steps


def test_a_virus_that_is_cleared_quickly_within_its_host():
    model = system(
        {"T": "1e4 - 0.01*T - 2e-7*T*V", "I": "2e-7*T*V - 0.7*I", "V": "1e5*I - 5e3*V"},
        {"T": 1e6, "I": 0, "V": 1e-3},
    )

    def rates(cells, infected, virus):
        new = 2e-7 * cells * virus
        return [1e4 - 0.01 * cells - new, new - 0.7 * infected, 1e5 * infected - 5e3 * virus]

    times, solution = np.linspace(1, 100, 34), simulate(model, 100)
    assert solution(times) == relatively(by_scipy(rates, [1e6, 0, 1e-3], times, 1e-20), 1e-6)
    assert solution.steps < 1500


TRACKING = scalar(
    "-k*(x - 2 - cos(t)) - sin(t) + b*k*(x(t - tau) - 2 - cos(t - tau))",
    "2 + cos(t)",
    k=1,
    b=0,
    tau=1,
)


@given(st.floats(4, 12), st.floats(-0.9, 0.9), st.floats(-7, 0.5))
def test_the_delayed_term_may_be_stiff_and_the_steps_longer_than_its_lag(speed, share, lag):
    model = TRACKING.with_parameters(k=10**speed, b=share, tau=10**lag)
    assert_is_the_cosine(simulate(model, 20), most_steps=3000)


def test_a_fast_rate_that_acts_only_through_a_short_delay():
    model = scalar("-1e6*(x(t - 1e-7) - 2 - cos(t - 1e-7)) - sin(t)", "2 + cos(t)")
    assert_is_the_cosine(simulate(model, 20))


def test_a_fast_rate_that_acts_through_a_state_dependent_delay():
    fast = "x - 2 - cos(t) + (x(t - x/3) - 2 - cos(t - (2 + cos(t))/3))/2"
    assert_is_the_cosine(simulate(scalar(f"-1e8*({fast}) - sin(t)", "2 + cos(t)"), 20))


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        ("integral(x(t - s), s, 0, 1)", "2 + sin(t) - sin(t - 1)"),
        ("integral(exp(-s)*x(t - s), s, 0, inf)", "2 + (cos(t) + sin(t))/2"),
        ("integral(sin(s)*x(t - s), s, 0, pi)", "4 + pi*sin(t)/2"),
    ],
)
def test_a_stiff_equation_with_a_kernel(integral, value):
    model = scalar(f"-1e7*(x - 2 - cos(t) - ({integral} - ({value}))/4) - sin(t)", "2 + cos(t)")
    assert_is_the_cosine(simulate(model, 20))


def test_the_echo_of_a_brief_event_is_not_stepped_over():
    """Each dose passes through two fast stages, and all of it arrives one delay later."""
    model = parse_model("""
        equations: {a: 1e6*(1 - a), b: 1e6*(a - b), c: 1e6*(b(t - 0.7) - 1)}
        history: {a: 1, b: 1, c: 1}
        impulses: [{at: [1, 2], set: {a: a + 1}}]
    """)
    assert simulate(model, 3)([1.5, 2.5, 3])[:, 2] == relatively([1, 2, 3], 1e-5)


def test_thresholds_fire_on_time_in_a_stiff_delay_equation():
    model = parse_model("""
        equations: {x: 1, y: 1e9*(x(t - 0.25) - y)}
        history: {x: t, y: t - 0.25}
        impulses: [{when: y > 1, set: {x: 0}}]
    """)
    times = [firing.time for firing in simulate(model, 4).firings]
    assert times == pytest.approx([1.25, 2.5, 3.75], rel=1e-7)


def test_the_explicit_method_comes_back_when_the_stiffness_ends():
    model = scalar("-where(5 < t < 400, 1, 1e8)*(x - 2 - cos(t)) - sin(t)", "3")
    solution = simulate(model, 405)
    assert_is_the_cosine(solution, most_steps=2500)
    # The 395 units of time in the middle would take a thousand of them.
    assert solution.implicit_steps < 250


def test_a_run_that_is_never_stiff_is_untouched_and_compiles_no_more(monkeypatch):
    monkeypatch.setattr(workspace, "compile_plan", None)
    model = case("gestation")
    solution = simulate(model, 3000)
    assert solution.implicit_steps == 0
    assert solution.final == simulate(model, 3000, method=EXPLICIT_ONLY).final


def test_the_first_stiff_run_a_later_one_a_table_and_a_sweep_agree_to_the_last_bit():
    model = system({"u": "k*(v(t - 1) - u)", "v": "v*(1 - u)"}, {"u": 1, "v": 0.5}, k=1e6)
    first, again = simulate(model, 30), simulate(model, 30)
    assert first.implicit_steps > 0
    assert (first.final, first.work) == (again.final, again.work)
    assert sample(model, 30).final == first.final
    points = Grid({"k": (1e6, 1, 2)})
    for threads in (1, 2):
        ends = sweep(model, points, 30, after=30, threads=threads)["v_max"]
        mild = simulate(model.with_parameters(k=1), 30)
        assert ends == relatively([first.final["v"], mild.final["v"]], 1e-14)


def test_work_counts_the_implicit_steps():
    model = TRACKING.with_parameters(k=1e8)
    short, long = (simulate(model, until).work for until in (2000, 8000))
    assert long == pytest.approx(4 * short, rel=0.15)
    with pytest.raises(errors.TooManySteps):
        simulate(model, 8000, max_work=short)


def test_a_stiff_run_that_blows_up_says_so():
    with pytest.raises(errors.BlowUp) as error:
        simulate(system({"x": "1e9*(y - x)", "y": "x*y"}), 2)
    assert error.value.time == pytest.approx(1, abs=1e-6)


def test_diffusion_among_many_patches():
    count, until = 60, 20.0
    names = [f"x{i}" for i in range(count)]
    rates = {
        x: f"1e4*({names[i - 1]} - 2*{x} + {names[(i + 1) % count]}) - {x}"
        for i, x in enumerate(names)
    }
    wave = np.cos(2 * np.pi * np.arange(count) / count)
    solution = simulate(system(rates, dict(zip(names, (2 + wave).tolist(), strict=True))), until)
    for time in (0.02, until):
        mixed = math.exp(-4e4 * math.sin(math.pi / count) ** 2 * time)
        assert solution(time) == relatively((2 + mixed * wave) * math.exp(-time), 1e-7)
    assert solution.steps < 1000


FAST_FOOD = system(
    {"x": "k*(x*(1 - x) - a*x*y/(K + x))", "j": "x(t - 1)*y(t - 1) - k*j", "y": "k*j - d*y"},
    {"x": 0.5, "j": 0, "y": 1},
    **dict.fromkeys(["k", "a", "K", "d"], 1),
)


@example(5, [0, 0, -1], 2)
@given(st.floats(2, 7), st.lists(st.floats(-2, 1), min_size=3, max_size=3), st.integers(1, 9))
def test_populations_stay_positive(speed, decades, digits):
    numbers = dict(zip(["k", "a", "K", "d"], 10.0 ** np.array([speed, *decades]), strict=True))
    run = simulate(FAST_FOOD.with_parameters(numbers), 30, rtol=10.0**-digits, through_troughs=True)
    assert run(np.union1d(run.mesh, np.linspace(0, run.until, 4001))).min() >= 0
