"""The cycles of maps and their multipliers, against closed forms and finite differences."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagcheck import find_orbit, parse_model, simulate
from lagcheck.analysis.orbits import NoCycle, Settles, orbit_of_impulses
from lagcheck.analysis.periodic.maps import solve_cycle, with_least_period
from lagcheck.analysis.periodic.maps.seasons import seasons_of
from lagcheck.errors import NumericalError, UnsupportedModel

LOGISTIC = parse_model("{next: {x: r*x*(1 - x/K)}, parameters: {r: 3.2, K: 1}, history: {x: K/5}}")


def map_of(rules, history="x: 0.5", more=""):
    return parse_model(f"{{next: {{{rules}}}, history: {{{history}}}, {more}}}")


@given(st.floats(3.01, 4), st.integers(-12, 12))
def test_the_logistic_two_cycle_in_any_units(r, decades):
    size, root = 10.0**decades, math.sqrt((r + 1) * (r - 3))
    points = size * (r + 1 + np.array([[-root], [root]])) / (2 * r)
    cycle = solve_cycle(LOGISTIC.with_parameters(r=r, K=size), 1.003 * points)
    assert cycle.points == pytest.approx(points, rel=1e-11, abs=0)
    assert cycle.multipliers == pytest.approx([4 + 2 * r - r**2], abs=1e-9)
    assert cycle.stable == (r < 1 + math.sqrt(6))


@pytest.mark.parametrize(("r", "period"), [(3.001, 2), (3.5, 4), (3.566, 16), (3.74, 5), (3.83, 3)])
def test_the_least_period(r, period):
    assert find_orbit(LOGISTIC.with_parameters(r=r)).period == period


def test_a_cycle_gone_round_twice_is_cut_down():
    twice = solve_cycle(LOGISTIC, [[0.51], [0.8], [0.52], [0.79]])
    assert (twice.period, with_least_period(twice).period) == (4, 2)


def test_a_long_unstable_cycle():
    """At r = 4 the map doubles an angle, so each cycle of period k has the multiplier ±2^k."""
    period = 300
    turns = [pow(2, k, 2**period - 1) * (2**period // 5 + 12345) for k in range(period)]
    points = np.array(
        [[math.sin(math.pi * (k % (2**period - 1) / (2**period - 1))) ** 2] for k in turns]
    )
    cycle = solve_cycle(LOGISTIC.with_parameters(r=4), points * (1 + 1e-9))
    assert cycle.points == pytest.approx(points, rel=1e-9)
    assert math.log2(abs(cycle.multipliers[0])) == pytest.approx(period)


def test_the_multipliers_with_a_lag_are_those_of_the_system_without():
    lagged = find_orbit(map_of("x: x*exp(2.6*(1 - 0.9*x - 0.1*x(t - 2)))"))

    def round_trip(z):
        for _ in range(int(lagged.period)):
            z = np.array([z[0] * np.exp(2.6 * (1 - 0.9 * z[0] - 0.1 * z[2])), z[0], z[1]])
        return z

    start = lagged([0, -1, -2])[:, 0]
    assert round_trip(start) == pytest.approx(start, rel=1e-12)
    slopes = np.array([round_trip(start + 1e-30j * way).imag / 1e-30 for way in np.eye(3)])
    assert np.sort_complex(lagged.multipliers) == pytest.approx(
        np.sort_complex(np.linalg.eigvals(slopes))
    )


def test_an_absent_species_has_its_own_multiplier():
    """The mean of a Ricker cycle is 1, so a rare rival gains 0.5 - 0.2 in each step."""
    cycle = find_orbit(map_of("x: x*exp(2.3*(1 - x) - y), y: y*exp(0.5 - x/5)", "x: 0.5, y: 0"))
    assert cycle.multipliers_of(np.array([False, True])) == pytest.approx([math.exp(0.6)])
    assert not cycle.stable


@pytest.mark.parametrize(
    ("rate", "start", "period"),
    [
        ("3 + (-1)^t", 0, 2),
        ("3 + cos(2*pi*t/2.5)", 3, 5),
        ("where(mod(t, 3) < 1, 5, 1.5)", 1, 3),
        ("where(t < 700, 1.1, 3 + cos(pi*t/2))", 1, 4),
    ],
)
def test_a_cycle_of_periodic_coefficients_keeps_step_with_them(rate, start, period):
    model = map_of(f'x: "({rate})*x/(1 + x)"', more=f"start: {start}")
    cycle, run = find_orbit(model), simulate(model, 1000)
    assert (seasons_of(model).period, cycle.period, cycle.multiple) == (period, period, 1)
    assert cycle(np.arange(990, 1001) - start) == pytest.approx(run(np.arange(990, 1001)))
    assert cycle.multipliers == pytest.approx([1 / np.prod(1 + cycle.points)])


def test_the_cycle_of_the_seasons_is_found_when_it_is_unstable():
    model = map_of("x: x*exp(2.3 + cos(2*pi*t/3)/20 - x)")
    cycle = orbit_of_impulses(model)
    assert (find_orbit(model).period, cycle.period, cycle.stable) == (6, 3, False)
    assert cycle.points.mean() == pytest.approx(2.3)


def test_what_has_no_cycle_says_why():
    with pytest.raises(Settles, match=r"x = 0\.6\b"):
        find_orbit(LOGISTIC.with_parameters(r=2.5))
    with pytest.raises(NoCycle, match="never repeats"):
        find_orbit(LOGISTIC.with_parameters(r=3.9))
    with pytest.raises(NumericalError, match="no cycle of period 1"):
        solve_cycle(map_of("x: x^2 + 1"), [[0.3]])
    with pytest.raises(UnsupportedModel, match="do not repeat"):
        solve_cycle(map_of("x: x/2 + sin(t)"), [[0.3]])
