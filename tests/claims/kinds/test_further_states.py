"""Papers linearise a larger system in place of a map with lags, or of a model with gamma kernels.

Every matrix and polynomial here was worked out by hand.
"""

import pytest
from support import checked

from lagcheck import parse_model, simulate
from lagcheck.errors import SolverError

CLARK = """
next: {x: s*x + (1 - s)*x(t - k)*exp(q*(1 - x(t - k)))}
parameters: {s: 0.6, q: 2, k: 2}
history: {x: 0.5}
"""
LAGGED_PREY = """
next: {x: r*x*(1 - x(t - 1)) - x*y, y: b*x*y}
parameters: {r: 1.8, b: 3}
history: {x: 0.3, y: 0.1}
"""
WEAK = """
equations:
  x: x*(1 - x/K - y)
  y: y*(integral(a*exp(-a*s)*x(t - s), s, 0, inf) - 1)
parameters: {K: 4, a: 0.7}
history: {x: 1.5, y: 0.5}
"""
GAMMA = """
equations:
  x: r*x*(1 - integral(a^n*s^(n - 1)*exp(-a*s)/gamma(n)*x(t - s), s, 0, inf))
parameters: {r: 1, a: 3, n: 2}
history: {x: 0.5}
"""
FRACTIONAL = GAMMA.replace("n: 2", "n: 2.5")
EPIDEMIC = """
equations:
  S: A - m*S - b*S*integral(a*exp(-a*s)*I(t - s), s, 0, inf)
  I: b*S*integral(a*exp(-a*s)*I(t - s), s, 0, inf) - (m + g)*I
  R: g*I - m*R
parameters: {A: 1, m: 0.1, b: 0.2, g: 0.4, a: 2}
history: {S: 9, I: 1, R: 0}
"""
DELAYED = """
equations: {x: "x*(1 - c*x(t - tau) - integral(a*exp(-a*s)*x(t - s), s, 0, inf))"}
parameters: {c: 2, tau: 1, a: 1}
history: {x: 0.2}
"""
C = "(1 - s)*(1 - q)"


def formula(keys, at="positive"):
    return f"check: {{kind: formula, at: {at}, {keys}}}"


def roots(near, printed):
    return f"check: {{kind: stability, near: {near}}}, printed: {{eigenvalues: {printed}}}"


RIGHT = [
    (DELAYED, formula("jacobian: {0: [[0, -x], [a, -a]], tau: [[-c*x, 0], [0, 0]]}")),
    (CLARK, formula("left: x, right: 1")),
    (CLARK, formula(f"characteristic: lambda^(k + 1) - s*lambda^k - {C}")),
    (CLARK, formula(f"characteristic: lambda^3 - s*lambda^2 - {C}")),
    (CLARK, formula(f"coefficients: {{lambda^2: -s, 1: -{C}}}")),
    (CLARK, formula(f"jacobian: {{0: [[s]], 2: [[{C}]]}}")),
    (CLARK, formula(f"jacobian: [[s, 0, {C}], [1, 0, 0], [0, 1, 0]]")),
    (CLARK, formula(f"with: {{k: 1}}, jacobian: [[0, 1], [{C}, s]]")),
    (CLARK, formula(f"with: {{k: 1}}, left: determinant, right: -{C}")),
    (CLARK, formula("left: trace, right: s")),
    (LAGGED_PREY, formula("jacobian: [[0, 1, 0], [-r*x, 1, -x], [0, b*y, 1]]")),
    (LAGGED_PREY, formula("coefficients: {lambda^2: -r, lambda: 0}", "{x: 0, y: 0}")),
    (WEAK, formula("jacobian: [[-1/K, -1, 0], [0, 0, y], [a, 0, -a]]")),
    (WEAK, formula("jacobian: [[-1/K, -1, 0], [0, 0, a*y], [1, 0, -a]]")),
    (WEAK, formula("characteristic: [[lambda + 1/K, 1, 0], [0, lambda, -y], [-a, 0, lambda + a]]")),
    (WEAK, formula("left: trace, right: -a - 1/K")),
    (WEAK, formula("left: trace, right: -1/K")),
    (WEAK, formula("left: determinant, right: -a*y")),
    (WEAK, formula("characteristic: (lambda + 1)*(lambda + a)*(lambda + 1 - K)", "{x: K, y: 0}")),
    (WEAK, formula("coefficients: {lambda^2: a, lambda: -1, 1: -a}", "{x: 0, y: 0}")),
    (WEAK, roots("{x: 4, y: 0}", "[3, -1, -0.7]")),
    (WEAK, "check: {kind: hopf, vary: {a: [1, 9]}}, printed: {a: 2.75, roots: [±0.8292i, -3.0]}"),
    (GAMMA, formula("characteristic: (lambda - r)*(lambda + a)^2", "{x: 0}")),
    (GAMMA, formula("jacobian: [[0, 0, -r], [a, -a, 0], [0, a, -a]]")),
    (GAMMA, roots("{x: 0}", "[1, -3, -3]")),
    (FRACTIONAL, formula("characteristic: lambda*(lambda + a)^2.5 + r*a^2.5")),
    (EPIDEMIC, formula("jacobian: [[-m - b*I, 0, -b*S], [b*I, -m - g, b*S], [0, a, -a]]")),
]
WRONG = [
    (DELAYED, formula("jacobian: {0: [[-c*x, 0], [a, -a]], tau: [[0, -x], [0, 0]]}")),
    (CLARK, formula(f"characteristic: lambda^2 - s*lambda - {C}")),
    (CLARK, formula(f"jacobian: {{0: [[s]], 1: [[{C}]]}}")),
    (CLARK, formula(f"jacobian: [[s, {C}, 0], [1, 0, 0], [0, 1, 0]]")),
    (CLARK, formula(f"with: {{k: 1}}, left: trace, right: s + {C}")),
    (CLARK, formula("with: {k: 1}, jacobian: [[s, (1 - s)*q], [1, 0]]")),
    (LAGGED_PREY, formula("coefficients: {lambda^2: r, lambda: 0}", "{x: 0, y: 0}")),
    (WEAK, formula("jacobian: [[-1/K, -1, 0], [0, 0, y], [1, 0, -a]]")),
    (WEAK, formula("left: trace, right: a - 1/K")),
    (WEAK, formula("characteristic: (lambda + 1)*(lambda - a)*(lambda + 1 - K)", "{x: K, y: 0}")),
    (WEAK, roots("{x: 4, y: 0}", "[3, -0.7, -0.7]")),
    (WEAK, "check: stability, printed: {eigenvalues: [-0.7]}"),
    (GAMMA, formula("jacobian: [[0, -r], [a, -a]]")),
    (FRACTIONAL, formula("characteristic: lambda*(lambda + a)^2 + r*a^2")),
    (EPIDEMIC, formula("jacobian: [[-m - b*I, 0, -b*S], [b*I, -g, b*S], [0, a, -a]]")),
]


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [*((*each, "reproduced") for each in RIGHT), *((*each, "differs") for each in WRONG)],
    ids=lambda text: "" if "\n" in text else text,
)
def test_the_verdict(tmp_path, model, claim, verdict):
    [record] = checked(tmp_path, model, claim)
    assert (record.verdict, record.problems) == (verdict, []), record.evidence


def test_one_wrong_entry_is_named(tmp_path):
    claim = formula("jacobian: [[-1/K, -1, 0], [0, 0, y], [a, 0, a]]")
    [record] = checked(tmp_path, WEAK, claim)
    assert [(c["name"], c["derived"]) for c in record.corrections] == [("entry (3, 3)", "- a")]


def test_a_correction_takes_no_factor_for_zero_that_is_not(tmp_path):
    claim = formula(f"characteristic: lambda^k - s*lambda^(k - 1) - {C}")
    [[correction]] = [record.corrections for record in checked(tmp_path, CLARK, claim)]
    right = formula(f"characteristic: '{correction['derived_text']}'")
    (tmp_path / "mended").mkdir()
    assert checked(tmp_path / "mended", CLARK, right)[0].verdict == "reproduced"


def test_states_in_another_order_are_not_called_wrong(tmp_path):
    claim = formula("jacobian: [[0, 0, y], [-1, -1/K, 0], [0, a, -a]]")
    [record] = checked(tmp_path, WEAK, claim)
    assert record.verdict == "unchecked"
    assert "right characteristic equation" in record.evidence


@pytest.mark.parametrize(
    ("power", "is_said"), [("(lambda + a)^2 + r*a^2", True), ("(lambda + a)^n + r*a^n", False)]
)
def test_the_evidence_gives_a_shape_that_was_held(tmp_path, power, is_said):
    [record] = checked(tmp_path, GAMMA, formula(f"characteristic: lambda*{power}"))
    assert record.verdict == "reproduced"
    assert ("checked for $n$ = 2 only" in record.evidence) == is_said


def test_a_failed_run_says_what_a_further_state_is():
    text = "{equations: {x: 'sqrt(integral(exp(-s)*x(t - s), s, 0, inf)) - 2'}, history: {x: 1}}"
    with pytest.raises(SolverError, match="the weighted past of x = "):
        simulate(parse_model(text), 20)
