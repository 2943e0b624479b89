"""The period of a model's coefficients, found or stated."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck import parse_model
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.seasons import has_seasons, season_period, without_idle_seasons

pytestmark = pytest.mark.filterwarnings("ignore:.*never used")


def model_with(rate, more="", key="equations"):
    head = f"{key}:\n  x: {rate}\nparameters: {{T: 3, w: 2, a: 0}}\nhistory: {{x: 1}}\n"
    return parse_model(head + more, "m.yaml")


@pytest.mark.parametrize(
    ("rate", "period"),
    [
        ("x*cos(2*pi*t)", 1),
        ("sin(w*t + 1) - x", math.pi),
        ("sin(-t) - x", 2 * math.pi),
        ("sin(pi*t/T)^2 - x", 3),
        ("sin(pi*t/T)^3 - x", 6),
        ("abs(sin(pi*(t - w))) - x", 1),
        ("abs(sin(pi*t)) + abs(cos(pi*t)) - x", 0.5),
        ("max(0, sin(pi*t)) - x", 2),
        ("sin(pi*t)*cos(pi*t) - x", 1),
        ("sin(pi*t) + cos(2*pi*t/3) - x", 6),
        ("sin(2*pi*t/w) + cos(2*pi*t/T) - x", 6),
        ("sin(2*pi*t + sin(pi*t)) - x", 2),
        ("where(mod(t, T) < 1, 3, -1)*x", 3),
        ("exp(-(mod(t - 1, T) - 1)^2) - x", 3),
        ("t - floor(t) - x", 1),
        ("mod(floor(t), 2) - x", 2),
        ("floor(4*mod(t, 1)) - x", 1),
        ("x(t - 1)*exp(-integral(1 + sin(pi*s)^2, s, t - w, t)) - x", 1),
        ("sin(2*pi*t) - x(t - 2 - sin(pi*t))", 2),
        ("-x(t - T)", None),
        ("-exp(-t)*integral(exp(s)*x(s), s, t - 1, t)", None),
    ],
)
def test_the_period_is_read_from_the_formulas(rate, period):
    model = model_with(rate)
    assert season_period(model) == pytest.approx(period)
    assert has_seasons(model) == (period is not None)


@pytest.mark.parametrize(
    "rate",
    [
        *("t - x", "sin(t^2) - x", "t*sin(t) - x", "floor(t) - x", "sin(x*t)"),
        *("where(t < 5, sin(t), 0) - x", "t*(sin(t) - sin(2*t))", "sin(t*sin(t)) - x"),
    ],
)
def test_a_trend_is_refused_with_its_line(rate):
    assert not has_seasons(model_with(rate))
    with pytest.raises(UnsupportedModel, match=r"m.yaml:2: .*not seen to be periodic"):
        season_period(model_with(rate))


def test_incommensurate_seasons_are_refused():
    with pytest.raises(UnsupportedModel, match="incommensurate"):
        season_period(model_with("sin(t) + sin(pi*t) - x"))


@pytest.mark.parametrize(
    ("rate", "stated", "period"),
    [
        ("sin(2*pi*t/T) - x", "T", 3),
        ("sin(2*pi*t) - x", "2", 1),
        ("sin(pi*t)^4 + cos(pi*t)^4 - x + sin(pi*t)^2 + cos(pi*t)^2", "0.5", 0.5),
        ("integral(cos(2*pi*s), s, 0, t) - x", "1", 1),
    ],
)
def test_a_right_period_may_be_stated(rate, stated, period):
    assert season_period(model_with(rate, f"period: {stated}")) == pytest.approx(period)


@pytest.mark.parametrize(
    ("rate", "stated"),
    [
        ("sin(2*pi*t) - x", "0.5"),
        ("sin(t) - x", "6.28"),
        ("sin(t) - x", "-2*pi"),
        ("t - x", "1"),
        ("where(abs(mod(t, 1) - 0.3) < 0.0001, 1, 0) - x", "0.5"),
    ],
)
def test_a_wrong_period_is_an_error_with_its_line(rate, stated):
    with pytest.raises(InputError, match=r"m.yaml:5: .*period"):
        model_with(rate, f"period: {stated}")


@pytest.mark.parametrize(("rate", "period"), [("x + sin(4*pi*t/5)", 5), ("x*(2 + (-1)^t)", 2)])
def test_a_map_repeats_after_whole_steps(rate, period):
    assert season_period(model_with(rate, key="next")) == period


def test_a_season_of_no_strength_is_left_out():
    model = model_with("a*sin(t) + sin(2*pi*t) - x")
    assert season_period(without_idle_seasons(model)) == 1
    assert without_idle_seasons(model, ["a"]) is model


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 12), st.integers(1, 12))
def test_two_seasons_repeat_at_the_least_common_multiple(m, n):
    model = model_with(f"sin(2*pi*t/{m}) - mod(t, {n})*x")
    assert season_period(model) == pytest.approx(math.lcm(m, n))
