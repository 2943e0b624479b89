"""Reading maps, thresholds and endless integrals, and naming the classes that are not covered."""

import pytest
import sympy as sp

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import parse_model
from lagcheck.model.classes import ModelClass, classes_of, refuse
from lagcheck.model.language.nodes import symbol
from lagcheck.model.maps import map_lags

x = symbol("x")


def model_of(rule, key="equations", more=""):
    text = f"{key}:\n  {rule}\n  y: -a*y\nparameters: {{a: 1}}\nhistory: {{x: 1, y: 1}}\n{more}"
    return parse_model(text, "m.yaml")


@pytest.mark.parametrize(
    "integral",
    [
        "integral(exp(-a*(t - s))*x(s), s, -inf, t)",
        "integral(exp(a*s - a*t)*x(s), s, -∞, t)",
        "integral(exp(a*s)*exp(-a*t)*x(s), s, -infinity, t)",
        "integral(exp(a*s)*x(t + s), s, -inf, 0)",
        "integral(exp(-a*(s - 2))*x(t + 2 - s), s, 2, +inf)",
        "-integral(exp(-a*s)*x(t - s), s, inf, 0)",
    ],
)
def test_each_way_to_write_the_whole_past_is_the_same(integral):
    usual = model_of("x: integral(exp(-a*s)*x(t - s), s, 0, inf)")
    assert model_of(f"x: {integral}").equations == usual.equations
    assert classes_of(usual) == [ModelClass.WHOLE_PAST]


def test_a_declared_inf_is_a_parameter():
    text = "equations:\n  x: integral(x(t - s), s, 0, inf)\nparameters: {inf: 2}\nhistory: {x: 1}"
    assert classes_of(parse_model(text)) == []


def test_a_map_keeps_its_rule_and_its_change():
    model = model_of("x(t + 1): 2*x(t - 2*a)", "next")
    assert model.is_map
    assert model.equations[0] == model.next[0] - x
    assert list(map_lags(model.with_parameters(a=2)).values()) == [4]
    with pytest.raises(InputError, match=r"m\.yaml:2: .* whole number of steps, and one is 0\.5"):
        map_lags(model.with_parameters(a=0.25))
    with pytest.raises(UnsupportedModel, match=r"m\.yaml: the prover does not cover maps"):
        refuse(model, "the prover", ModelClass.MAP)


@pytest.mark.parametrize(
    ("condition", "inside", "outside"),
    [("x > 2", 3, 1), ("x <= 2", 1, 3), ("2 >= x", 1, 3), ("1 < x < 2", 1.5, 3)],
)
def test_a_threshold_is_positive_where_its_condition_holds(condition, inside, outside):
    model = model_of("x: x", more=f"impulses:\n  - when: {condition}\n    set: {{x: 0}}")
    (impulse,) = model.threshold_impulses
    assert impulse.when.subs(x, sp.Float(inside)) > 0 > impulse.when.subs(x, sp.Float(outside))
    assert parse_model(str(model)).impulses == model.impulses


@pytest.mark.parametrize(
    ("rule", "key", "more", "message"),
    [
        ("x: inf*x", "equations", "", "2: 'inf' can only be a limit"),
        ("x: integral(x, s, 0, inf)", "equations", "", "2: the integrand does not decay"),
        ("x: integral(x(s), s, -inf, inf)", "equations", "", "2: only one limit"),
        ("x: x", "equations", "impulses: {when: x = 1, set: {x: 0}}", "6: a threshold needs the"),
        ("x: x", "equations", "impulses: {when: x > 1, every: 1, set: {}}", "6: an impulse needs"),
        ("x: x", "equations", "next: {x: x}", "6: a model has either"),
        ("x: x(t - 0.5)", "next", "", "2: a lag in a map must be a whole number"),
        ("x: y(t + 1)", "next", "", "2: the right side of a map cannot use a later step"),
        ("x: x(t - y)", "next", "", "2: a lag in a map may use only numbers"),
        ("x: integral(x(t - s), s, 0, 1)", "next", "", "2: a map has no past between"),
        ("x: x", "next", "start: 0.5", "6: a map starts at a whole step"),
        ("x: x", "next", "impulses: {every: 1, set: {}}", "6: a map has no impulses"),
    ],
)
def test_mistakes_name_their_line(rule, key, more, message):
    with pytest.raises(InputError, match=rf"m\.yaml:{message}"):
        model_of(rule, key, more)


@pytest.mark.parametrize(
    ("rule", "name"),
    [
        ("x: -x + a*x'(t - 1)", "neutral"),
        ("x: -x + a*x′(t − 1)", "neutral"),
        ("x: -x + a*dx(t - 1)/dt", "neutral"),
        ("x: -x + diff(x(t - 1), t)", "neutral"),
        ("(x - a*x(t - 1))': -x", "neutral"),
        ("d/dt[x - a*x(t - 1)]: -x", "neutral"),
        ("dx: -x*dt + a*x*dW", "stochastic"),
        ("x: -x + a*x*dB1(t)/dt", "stochastic"),
        ("x: -x + randn()", "stochastic"),
        ("D^a x: -x", "fractional"),
        ("^C D_t^0.9 x: -x", "fractional"),
        ("d^a x/dt^a: -x", "fractional"),
        ("d^0.5x/dt^0.5: -x", "fractional"),
        ("0: x*y - a", "algebraic"),
        ("x: a*x_xx + x", "reaction-diffusion"),
        ("x: a*Δx + x", "reaction-diffusion"),
        ("x: a*laplacian(x)", "reaction-diffusion"),
        ("x: a*∇²x", "reaction-diffusion"),
        ("∂x/∂t: x", "reaction-diffusion"),
    ],
)
def test_a_class_that_is_not_covered_is_named(rule, name):
    with pytest.raises(UnsupportedModel, match=rf"m\.yaml:2: lagcheck does not cover .*{name}"):
        model_of(rule)


@pytest.mark.parametrize(
    "rule", ["x: -x + Delta*x", "d^2x/dt^2: -x", "x: -x(t - tua)", "x: dW\n  W: 1", "x: y'"]
)
def test_an_ordinary_slip_is_not_taken_for_another_class(rule):
    with pytest.raises(InputError) as caught:
        model_of(rule)
    assert "does not cover" not in str(caught.value)
