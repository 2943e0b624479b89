"""Orbits that have jumps, in the states or in the coefficients, under an integral over the past."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from lagcheck import parse_model, simulate
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.continuation.orbits import branch_from_orbit
from lagcheck.analysis.orbits import find_orbit, orbit_of_impulses
from lagcheck.analysis.periodic.newton import solve_orbit
from lagcheck.analysis.runs.course import Course, Trace

VACCINATION = parse_model("""
equations:
  S: mu - mu*S - b*S*I
  I: b*integral(exp(-mu*s)*S(t - s)*I(t - s), s, 0, tau)/tau - (mu + g)*I
parameters: {mu: 0.2, b: 3, g: 0.5, tau: 1.3, p: 0.3}
history: {S: 0.5, I: 0.1}
impulses: [{every: 1, set: {S: (1 - p)*S}}]
""")
FREE = VACCINATION.with_history({"I": 0})


def assert_ends_the_run(orbit, periods):
    times = orbit.period * np.array([0.13, 0.5, 0.91])
    run = simulate(orbit.model, (periods + 1) * orbit.period, rtol=1e-11)
    assert run(periods * orbit.period + times) == pytest.approx(orbit(times), rel=1e-7)


def next_generation_radius(model, terms=60):
    """R0 of the disease-free orbit, from the Fourier series of its closed form."""
    mu, b, g, tau, p = model.parameters.values()
    depth = p / (1 - (1 - p) * math.exp(-mu))
    k = np.arange(-terms, terms + 1)
    lags = np.subtract.outer(k, k)
    susceptible = (lags == 0) - depth * (1 - math.exp(-mu)) / (mu + 2j * np.pi * lags)
    rates = mu + 2j * np.pi * k
    gains = b / tau * (1 - np.exp(-rates * tau)) / rates / (rates + g)
    return np.abs(np.linalg.eigvals(gains[:, None] * susceptible)).max()


def test_the_endemic_orbit_is_where_the_run_ends():
    limit = limit_of(VACCINATION)
    assert limit.kind == "cycle"
    assert limit.orbit.stable
    assert_ends_the_run(limit.orbit, 150)


def test_an_absent_disease_grows_by_its_multiplier():
    orbit = find_orbit(FREE)
    run = simulate(FREE.with_history({"I": 1e-30}), 50, rtol=1e-11)
    assert orbit.max["S"] == pytest.approx((1 - math.exp(-0.2)) / (1 - 0.7 * math.exp(-0.2)))
    assert orbit.multipliers[0] == pytest.approx(run(50)[1] / run(49)[1], rel=1e-8)
    assert not orbit.stable


def test_the_disease_invades_where_its_reproduction_number_is_one():
    [event] = branch_from_orbit(find_orbit(FREE), "p", 0.3, 0.6).events
    expected = brentq(lambda p: next_generation_radius(FREE.with_parameters(p=p)) - 1, 0.3, 0.6)
    assert (event.kind, event.value) == ("branch point", pytest.approx(expected, rel=1e-6))


def test_an_integral_along_the_orbit_is_cut_at_the_jumps():
    orbit = find_orbit(FREE)
    window = FREE.expression("integral(S(t - s), s, 0, 1)")
    course = Course(Trace.of_orbit(orbit), window, 0, 1)
    mean = quad(lambda t: orbit(t)[0], 0, 1)[0]
    assert course([0.2, 0.7]) == pytest.approx([mean, mean], rel=1e-9)


def test_an_orbit_of_twice_the_period_and_the_unstable_one_of_the_period():
    model = parse_model("""
    equations: {x: "-x*integral(x(t - s), s, 0, 0.5)/10"}
    history: {x: 0.5}
    impulses: [{every: 1, set: {x: x*exp(2.3 - x)}}]
    """)
    orbit = find_orbit(model)
    assert orbit.multiple == 2
    run = simulate(model, 200, rtol=1e-11)
    assert sorted(run([199, 200])[:, 0]) == pytest.approx(sorted(orbit([1, 2])[:, 0]), rel=1e-7)
    assert orbit_of_impulses(model).multipliers[0].real < -1


@pytest.mark.parametrize(
    ("rate", "more"),
    [
        ("1 - x - integral(where(s < 0.4, 1, 0.3)*x(t - s), s, 0.1, 1.7)", "pulses"),
        ("1 - x - integral(x(u)^2, u, t - 0.7, t)", "pulses"),
        ("1 - x - integral(term(t - s)*x(t - s), s, 0, 1.3)/2", "terms"),
        ("1 - x - term*integral(x(t - s), s, 0, 0.45)", "terms"),
    ],
    ids=["a kernel that jumps", "over times", "terms inside", "terms outside"],
)
def test_other_integrals(rate, more):
    drivers = {
        "pulses": "impulses: [{every: 1, set: {x: x/2}}]",
        "terms": 'definitions: {term: "where(mod(t, 1) < 0.6, 1.5, 0.5)"}',
    }
    model = parse_model(f'equations: {{x: "{rate}"}}\nhistory: {{x: 0.5}}\n{drivers[more]}')
    assert_ends_the_run(find_orbit(model), 40)


def test_a_double_integral_is_a_single_one_with_the_kernels_convolved():
    text = 'equations: {x: "1 - x - %s"}\nhistory: {x: 0.5}\nimpulses: [{every: 1, set: {x: x/2}}]'
    single = find_orbit(parse_model(text % "integral(min(s, 1 - s)*x(t - s), s, 0, 1)"))
    model = parse_model(text % "integral(integral(x(t - s - u), u, 0, 0.5), s, 0, 0.5)")
    double = solve_orbit(replace(single, model=model), 1e-6)
    assert double([0.2, 1]) == pytest.approx(single([0.2, 1]), rel=1e-8)


@pytest.mark.parametrize(
    "more",
    [
        "definitions: {b: 2 + cos(2*pi*t)/2}\n"
        "impulses: [{every: 1, set: {S: 0.8*S, V: V + 0.2*S}}]",
        "definitions: {b: 2 + sin(2*pi*t)}",
        'definitions: {b: "where(mod(t, 1) < 0.6, 3, 1)"}',
    ],
    ids=["pulses", "seasons", "terms"],
)
def test_totals_that_hold_an_integral_keep_the_level_of_the_history(more):
    model = parse_model(
        """
equations:
  S: I + V - b*S*I
  E: b*S*I - integral(b(t - s)*S(t - s)*I(t - s), s, 0, 0.7)/0.7
  I: integral(b(t - s)*S(t - s)*I(t - s), s, 0, 0.7)/0.7 - I
  V: -V
history: {S: 0.7, E: 0.3, I: 0.2, V: 0}
"""
        + more
    )
    orbit = find_orbit(model)
    assert orbit(0.4).sum() == pytest.approx(1.2)
    assert orbit.stable
    assert orbit.accuracy < 1e-8
    assert_ends_the_run(orbit, 70)
