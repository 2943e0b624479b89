"""Cycles of impulses at a threshold, against closed forms and against the return map of runs."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from lagcheck import parse_model, simulate
from lagcheck.analysis.orbits import NoCycle, find_orbit, simplest_cycle
from lagcheck.errors import UnsupportedModel

LOGISTIC = parse_model("""
equations: {x: r*x*(1 - x/K)}
parameters: {r: 1, K: 1, h: 0.5, p: 0.5}
history: {x: K/100}
impulses: [{when: x > h*K, set: {x: (1 - p)*x}}]
""")
PEST = parse_model("""
equations: {x: x*(1 - x/10 - y), y: y*(0.3*x - 0.5)}
parameters: {h: 1.5, p: 0.5, q: 0.2, released: 0.5}
history: {x: 1, y: 0.5}
impulses: [{when: x > h, set: {x: (1 - p)*x, y: (1 - q)*y + released}}]
""")
# A clock that applies Ricker's map to y, and that runs at a speed which depends on y.
RICKER = parse_model("""
equations: {x: 1 + y, y: 0}
parameters: {r: 2.2}
history: {x: 0, y: 0.7}
impulses: [{when: x > 1, set: {x: 0, y: y*exp(r*(1 - y))}}]
""")


def delayed(rate, when="x > 0.6", jump="x/2", tau=0.7):
    return parse_model(f"""
    equations: {{x: "{rate}"}}
    definitions: {{tau: {tau}}}
    history: {{x: 0.3}}
    impulses: [{{when: "{when}", set: {{x: "{jump}"}}}}]
    """)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.floats(-3, 3), st.floats(-6, 9), st.floats(0.1, 0.95), st.floats(0.05, 0.95))
def test_the_logistic_cycle_has_its_closed_form_in_any_units(log_r, log_size, h, p):
    r, size, low = 10**log_r, 10**log_size, (1 - p) * h
    orbit = find_orbit(LOGISTIC.with_parameters(r=r, K=size, h=h, p=p))
    assert orbit.period == pytest.approx(math.log(h * (1 - low) / (low * (1 - h))) / r, rel=1e-8)
    assert (orbit.min["x"], orbit.max["x"]) == pytest.approx((low * size, h * size), rel=1e-8)
    assert orbit.order == 1
    assert orbit.stable
    assert orbit.multipliers == pytest.approx([1], abs=1e-7)


def test_the_multiplier_is_that_of_the_analogue_of_poincares_criterion():
    orbit = find_orbit(PEST)
    before, after = orbit(0.0), orbit(1e-11 * orbit.period)

    def pest_rate(x, y):
        return x * (1 - x / 10 - y)

    def divergence(t):
        x, y = orbit(t)
        return 1 - x / 5 - y + 0.3 * x - 0.5

    at_the_jump = 0.8 * pest_rate(*after) / pest_rate(*before)
    expected = at_the_jump * math.exp(quad(divergence, 0, orbit.period)[0])
    assert orbit.nontrivial_multipliers == pytest.approx([expected], rel=1e-7)
    assert orbit.accuracy < 1e-8


def test_the_multiplier_is_the_slope_of_the_return_map():
    orbit = find_orbit(PEST)
    x, y = orbit(1e-11 * orbit.period)

    def next_y(start):
        run = simulate(PEST.with_history({"x": x, "y": start}), 1.5 * orbit.period, rtol=1e-12)
        return 0.8 * run(run.firings[0].time)[1] + 0.5

    slope = (next_y(y + 1e-4) - next_y(y - 1e-4)) / 2e-4
    assert orbit.nontrivial_multipliers == pytest.approx([slope], rel=1e-5)


def test_an_absent_predator_has_the_multiplier_of_its_growth_and_its_loss():
    orbit = find_orbit(PEST.with_parameters(released=0))
    growth = quad(lambda t: 0.3 * orbit(t)[0] - 0.5, 0, orbit.period)[0]
    assert orbit.max["y"] == 0
    assert orbit.nontrivial_multipliers == pytest.approx([0.8 * math.exp(growth)], rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        delayed("x*(1 - x(t - tau))"),
        delayed("x*(1 - x(t - tau))", tau=2.1),
        delayed("x*(1 - x(t - tau)/2 - x(t - 2*tau)/2)"),
        delayed("x*(1 - x)", jump="x - 0.6*x(t - tau)"),
        delayed("x*(1 - x)", when="x + x(t - tau) > 1.1", tau=0.3),
        delayed("x*(1 - integral(exp(-s)*x(t - s)^2, s, 0.2, tau))", tau=1.9),
        delayed("x*(1 - integral(exp(-s^2)*x(t - s), s, 0, inf))"),
    ],
    ids=[
        "short",
        "long",
        "two delays",
        "in the jump",
        "in the condition",
        "distributed",
        "endless",
    ],
)
def test_with_a_delay_the_times_between_firings_settle_as_the_multipliers_say(model):
    orbit = find_orbit(model)
    run = simulate(model, 40 * orbit.period, rtol=1e-12)
    errors = np.diff([firing.time for firing in run.firings]) - orbit.period
    assert orbit.order == 1
    assert orbit.accuracy < 1e-7
    assert abs(errors[-1]) < 1e-8
    # A sum of powers of the multipliers is annulled by the polynomial that has them as its roots.
    small = errors[np.argmax(np.abs(errors) < 1e-4) :]
    rest = np.convolve(small, np.poly(orbit.nontrivial_multipliers[:4]).real, "valid")
    assert np.abs(rest[0]) < 1e-3 * np.abs(small[:5]).max() + 1e-11


def test_a_cycle_of_order_two_and_the_unstable_one_of_order_one():
    orbit = find_orbit(RICKER)
    low, high = orbit.min["y"], orbit.max["y"]
    assert orbit.order == 2
    assert orbit.stable
    assert (low + high, low * math.exp(2.2 * (1 - low))) == pytest.approx((2, high))
    assert orbit.period == pytest.approx(1 / (1 + low) + 1 / (1 + high))
    assert orbit.nontrivial_multipliers == pytest.approx([(1 - 2.2 * low) * (1 - 2.2 * high)])
    simplest = simplest_cycle(RICKER)
    assert (simplest.order, simplest.stable) == (1, False)
    assert simplest.nontrivial_multipliers == pytest.approx([-1.2])


def test_two_thresholds_take_turns():
    orbit = find_orbit(
        parse_model("""
        equations: {x: u - x, u: 0}
        history: {x: 0.5, u: 1}
        impulses: [{when: x > 0.8, set: {u: 0}}, {when: x < 0.4, set: {u: 1}}]
        """)
    )
    assert sorted(np.diff(orbit.firing_times, append=orbit.period)) == pytest.approx(np.log([2, 3]))
    assert orbit.stable


def test_one_jump_sets_off_another():
    orbit = find_orbit(
        parse_model("""
        equations: {x: 1, y: -y}
        history: {x: 0, y: 1}
        impulses: [{when: x > 1, set: {x: -1}}, {when: x < -0.5, set: {y: y + 1}}]
        """)
    )
    assert (orbit.period, orbit.max["y"]) == pytest.approx((2, 1 / (1 - math.exp(-2))))
    assert orbit.nontrivial_multipliers == pytest.approx([math.exp(-2)])


def test_a_total_that_the_jump_keeps_adds_a_trivial_multiplier():
    orbit = find_orbit(
        parse_model("""
        equations: {S: R, R: -R}
        history: {S: 1, R: 2}
        impulses: [{when: S > 2, set: {S: S/2, R: R + S/2}}]
        """)
    )
    assert (orbit.period, orbit.max["R"]) == pytest.approx((math.log(2), 2))
    assert orbit.multipliers == pytest.approx([1, 1], abs=1e-4)  # a double one scatters
    assert orbit.accuracy < 1e-8
    assert orbit.stable


def test_a_threshold_beside_a_periodic_impulse():
    orbit = find_orbit(
        parse_model("""
        equations: {x: 1 - x}
        history: {x: 0}
        impulses: [{every: 1, set: {x: x/10}}, {when: x > 0.5, set: {x: 0.2}}]
        """)
    )
    # Between the jumps 1 - x decays, and the firing multiplies it by 8/5.
    slope = 0.1 * 1.6 / math.e
    start = (0.1 - slope) / (1 - slope)
    assert orbit.firing_times == pytest.approx([math.log(2 * (1 - start))])
    assert orbit.multipliers == pytest.approx([slope])


def test_a_firing_that_a_delayed_jump_sets_off_is_named():
    model = parse_model("""
    equations: {x: 1}
    history: {x: 0.6}
    impulses: [{when: x(t - 0.3) < 0.5, set: {x: x + 0.1}}, {when: x > 2, set: {x: 0}}]
    """)
    with pytest.raises(NoCycle, match="a delayed jump sets off"):
        find_orbit(model)


def test_a_cycle_that_keeps_below_the_threshold_has_no_firing():
    model = delayed("x*(1 - x(t - tau))", when="x > 5", tau=1.8)
    assert find_orbit(model).order == 0
    with pytest.raises(NoCycle, match="keeps off the thresholds"):
        simplest_cycle(model)


@pytest.mark.parametrize(
    ("model", "kind"),
    [
        (delayed("x*(1 - x(t - x))"), "state-dependent"),
        (delayed("x", when="integral(x(t - s), s, 0, 1) > 1"), "reads an integral"),
        (delayed("x", when="x > 2 + sin(t)"), "depends on t"),
    ],
)
def test_what_the_saltation_has_no_term_for_is_refused_by_name(model, kind):
    with pytest.raises(UnsupportedModel, match=kind):
        find_orbit(model)
