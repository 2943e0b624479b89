"""Impulses at a threshold, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck import Grid, parse_model, simulate, sweep
from lagcheck.errors import EndlessFiring, InputWarning, NotANumber
from lagcheck.solve import sample


def model(equations, history, *impulses, parameters=""):
    """Each impulse is its timing and its jump, such as ("when: x > 1", "x: 0")."""
    jumps = ", ".join(f"{{{timing}, set: {{{jump}}}}}" for timing, jump in impulses)
    return parse_model(
        f"equations: {{{equations}}}\nhistory: {{{history}}}\nimpulses: [{jumps}]\n"
        f"parameters: {{{parameters}}}"
    )


def times(result):
    return [firing.time for firing in result.firings]


PEST = model(
    "x: r*x*(1 - x)", "x: 0.25", ("when: x > h", "x: p*x"), parameters="r: 1, h: .5, p: .5"
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(rate=st.floats(-6, 6), h=st.floats(0.3, 0.95), p=st.floats(0.05, 0.95))
def test_a_logistic_pest_is_culled_at_the_closed_form_times(rate, h, p):
    def time_to_threshold(x):
        return math.log(h / (1 - h) * (1 - x) / x) / 10**rate

    first, period = time_to_threshold(0.25), time_to_threshold(p * h)
    run = simulate(PEST.with_parameters(r=10**rate, h=h, p=p), first + 4.5 * period)
    assert times(run) == pytest.approx(first + period * np.arange(5), rel=1e-6)


def test_a_table_has_both_sides_of_each_firing():
    run = simulate(PEST, 1.5)
    assert run.jump_times == pytest.approx([math.log(3)])
    assert run.sample(1, both_sides=True)["x"][2:4] == pytest.approx([0.5, 0.25])


def test_a_long_run_that_forgets_its_past_lists_every_firing():
    assert times(sample(PEST, 2000)) == pytest.approx(math.log(3) * np.arange(1, 1821), rel=1e-7)


def test_a_sweep_finds_the_threshold_and_the_level_after_the_cull():
    found = sweep(PEST, Grid({"h": (0.4, 1.2, 3)}), until=100)
    assert found["x_max"] == pytest.approx([0.4, 0.8, 1])
    assert found["x_min"] == pytest.approx([0.2, 0.4, 1])


def test_a_brief_crossing_inside_one_step_fires():
    thrown = model("x: v, v: -1, n: 0", "x: 0, v: 1, n: 0", ("when: x > 0.499999", "n: n + 1"))
    assert times(simulate(thrown, 10)) == pytest.approx([1 - math.sqrt(2e-6)])


def test_a_narrow_band_fires():
    band = model("x: 1, n: 0", "x: 0, n: 0", ("when: 3 < x < 3.0000001", "n: n + 1"))
    assert times(simulate(band, 100)) == pytest.approx([3])


def test_a_condition_on_time_fires_though_nothing_moves():
    clock = model("n: 0", "n: 0", ("when: sin(t) > 0.9999", "n: n + 1"))
    expected = math.asin(0.9999) + 2 * math.pi * np.arange(160)
    assert times(simulate(clock, 1001)) == pytest.approx(expected)


def test_a_delayed_condition_fires_a_lag_later():
    late = model("x: 1", "x: 0", ("when: x(t - 0.5) > 1", "x: 0"))
    assert times(simulate(late, 5)) == pytest.approx([1.5, 3, 4.5])


def test_a_delayed_condition_sees_a_jump_and_a_brief_visit():
    echo = model(
        'x: "-1000*x*where(t < 2, 1, 0)", n: 0',
        "x: 0, n: 0",
        ("at: [1]", "x: 2"),
        ("when: 1 < x(t - 50) < 1.5", "n: n + 1"),
        ("when: x(t - 50) > 1.9", "n: n + 1"),
    )
    run = simulate(echo, 100)
    assert times(run) == pytest.approx([51, 51 + math.log(2 / 1.5) / 1000], rel=1e-10)
    assert [firing.impulse for firing in run.firings] == [2, 1]


def test_a_firing_echoes_through_a_delay_and_an_integral():
    saw = model(
        'x: 1, y: x(t - 0.3), z: "integral(x(t - s), s, 0, 1)"',
        "x: 0, y: 0, z: 0",
        ("when: x > 1", "x: 0"),
    )
    final = simulate(saw, 3.5).final
    assert final["y"] == pytest.approx(1.5 + 0.2**2 / 2, rel=1e-10)
    assert final["z"] == pytest.approx(1 / 6 + 2.5 / 2, rel=1e-9)


def test_a_condition_may_hold_an_integral():
    mean = model("x: 1, n: 0", "x: 0, n: 0", ('when: "integral(x(t - s), s, 0, 1) > 2"', "n: 1"))
    assert times(simulate(mean, 5)) == pytest.approx([2.5])


def test_a_jump_fires_the_conditions_that_it_turns_true():
    chain = model(
        "x: 0, y: 0, n: 0",
        "x: 0, y: 0, n: 0",
        ("when: y > 1", "y: 0, n: n + 1"),
        ("when: x > 1", "x: 0, y: 2"),
        ("every: 1", "x: 2"),
    )
    assert simulate(chain, 2.5).firings == ((1, 1), (1, 0), (2, 1), (2, 0))


def test_impulses_with_one_condition_all_fire_in_the_order_of_the_file():
    both = model(
        "x: 1, y: 0", "x: 0, y: 1", ("when: x > 1", "x: 0, y: y + 1"), ("when: x > 1", "y: 3*y")
    )
    assert simulate(both, 1.5).final["y"] == 6


@pytest.mark.parametrize(
    ("rates", "condition", "jump"),
    [
        ("x: 1, y: 0", "x > 1", "y: y + 1"),
        ("x: -1, y: 0", "x < 0", "y: y + 1"),
        ("x: 1 - 2*y, y: 0", "x > 1", "x: 1, y: 1"),
        ("x: 0.3, y: 0.7", "x + y > 1.7", "x: x - 1234.1, y: y + 1234.1"),
    ],
)
def test_a_jump_that_leaves_the_state_on_the_threshold_fires_once(rates, condition, jump):
    run = simulate(model(rates, "x: 0.37, y: 0", (f"when: {condition}", jump)), 9)
    assert len(run.firings) == 1


@pytest.mark.parametrize("rate", ["x*(1 - x)", "3*(1 - x)", "100*(1 - x^2)"])
def test_a_state_that_only_tends_to_the_threshold_never_fires(rate):
    assert not simulate(model(f"x: {rate}", "x: 0.1", ("when: x > 1", "x: x/2")), 500).firings


def test_a_condition_that_holds_at_the_start_warns_and_waits():
    wave = model("x: cos(t), n: 0", "x: 0, n: 0", ("when: x > -0.5", "n: n + 1"))
    with pytest.warns(InputWarning, match=r":3: this impulse's condition already holds"):
        run = simulate(wave, 7)
    assert times(run) == pytest.approx([11 * math.pi / 6])
    assert run.held_at_start == (0,)


def test_a_start_on_the_threshold_fires_as_the_state_passes_it():
    assert times(simulate(PEST.with_history({"x": 0.5}), 2)) == pytest.approx([0, math.log(3)])


@pytest.mark.parametrize("floor", [0, 100])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.95])
def test_a_bouncing_ball_comes_to_its_zeno_time(share, floor):
    ball = model(
        "x: v, v: -2", "x: h + 1, v: 0", ("when: x < h", "v: -p*v"), parameters="p: 0, h: 0"
    )
    with pytest.raises(EndlessFiring, match="fires endlessly") as caught:
        simulate(ball.with_parameters(p=share, h=floor), 100)
    assert caught.value.time == pytest.approx((1 + share) / (1 - share), rel=1e-5)


@pytest.mark.parametrize(
    "impulses",
    [[("when: x > 1", "x: 1")], [("when: x > 1", "x: -2"), ("when: x < -1", "x: 2")]],
)
def test_jumps_that_follow_at_once_for_ever_are_an_error(impulses):
    with pytest.raises(EndlessFiring) as caught:
        simulate(model("x: 1", "x: 0", *impulses), 5)
    assert caught.value.time == pytest.approx(1)


def test_firings_that_only_quicken_are_no_error():
    quick = model("x: exp(t)", "x: 0", ("when: x > 1", "x: 0"))
    assert len(simulate(quick, 10).firings) == math.floor(math.exp(10) - 1)


def test_a_condition_with_no_value_is_an_error():
    with pytest.raises(NotANumber, match="in line 3 is not a number at t = 1"):
        simulate(model("x: -1", "x: 1", ("when: log(x) > 1", "x: 0")), 5)


def test_a_stiff_run_fires_on_time():
    stiff = model("x: x*(1 - x), y: 1e8*(x - y)", "x: 0.25, y: 0.25", ("when: y > 0.5", "x: x/2"))
    assert times(simulate(stiff, 3)) == pytest.approx([math.log(3), math.log(9)], rel=1e-6)
