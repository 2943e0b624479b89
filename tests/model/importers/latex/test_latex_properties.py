"""What holds of any formula, and of any text."""

import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagcheck.errors import InputError
from lagcheck.model.importers.latex.inline import formula_from_latex
from lagcheck.model.importers.latex.reading import read_latex
from lagcheck.model.language.scope import Scope
from lagcheck.model.latex import expression_to_latex

STATES = ["x", "y_2"]
CONSTANTS = ["a", "d", "tau1", "beta", "k_max", "eaten", "x_star"]
SCOPE = Scope(STATES, CONSTANTS)
LEAVES = [*STATES, *CONSTANTS, "2", "0.5", "1e-3", "x(t - tau1)", "y_2(t - 1)", "sin(t)"]
FORMS = [
    *("{} + {}", "{} - ({})", "{}*{}", "{}/({} + a)", "{}*({} + x)", "({})^2*{}", "exp(-({}))*{}"),
    *("sqrt(a + {})/{}", "abs({})*{}", "max({}, {})", "where(x < {}, {}, a)", "-{}*{}"),
    "integral({}*x(t - s), s, 0, tau1)*{}",
]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=6,
)
COMMANDS = r"""\\ \dot \frac \int_0^1 ds \Delta \tau \sin \text{if} \quad \left \{ \} \ne \in
    \mathrm \hat \sqrt \partial \dots \infty \rm \def\a{x} \a \begin \over \lfloor"""
PIECES = [
    *"xytndes01.,;()[]{}^_'=<+-/|&!$%#α²\x00",
    *COMMANDS.split(),
    *(r"\begin{cases}", r"\end{cases}", r"\\ \Delta x =", ", t = nT", "x(t^+)", "f(x)", "x(0)"),
    *(r"\\ y' =", "x_{n+1} =", "x_n", "(t - 1)", "{}", "\n", r", x < h", r"\frac{d}{dt}"),
]


@settings(max_examples=80, derandomize=True, deadline=None)
@given(FORMULAS)
def test_what_we_typeset_is_read_back(formula):
    printed = expression_to_latex(formula, SCOPE.declared)
    try:
        meant = SCOPE.read(formula)
    except InputError:  # such as a division by zero
        return
    assert SCOPE.read(formula_from_latex(printed, SCOPE.declared, STATES)) == meant


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sampled_from(["", "x' = ", "x' = x, ", "x_{n+1} = ", r"x' = x \\ \Delta x = 1, "]),
    st.lists(st.sampled_from(PIECES), max_size=10).map(" ".join) | st.text(max_size=20),
)
def test_any_text_is_read_or_refused(opening, text):
    with warnings.catch_warnings(action="ignore"):
        with suppress(InputError):
            read_latex(f"$${opening}{text}$$", "a.tex").check()
        with suppress(InputError):
            formula_from_latex(text, SCOPE.declared, STATES)


@pytest.mark.parametrize(
    ("printed", "declared", "meant"),
    [
        (r"x_1^* \le \mathcal{R}_0", ["x_1"], "x_1_star <= R0"),
        (r"x_{1,\min} \varepsilon", ["x1", "epsilon"], "x1_min*epsilon"),
        (r"r^M - a^n", ["r_M", "a", "n"], "r_M - a^n"),
        (r"\frac{\partial Y}{\partial E} + \frac{dY}{dq}", ["d"], "diff(Y, E) + diff(Y, q)"),
        (
            r"\omega\sin\omega\tau + e\Gamma(n + 1)",
            [],
            "omega*sin(omega*tau) + exp(1)*gamma(n + 1)",
        ),
        ("2ET", ["ET"], "2*ET"),
    ],
)
def test_names_are_those_declared(printed, declared, meant):
    assert formula_from_latex(printed, declared) == meant


@pytest.mark.parametrize(
    ("printed", "declared"), [("x_1", ["x1", "x_1"]), ("qE", ["q", "E", "qE"])]
)
def test_a_name_with_two_readings(printed, declared):
    with pytest.raises(InputError, match="two readings"):
        formula_from_latex(printed, declared)


def test_a_space_before_a_time_has_two_readings():
    with pytest.raises(InputError, match="two readings"):
        formula_from_latex(r"x\,(t - 1)", ["x"], states=["x"])
