import dataclasses
import math

import pytest
from support import case, scalar

from lagcheck import errors
from lagcheck.solve import simulate
from lagcheck.solve.methods import DOP853
from lagcheck.solve.runtime import driving


@pytest.mark.parametrize(
    ("equation", "history", "failure", "time"),
    [
        ("x^2", "1", errors.BlowUp, 1),
        ("x^2*x(t - 2)", "1", errors.BlowUp, 1),
        ("exp(x)", "0", errors.BlowUp, 1),
        ("-x^5 + 2*x^5", "-1", errors.BlowUp, 0.25),
        ("-1/x", "1", errors.StepCollapse, 0.5),
        ("where(x > 0, -1, 1)", "1", errors.Chattering, 1),
        ("x*(1 - x) - where(x > 0.5, 1, 0)", "0.25", errors.Chattering, math.log(3)),
        ("-x(t + 1)", "1", errors.FutureDelay, 0),
        ("-x(2*t - 2)", "1", errors.FutureDelay, 2),
        ("1 + 1e-9*x(t - (2 - x))", "0", errors.FutureDelay, 2),
        ("-integral(x(t - s), s, -1, 1)", "1", errors.FutureDelay, 0),
        ("sqrt(2 - t)", "1", errors.NotANumber, 2),
        ("log(x)", "-1", errors.NotANumber, 0),
        ("x(t - 1)", "sqrt(t)", errors.NotANumber, 0),
        ("x", "log(t)", errors.NotANumber, 0),
        ("integral(x(t - s)/s, s, 0, 1)", "1", errors.NotANumber, 0),
    ],
)
def test_failures_are_named_and_timed(equation, history, failure, time):
    with pytest.raises(failure, match="t = ") as error:
        simulate(scalar(equation, history), 5)
    assert error.value.time == pytest.approx(time, abs=1e-5)


def test_growth_past_the_largest_float_is_a_blow_up():
    with pytest.raises(errors.BlowUp):
        simulate(scalar("x"), 1000)


def test_a_stiff_equation_is_refused_if_no_implicit_method_can_take_over():
    explicit_only = dataclasses.replace(DOP853, when_stiff=None)
    with pytest.raises(errors.Stiffness):
        simulate(scalar("-1e9*(x - cos(t)) + x(t - 1)"), 100, method=explicit_only)


def test_an_impulse_may_not_read_the_future():
    with pytest.raises(errors.FutureDelay):
        simulate(scalar("0", more="impulses: [{at: [1], set: {x: x(t + 1)}}]"), 2)


def test_the_stored_past_has_a_limit(monkeypatch):
    monkeypatch.setattr(driving, "MAX_STEPS", 1000)
    with pytest.raises(errors.TooManySteps):
        simulate(case("gestation"), 1e5)


@pytest.mark.parametrize(
    "arguments", [{"until": -1}, {"until": math.nan}, {"rtol": 0}, {"atol": -1}, {"max_step": 0}]
)
def test_impossible_arguments(arguments):
    with pytest.raises(errors.InputError):
        simulate(case("logistic"), **{"until": 1, **arguments})


def test_a_solution_is_not_extrapolated():
    with pytest.raises(errors.InputError, match="runs from"):
        simulate(case("logistic"), 1)(1.1)
