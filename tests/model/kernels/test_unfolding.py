"""Runs of models with integrals over the whole past, against closed forms and written chains."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from lagcheck import Grid, parse_model, simulate, sweep
from lagcheck.analysis.second_solver import SecondSolution
from lagcheck.errors import UnsupportedModel
from lagcheck.model.kernels.parts import DivergentIntegral
from lagcheck.model.kernels.tails import tail_of
from lagcheck.model.kernels.unfolding import unfolded, what_is_cut
from lagcheck.solve import sample

GAMMA = "a^n*s^(n - 1)*exp(-a*s)/gamma(n)"


def model_of(rate, history="1", parameters="", more=""):
    return parse_model(
        f"equations:\n  x: {rate}\nhistory:\n  x: {history}\nparameters: {{{parameters}}}\n{more}"
    )


@pytest.mark.parametrize(
    "integral",
    ["integral(exp(-s)*x(t - s), s, 0, inf)", "integral(exp(u - t)*x(u), u, -inf, t)"],
)
def test_a_fading_memory_is_a_damped_oscillator(integral):
    model, w = model_of(f"-{integral}"), math.sqrt(3) / 2
    exact = math.exp(-1.5) * (math.cos(3 * w) - math.sin(3 * w) / (2 * w))
    run = simulate(model, 3)
    assert run.final == pytest.approx({"x": exact}, rel=1e-7)
    assert run.model is model
    assert run.largest.shape == (1,)
    assert sample(model, 3, 1).states.keys() == {"x"}
    second = SecondSolution(model, 3, [1e-20])
    assert second.model is model
    assert second(3) == pytest.approx([exact], rel=1e-5)
    assert not what_is_cut(model, 1e-8)


@pytest.mark.parametrize("shape", [1, 3, 20, 2.5, 0.5])
@pytest.mark.parametrize("growth", [0.4, -0.3])
def test_an_exponential_history_goes_on_as_it_is(shape, growth):
    rate = f"g*(1 + g/a)^n*integral({GAMMA}*x(t - s), s, 0, inf)"
    model = model_of(rate, "exp(g*t)", f"a: 1, n: {shape}, g: {growth}")
    assert simulate(model, 2).final["x"] == pytest.approx(math.exp(2 * growth), rel=1e-7)
    is_whole = shape == int(shape)
    assert len(unfolded(model, 1e-8).states) == 1 + (shape if is_whole else 0)
    assert bool(what_is_cut(model, 1e-8)) != is_whole


@pytest.mark.parametrize(
    ("kernel", "transform"),
    [
        ("exp(-s^2)", math.sqrt(math.pi) / 2 * special.erfcx(0.5)),
        ("exp(-((s - 5)/0.01)^2)", 0.01 * math.sqrt(math.pi) * math.exp(-5 + 0.01**2 / 4)),
        ("1/(1 + s)^3", math.e * special.expn(3, 1)),
        ("where(s < 2, 1, 0)", 1 - math.exp(-2)),
    ],
)
def test_other_kernels_are_cut_where_they_are_spent(kernel, transform):
    model = model_of(f"integral({kernel}*x(t - s), s, 0, inf)/c", "exp(t)", f"c: {transform}")
    assert simulate(model, 2).final["x"] == pytest.approx(math.exp(2), rel=1e-7)


def test_a_nonlinear_signal_a_gap_and_impulses_agree_with_the_chain_written_out():
    pulses = "impulses: [{every: 1.5, set: {x: x/2}}]"
    rate = "-x + 3*integral(exp(1 - s)*x(t - s)/(1 + x(t - s)^4), s, 1, inf)"
    chain = parse_model(
        "equations: {x: -x + 3*y, y: x(t - 1)/(1 + x(t - 1)^4) - y}\n"
        f"history: {{x: 1, y: 0.5}}\n{pulses}"
    )
    ours = simulate(model_of(rate, more=pulses), 10).final["x"]
    assert ours == pytest.approx(simulate(chain, 10).final["x"], rel=1e-9)


@pytest.mark.parametrize(
    ("kernel", "history", "error", "words"),
    [
        ("exp(s)", "1", DivergentIntegral, ":2: the kernel .* does not decay"),
        ("1", "exp(t)", DivergentIntegral, "does not decay"),
        ("1/(1 + s)", "1", DivergentIntegral, "does not decay"),
        ("sin(s)", "1", DivergentIntegral, "does not decay"),
        ("exp(-s)", "exp(-t)", DivergentIntegral, "history grows too fast"),
        ("1/(1 + s)^3", "1 + t^2", DivergentIntegral, "history grows too fast"),
        ("exp(-x*s)", "1", UnsupportedModel, "decay depends on the states"),
    ],
)
def test_an_integral_with_no_value_is_an_error_that_says_why(kernel, history, error, words):
    with pytest.raises(error, match=words):
        simulate(model_of(f"-integral({kernel}*x(t - s), s, 0, inf)", history), 1)


@pytest.mark.parametrize("axis", [{"a": (-1, 2, 4)}, {"n": (1, 2.5, 4)}, {"x": (0.5, 2, 4)}])
def test_a_sweep_may_vary_the_kernel_or_the_history(axis):
    model = model_of(f"x*(1 - integral({GAMMA}*x(t - s), s, 0, inf))", "0.5", "a: 1, n: 2")
    table, [(name, span)] = sweep(model, Grid(axis), 2, after=1.9999999), axis.items()
    for row, value in enumerate(np.linspace(*span)):
        if value <= 0:
            assert "does not decay" in table.failures[row]
            assert np.isnan(table["x_max"][row])
        else:
            change = model.with_history if name == "x" else model.with_parameters
            single = simulate(change({name: value}), 2).final["x"]
            assert table["x_max"][row] == pytest.approx(single, rel=1e-6)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0.5, 30), st.floats(-9, 9), st.floats(-14, -4))
def test_the_tail_that_is_cut_off_is_within_its_bound_in_any_unit(shape, decades, digits):
    unit, share = 10**decades, 10**digits
    tail = tail_of(lambda s: (s / unit) ** (shape - 1) * np.exp(-s / unit), np.zeros(()))
    reach = tail.reach(share) / unit
    assert special.gammaincc(shape, reach) <= share < special.gammaincc(shape, reach / 2)
