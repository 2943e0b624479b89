"""Runs of maps, against plain loops in Python."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck import errors, parse_model
from lagcheck.analysis.second_solver import SecondSolution
from lagcheck.solve import Grid, sample, simulate, sweep

DELAYED = parse_model(
    "{next: {x: r*x*(1 - x(t - k))}, parameters: {r: 1.5, k: 1}, history: {x: 0.1 + t/10000},"
    " initial: {x: 2*x}}"
)
RICKER = parse_model("{next: {x: x*exp(r*(1 - x))}, parameters: {r: 2.3}, history: {x: 0.5}}")


def delayed_by_hand(r, k, steps):
    x = [0.1 + t / 10000 for t in range(-k, 0)] + [0.2]
    for _ in range(steps):
        x.append(r * x[-1] * (1 - x[-1 - k]))
    return np.array(x[k:])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.5, 1.3), st.integers(0, 5), st.integers(0, 200))
def test_both_solvers_give_the_iterates(r, k, steps):
    model, expected = DELAYED.with_parameters(r=r, k=k), delayed_by_hand(r, k, steps)
    table = sample(model, steps)
    assert table.t.tolist() == list(range(steps + 1))
    assert table["x"] == pytest.approx(expected, rel=1e-12, abs=0)
    assert simulate(model, steps).sample()["x"].tolist() == table["x"].tolist()
    assert SecondSolution(model, steps)(table.t)[:, 0] == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_long_lag_is_remembered_in_a_long_run():
    table = sample(DELAYED.with_parameters(r=1.001, k=900), 20_000, 5000)
    assert table["x"] == pytest.approx(delayed_by_hand(1.001, 900, 20_000)[::5000], rel=1e-9, abs=0)


def test_a_deep_trough_keeps_its_digits():
    table = sample(RICKER.with_parameters(r=6).with_history({"x": 30}), 2)
    assert table["x"][1] == pytest.approx(30 * math.exp(-174), rel=1e-13, abs=0)


def test_a_trough_below_the_smallest_double_is_no_extinction():
    with pytest.raises(errors.Underflow):
        simulate(RICKER.with_parameters(r=10), 500)
    assert simulate(RICKER.with_history({"x": 0}), 500).final["x"] == 0


def test_switches_floors_and_time_are_read_at_the_step_itself():
    model = parse_model(
        "{next: {x: 'where(mod(t, 3) < 1, x + y(t - 1), floor(x/2))', y: -y + t}, start: -2,"
        " history: {x: 9, y: 'where(t < -2.5, 4, 1)'}}"
    )
    x, y = {-2: 9}, {-3: 4, -2: 1}
    for t in range(-2, 30):
        x[t + 1], y[t + 1] = x[t] + y[t - 1] if t % 3 < 1 else x[t] // 2, t - y[t]
    assert sample(model, 30)["x"].tolist() == list(x.values())
    assert SecondSolution(model, 30)(list(x))[:, 0].tolist() == list(x.values())


def test_there_are_values_at_whole_steps_only():
    assert sample(RICKER, 5.5, 2).t.tolist() == [0, 2, 4, 5]
    assert simulate(RICKER, 5.5).until == 5
    with pytest.raises(errors.InputError, match="whole"):
        sample(RICKER, 5, 0.5)
    with pytest.raises(errors.InputError, match="whole"):
        simulate(RICKER, 5)(0.5)
    with pytest.raises(errors.InputError, match="whole"):
        simulate(DELAYED.with_parameters(k=1.5), 5)
    with pytest.raises(errors.InputError, match="whole"):
        sweep(DELAYED, Grid({"k": (1, 2, 3)}), 5)


@pytest.mark.parametrize(
    ("rule", "error", "time"),
    [
        ("x^2", errors.BlowUp, 9),
        ("log(x)", errors.NotANumber, 2),
        ("sqrt(-x)", errors.NotANumber, 0),
    ],
)
def test_a_failure_is_named_with_its_step(rule, error, time):
    with pytest.raises(error) as caught:
        simulate(parse_model(f"{{next: {{x: {rule}}}, history: {{x: 2}}}}"), 20)
    assert caught.value.time == time


@pytest.mark.parametrize(("after", "first"), [(0, 0), (3, 3), (3.5, 4), (10, 10)])
def test_a_sweep_takes_its_extremes_from_the_iterates(after, first):
    result = sweep(DELAYED, Grid({"k": (0, 2, 3)}), 10, after=after)
    late = [delayed_by_hand(1.5, k, 10)[first:] for k in range(3)]
    assert result["x_min"] == pytest.approx([min(x) for x in late], rel=1e-13)
    assert result["x_max"] == pytest.approx([max(x) for x in late], rel=1e-13)


def test_a_plot_shows_points():
    [line] = simulate(RICKER, 9).plot().axes[0].lines
    assert line.get_linestyle() == "None"
    assert line.get_xdata().tolist() == list(range(10))
