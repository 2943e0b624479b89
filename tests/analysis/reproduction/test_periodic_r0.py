"""R0 under seasons and impulses, against closed forms and scipy's monodromy matrix."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lagcheck import parse_model
from lagcheck.analysis.reproduction import next_generation
from lagcheck.analysis.reproduction.periodic import periodic_generations
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.seasons import without_idle_seasons

SEIR = parse_model("""
equations:
  S: mu - beta*S*I - mu*S
  E: beta*S*I - (sigma + mu)*E
  I: sigma*E - (gamma + mu)*I
  R: gamma*I - mu*R
definitions: {beta: b*(1 + a*cos(2*pi*t))}
parameters: {mu: 0.2, b: 12, a: 0.9, sigma: 6, gamma: 8}
history: {S: 0.9, E: 0, I: 0.1, R: 0}
""")


def r0(model, *infected):
    return next(periodic_generations(model, infected))


def test_dividing_the_infections_by_r0_holds_them_level():
    found = r0(SEIR, "E", "I")

    def rates(t, y):
        new = 12 * (1 + 0.9 * math.cos(2 * math.pi * t)) / found.value
        return (np.array([[-6.2, new], [6, -8.2]]) @ y.reshape(2, 2)).ravel()

    end = solve_ivp(rates, (0, 1), np.eye(2).ravel(), rtol=1e-11, atol=1e-13).y[:, -1]
    assert np.abs(np.linalg.eigvals(end.reshape(2, 2))).max() == pytest.approx(1, 1e-7)
    assert found.value < 0.95 * found.averaged


def test_seasons_of_no_strength_give_the_usual_r0():
    flat = SEIR.with_parameters(a=0)
    usual = next_generation(without_idle_seasons(flat), ["E", "I"]).value
    assert r0(flat, "E", "I").value == pytest.approx(usual, 1e-8)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("where(mod(t, 1) < 0.3, 10, 1)*I*(1 - I) - (2 + sin(2*pi*t))*I", 3.7 / 2),
        ("(3 + 2*sin(2*pi*t))*I(t - 1)*(1 - I) - 2*I", 1.5),  # a delay of one whole period
        ("(4 - 2*sin(pi*t)^2)*I*(1 - I) - 2*I", 1.5),
        ("3*I*(1 - I) - cos(t)*I*(1 - I) - 2*I", 1.5),
    ],
)
def test_with_one_state_r0_is_a_ratio_of_means(rate, expected):
    model = parse_model(f"equations:\n  I: {rate}\nhistory: {{I: 0.1}}")
    found = r0(model, "I")
    assert (found.value, found.averaged) == pytest.approx((expected, expected), 1e-8)


def test_pulse_vaccination_lowers_r0_by_the_mean_susceptible_share():
    model = parse_model("""
    equations: {S: 1 - S - 5*S*I, I: 5*S*I - 2*I}
    impulses: [{every: 1, set: {S: S/2}}]
    history: {S: 1, I: 0.1}
    """)
    mean = 1 - (math.e - 1) / 2 / (math.e - 0.5)
    assert r0(model, "I").value == pytest.approx(2.5 * mean, 1e-8)


def test_what_has_no_r0_is_refused():
    with pytest.raises(InputError, match="passes through E"):
        r0(SEIR, "I")
    with pytest.raises(UnsupportedModel, match="negative in some season"):
        r0(SEIR.with_parameters(a=1.5), "E", "I")
