"""Fixed points of maps and their multipliers, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck import errors, parse_model, simulate
from lagcheck.analysis import Equilibrium, find_equilibria
from lagcheck.analysis.equilibria.margins import oscillation_margins
from lagcheck.analysis.equilibria.stability import roots_right_of, stabilities
from lagcheck.analysis.spectrum.frequencies import delay_frequencies
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.simulated import simulated_roots

LOGISTIC = parse_model("{next: {x: r*x*(1 - x)}, parameters: {r: 2}, history: {x: 0.1}}")
LEVIN_MAY = parse_model(
    "{next: {x: x*exp(r*(1 - x(t - k)))}, parameters: {r: 0.3, k: 2}, history: {x: 0.5}}"
)
CLARK = parse_model(
    "{next: {x: a*x + b*x(t - k)}, parameters: {a: 0.5, b: 0.2, k: 2}, history: {x: 1}}"
)


@pytest.mark.parametrize(
    ("r", "multiplier", "stable"),
    [(1.5, 0.5, True), (2, 0, True), (3, -1, None), (3.5, -1.5, False)],
)
def test_the_logistic_map_has_the_multiplier_two_minus_r(r, multiplier, stable):
    origin, positive = find_equilibria(LOGISTIC.with_parameters(r=r))
    assert origin.multipliers == pytest.approx([r])
    assert positive.multipliers == pytest.approx([multiplier], rel=1e-13, abs=0)
    assert not positive.multipliers.imag.any()
    assert positive.verdict.stable is stable


@pytest.mark.parametrize("k", [0, 1, 2, 7, 30])
def test_the_bound_of_levin_and_may(k):
    r = 2 * math.cos(k * math.pi / (2 * k + 1)) * np.array([1 - 1e-6, 1 + 1e-6])
    models = [LEVIN_MAY.with_parameters(r=each, k=k) for each in r]
    assert [Equilibrium(model, np.ones(1)).stable for model in models] == [True, False]
    assert stabilities(LEVIN_MAY, np.ones((2, 1)), {"r": r, "k": k}).tolist() == [1, 0]
    margins = oscillation_margins(LEVIN_MAY, np.ones((2, 1)), {"r": r, "k": k})
    assert np.sign(margins).tolist() == [-1, 1]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(-1.5, 1.5), st.floats(0.01, 1.5), st.sampled_from([-1, 1]), st.integers(1, 9))
def test_the_multipliers_solve_the_characteristic_polynomial(a, size, sign, k):
    model = CLARK.with_parameters(a=a, b=sign * size, k=k)
    expected = np.sort(np.abs(np.roots([1, -a, *[0] * (k - 1), -sign * size])))[::-1]
    assert np.abs(Equilibrium(model, np.zeros(1)).multipliers) == pytest.approx(expected, rel=1e-6)
    if np.abs(expected - 1).min() > 1e-6:
        assert roots_right_of(linearise(model, np.zeros(1)), 0.0) == np.sum(expected > 1)


def test_a_lag_that_is_not_whole_has_no_multipliers():
    lags = np.array([1, 1.5, 9])
    found = stabilities(LEVIN_MAY, np.ones((3, 1)), {"r": 0.3, "k": lags})
    assert found == pytest.approx([1, np.nan, 0], nan_ok=True)
    with pytest.raises(errors.InputError, match="whole"):
        _ = Equilibrium(LEVIN_MAY.with_parameters(k=1.5), np.ones(1)).stable


def test_multipliers_of_one_modulus_come_with_the_positive_one_first():
    model = parse_model("{next: {a: 3*c, b: a/2, c: 0.7*b}, history: {a: 1, b: 1, c: 1}}")
    turns = np.exp(2j * math.pi / 3 * np.array([0, 1, -1]))
    assert Equilibrium(model, np.zeros(3)).multipliers == pytest.approx(1.05 ** (1 / 3) * turns)


def test_a_total_with_a_delayed_flow_is_held_where_the_run_holds_it():
    model = parse_model(
        "{next: {S: S - b*S*I + g*I(t - k), I: I + b*S*I - g*I},"
        " parameters: {b: 0.5, g: 0.2, k: 3}, history: {S: 0.9, I: 0.1 + t/50}}"
    )
    [endemic] = [rest for rest in find_equilibria(model) if rest.is_positive]
    assert endemic.state == pytest.approx(simulate(model, 2000).final, rel=1e-10)
    assert endemic.stable
    assert stabilities(model, endemic.x[None], model.parameters).tolist() == [1]


@pytest.mark.parametrize(("right", "left", "stable"), [(0.5, -0.5, True), (1.5, 0.5, False)])
def test_a_fixed_point_on_a_switch(right, left, stable):
    rule = f"1 + where(x > 1, {right}, {left})*(x - 1)"
    model = parse_model(f"{{next: {{x: '{rule}'}}, history: {{x: 1}}}}")
    assert Equilibrium(model, np.ones(1)).stable is stable


def test_a_switch_whose_sides_overshoot_is_not_called_stable():
    model = parse_model("{next: {x: '1 - where(x > 1, 2, 3)*(x - 1)'}, history: {x: 1}}")
    with pytest.raises(errors.UnsupportedModel):
        _ = Equilibrium(model, np.ones(1)).stable


def test_the_frequency_equation_is_that_of_the_unit_circle():
    [found] = delay_frequencies(LEVIN_MAY, np.ones(1), "k").crossings
    assert found.omega == pytest.approx(2 * math.asin(0.15))
    assert delay_frequencies(CLARK, np.zeros(1), "k").gain == pytest.approx(0.4)
    assert delay_frequencies(CLARK.with_parameters(a=-0.5), np.zeros(1), "k").gain == pytest.approx(
        0.4
    )


def test_what_belongs_to_the_other_class_is_refused():
    with pytest.raises(errors.UnsupportedModel, match="maps"):
        simulated_roots(LOGISTIC, np.array([0.5]))
    with pytest.raises(errors.UnsupportedModel, match="map"):
        _ = find_equilibria(parse_model("{equations: {x: -x}, history: {x: 1}}"))[0].multipliers
