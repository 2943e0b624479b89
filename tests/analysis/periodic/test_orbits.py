import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import case, scalar, system

from lagcheck.analysis.orbits import NoCycle, find_orbit
from lagcheck.errors import UnsupportedModel
from lagcheck.solve import simulate

CIRCLE = system({"x": "a*x*(1 - x^2 - y^2) - w*y", "y": "a*y*(1 - x^2 - y^2) + w*x"}, a=0.1, w=1)


def test_the_reference_orbit():
    orbit = find_orbit(case("gestation"))
    assert (orbit.period, orbit.min["x"], orbit.max["x"]) == pytest.approx(
        (10.51494066, 0.12103719, 2.1570208), abs=1e-8
    )
    assert orbit.multipliers[:2] == pytest.approx([1, 0.96051368], abs=1e-8)
    assert orbit.stable
    assert orbit.accuracy < 1e-9


@settings(max_examples=8)
@given(a=st.floats(0.01, 1), w=st.floats(0.5, 20))
def test_a_circle_has_its_exact_period_and_multiplier(a, w):
    orbit = find_orbit(CIRCLE.with_parameters(a=a, w=w))
    assert orbit.period == pytest.approx(2 * math.pi / w, rel=1e-9)
    assert orbit.multipliers[:2] == pytest.approx([1, math.exp(-4 * math.pi * a / w)], abs=1e-8)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-9])
def test_the_error_estimate_bounds_the_error(tolerance):
    orbit = find_orbit(CIRCLE, tolerance)
    radii = np.linalg.norm(orbit(np.linspace(0, orbit.period, 999)), axis=1)
    assert np.abs(radii - 1).max() <= orbit.error + 1e-14 < 10 * tolerance


@pytest.mark.parametrize(
    "model",
    [
        case("logistic", tau=4),
        scalar("x*(1 - integral(x(t - s), s, 0, 6)/6)", "0.5"),
        scalar("x*(1.27 - x(t - 1 - x/4))", "1.2"),
        scalar("2*x(t - 2)/(1 + x(t - 2)^8) - x", "0.5"),
        system({"x": "y", "y": "30*(1 - x^2)*y - x"}),
        case("stocking", E=0.5, tau1=1.37),
        scalar(
            "x*(1 - x(t - 0.3))",
            more="impulses: [{every: 2, set: {x: x/2}}, {every: 3, set: {x: x + x(t - 1)}}]",
        ),
    ],
    ids=[
        "deep trough",
        "distributed",
        "state-dependent",
        "two loops",
        "stiff",
        "impulses",
        "two rhythms",
    ],
)
def test_a_stable_orbit_is_where_a_long_simulation_ends(model):
    orbit = find_orbit(model)
    until = 120 * orbit.period
    run = simulate(model, until, rtol=1e-11, atol=1e-40)
    last = run(np.linspace(until - orbit.period, until, 200_001))
    assert orbit.stable
    assert last[0] == pytest.approx(last[-1], rel=1e-5)
    assert last.min(axis=0) == pytest.approx([*orbit.min.values()], rel=1e-4)
    assert last.max(axis=0) == pytest.approx([*orbit.max.values()], rel=1e-4)


@pytest.mark.parametrize(
    ("model", "periods"),
    [
        (case("gestation"), 250),
        (case("stocking"), 400),
        (scalar("x*(1.22 - x(t - 1 - x/4))", "1.2"), 170),
    ],
    ids=["constant", "impulses", "state-dependent"],
)
def test_a_multiplier_is_the_rate_at_which_a_simulation_closes_in(model, periods):
    orbit = find_orbit(model)
    run = simulate(model, (periods + 2) * orbit.period, rtol=1e-12)
    once_a_period = run(orbit.period * np.arange(periods, periods + 3))
    before, after = np.linalg.norm(np.diff(once_a_period, axis=0), axis=1)
    assert after / before == pytest.approx(abs(orbit.nontrivial_multipliers[0]), abs=2e-4)


def test_the_shortest_period_is_the_one_found():
    one_loop, two = (
        find_orbit(scalar("2*x(t - 2)/(1 + x(t - 2)^n) - x", "0.5", n=n)) for n in (7.3, 7.5)
    )
    assert one_loop.nontrivial_multipliers[0].real < -0.9
    assert two.period / one_loop.period == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("speed", [1e-7, 1e5])
def test_the_unit_of_time_does_not_matter(speed):
    # The history sits where the rate has no slope, which gives no hint of the time scale.
    model = scalar("r*x*(1 - x(t - 2/r))", "0.5", r=speed)
    assert find_orbit(model).period * speed == pytest.approx(
        find_orbit(case("logistic", tau=2)).period
    )


def test_an_ode_has_one_multiplier_for_each_state():
    orbit = find_orbit(scalar("x*(1 - x)", more="impulses: [{every: 1, set: {x: 0.7*x}}]"))
    assert orbit.multipliers == pytest.approx([1 / (0.7 * math.e)])


def test_the_predator_free_orbit_is_found_though_unstable():
    orbit = find_orbit(case("stocking").with_history({"x3": 0}))
    assert (orbit.min["x1"], orbit.max["x1"]) == pytest.approx((1.39706698, 4.39706698), abs=1e-8)
    assert (orbit.max["x3"], orbit.stable, orbit.accuracy) == (0, False, None)


def test_the_multiplier_of_a_fast_invader():
    model = scalar("40*x", "0", "impulses: [{every: 1, set: {x: x*exp(-39)}}]")
    assert find_orbit(model).multipliers[0] == pytest.approx(math.e, rel=1e-8)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (case("gestation", tau=0.8734), "settles at the equilibrium x = 0.88474"),
        (case("logistic", tau=4).with_history({"u": 1}), "settles at the equilibrium u = 1"),
        (scalar("2*x(t - 2)/(1 + x(t - 2)^9.65) - x", "0.5"), "chaotic"),
        (scalar("1"), "grows without bound"),
    ],
)
def test_where_there_is_no_cycle_it_says_what_there_is(model, reason):
    with pytest.raises(NoCycle, match=reason):
        find_orbit(model)


PULSES = "impulses: [{every: 1, set: {x: x + 1}}]"


@pytest.mark.parametrize(
    ("model", "kind"),
    [
        (scalar("t*sin(t) - x"), "depends on t"),
        (scalar("-x(t/2)"), "varies with t"),
        (scalar("where(x(t - 1) < 1, 1, -1)"), "a switch"),
        (scalar("-x(t - x)", more=PULSES), "impulses and a state-dependent"),
        (scalar("-integral(x(t - s^2), s, 0, 1)", more=PULSES), "impulses and a delay that is"),
        (
            scalar("-x", more="impulses: [{every: 1, set: {x: 1}}, {every: pi, set: {x: 0}}]"),
            "common multiple",
        ),
    ],
)
def test_kinds_that_are_not_covered_are_refused_by_name(model, kind):
    with pytest.raises(UnsupportedModel, match=kind):
        find_orbit(model)
