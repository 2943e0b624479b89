"""Where the run of a map ends, and its Lyapunov exponent."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagcheck import parse_model
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.runs.lyapunov import largest_exponent

RICKER = parse_model(
    "{next: {x: x*exp(r*(1 - x/K))}, parameters: {r: 1, K: 1, c: 1}, history: {x: c*K}}"
)
CLOSED = parse_model("""
next: {S: S - b*S*I + g*I, I: I + b*S*I - g*I}
parameters: {b: 1, g: 1, c: 0.5}
history: {S: 1 - c, I: c}
""")
RIVALS = "x: x*exp(3*(1 - x) - y/10), y: y*exp({} - x - y)"
NONE, FIRST, SECOND = [False], [True], [False, True]


def limit(rules, history, quick=True):
    return limit_of(parse_model(f"{{next: {{{rules}}}, history: {{{history}}}}}"), quick)


@given(st.floats(0.01, 1.99), st.integers(-15, 15), st.floats(1e-3, 100))
def test_the_ricker_map_comes_to_rest_in_any_units(r, decades, share):
    found = limit_of(RICKER.with_parameters(r=r, K=10.0**decades, c=share), quick=True)
    assert found.equilibrium.x == pytest.approx([10.0**decades], rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("rules", "history", "kind", "absent"),
    [
        ("x: x*exp(1.9999*(1 - x))", "x: 0.5", "equilibrium", NONE),
        ("x: x*exp(2.0001*(1 - x))", "x: 0.5", "cycle", NONE),
        ("x: x*exp(2*(1 - x))", "x: 0.5", "equilibrium", NONE),
        ("x: x*exp(1.5*(1 - x))", "x: 5000", "equilibrium", NONE),  # through an underflow
        ("x: x*exp(3*(1 - x))", "x: 0.5", "irregular", NONE),
        ("x: 1.9999*x*(1 - x(t - 1))", "x: 0.1", "equilibrium", NONE),
        ("x: 2.01*x*(1 - x(t - 1))", "x: 0.1", "irregular", NONE),
        ("x: x/(1 + x)", "x: 1", "equilibrium", FIRST),  # like 1/t
        ("x: 1.001*x/(1 + x)", "x: 1", "equilibrium", NONE),
        ("x: 4*x*(1 - x)", "x: 0.5", "equilibrium", FIRST),  # it lands on zero
        ("x: 4*x*(1 - x)", "x: 0.75", "equilibrium", NONE),  # it starts on a repeller
        ("x: 4.2*x*(1 - x)", "x: 0.3", "unbounded", []),
        ("x: 1.1*x", "x: 1", "unbounded", []),
        ('x: "max(0, 1.2*x/(1 + x) - 0.1)"', "x: 1", "equilibrium", FIRST),
        ('x: "where(t < 3000, 2, 0.5)*x/(1 + x)"', "x: 1", "equilibrium", FIRST),
        ("x: (2 + sin(t)/2)*x/(1 + x)", "x: 1", "irregular", NONE),
        ("x: (1 + x)/x(t - 1)", "x: 2", "cycle", NONE),  # each solution has the period 5
        (RIVALS.format(0.9), "x: 0.5, y: 1", "irregular", SECOND),
        (RIVALS.format(1.1), "x: 0.5, y: 1e-200", "irregular", NONE * 2),
        ("S: S*exp(-2*I), I: S*(1 - exp(-2*I)) + I/2", "S: 1, I: 0.01", "equilibrium", SECOND),
        ("J: 3*A/(1 + A), A: J/2", "J: 1, A: 0", "cycle", NONE * 2),  # one year class
        # Rounding ends the tent map at zero, and Nicholson and Bailey's parasitoid too.
        ('x: "2*min(x, 1 - x)"', "x: 0.3", "undecided", []),
        ("x: 2*x*exp(-y), y: x*(1 - exp(-y))", "x: 1, y: 1", "undecided", []),
        ("x: x + 1e-9*x*(1 - x)", "x: 0.5", "undecided", []),
        ("x: x*exp(200 - x(t - 5))", "x: 1", "undecided", []),  # it overflows, but is bounded
        ("x: (2 - t/1e8)*x/(1 + x)", "x: 1", "undecided", []),
    ],
)
def test_where_it_ends(rules, history, kind, absent):
    found = limit(rules, history)
    assert (found.kind, found.absent.tolist()) == (kind, absent), found.reason


@given(st.floats(0.001, 1), st.floats(1.2, 2), st.floats(0.01, 0.99))
def test_a_closed_population_keeps_its_size(g, ratio, share):
    found = limit_of(CLOSED.with_parameters(g=g, b=g * ratio, c=share), quick=True)
    assert found.hi == pytest.approx([1 / ratio, 1 - 1 / ratio], rel=1e-9)


def test_a_total_with_a_lag_keeps_its_size():
    """Some are away for three steps, so S + I + 3*S/100 stays at 1.03; and I tends to 2*S."""
    found = limit("S: S - S/100 + S(t - 3)/100 - S/50 + I/100, I: I + S/50 - I/100", "S: 1, I: 0")
    assert found.hi == pytest.approx([1.03 / 3.03, 2.06 / 3.03], rel=1e-9)


def test_each_history_finds_its_own_attractor():
    allee = "x: 3*x^2/(2 + x^2)"
    assert limit(allee, "x: 0.999999").hi == [0]
    assert limit(allee, "x: 1.000001").hi == pytest.approx([2])


@pytest.mark.parametrize(
    ("rules", "history", "exponent", "known_to"),
    [
        ("x: 4*x*(1 - x)", "x: 0.3", math.log(2), 0),
        ("x: 1 - 1.4*x^2 + 0.3*x(t - 1)", "x: 0", 0.419, 1e-3),  # Hénon's map
        ("x: 2.1*x*(1 - x(t - 1))", "x: 0.1", 0, 0),  # an invariant circle
        ("x: 3.2*x*(1 - x)", "x: 0.3", math.log(0.16) / 2, 1e-12),
        ("x: 2.5*x*(1 - x), y: 2*y", "x: 0.3, y: 0", math.log(0.5), 1e-12),
    ],
)
def test_the_exponent(rules, history, exponent, known_to):
    found = largest_exponent(limit(rules, history))
    assert abs(found.value - exponent) <= found.error + known_to < 0.03
    assert found.is_positive == (exponent > 0)
