"""Here x = d/c, y = r*(1 - x/K)/a and z = y*exp(-m*tau), which the tests work from."""

import math

import pytest
from support import MODEL, checked

from lagcheck.errors import InputError

CHAIN = """\
equations:
  x: r*x*(1 - x/K) - a*x*y
  y: y*(c*x - d)
  z: exp(-m*tau)*y(t - tau) - z
parameters: {r: 1.3, K: 7, a: 0.33, c: 0.9, d: 1.45, m: 0.5, tau: 1}
history: {x: 1, y: 1, z: 1}
"""


def point(r=1.3, K=7, a=0.33, c=0.9, d=1.45, tau=1):
    y = r * (1 - d / c / K) / a
    return {"x": d / c, "y": y, "z": y * math.exp(-tau / 2)}


def printing(values, more=""):
    numbers = ", ".join(f"{name}: {value:.4f}" for name, value in values.items())
    return f"check: equilibrium, printed: {{{numbers}}}{more}"


@pytest.mark.parametrize(
    ("text", "slip"),
    [
        ("3.0372", "two digits swapped"),
        ("3.3027", "two digits swapped"),
        ("-3.0327", "the sign changed"),
        ("0.30327", "the decimal point moved"),
        ("3.0827", "one digit changed"),
    ],
)
def test_a_slip_of_the_pen(tmp_path, text, slip):
    [claim] = checked(tmp_path, CHAIN, f"check: equilibrium, printed: {{y: {text}}}")
    assert claim.verdict == "differs"
    assert claim.cause == f"The printed {text} is the right 3.0327 with {slip}."


@pytest.mark.parametrize("truth", [{"a": 1 / 3}, {"a": 1 / 3, "d": 1.4472}])
def test_rounded_parameters(tmp_path, truth):
    [claim] = checked(tmp_path, CHAIN, printing(point(**truth)))
    assert claim.verdict == "differs"
    assert [reason["kind"] for reason in claim.explanations] == ["rounded input"]
    assert ("given as 1.45" in claim.cause) == ("d" in truth)


def test_a_number_worked_out_from_a_rounded_one(tmp_path):
    claims = "printed: {x: 1.61}", "values: {w: 100*x^2}, printed: {w: 259.21}"
    _, claim = checked(tmp_path, CHAIN, *(f"check: equilibrium, {text}" for text in claims))
    assert (claim.verdict, claim.computed["w"]) == ("differs", pytest.approx(259.5679))
    assert claim.cause == "The printed 259.21 follows from the rounded $x$ = 1.61."


def test_the_one_parameter_that_fits_every_claim(tmp_path):
    """The equilibrium fixes only d/c; the second claim tells the two apart."""
    rate = "check: value, values: {R: c*K - d}, printed: {R: 4.7600}"
    claim, _ = checked(tmp_path, CHAIN, printing(point(d=1.54)), rate)
    [reason] = claim.explanations
    assert (claim.verdict, reason["parameter"]) == ("differs", "d")
    assert 1.5399 < reason["low"] < 1.54 < reason["high"] < 1.5401
    assert "$d$ = 1.54 in place of 1.45 (two digits swapped) would fit all 4" in claim.cause


def test_parameters_that_cannot_be_told_apart_are_all_named(tmp_path):
    [claim] = checked(tmp_path, CHAIN, printing(point(d=4)))
    assert {reason["parameter"] for reason in claim.explanations} == {"c", "d"}


def test_a_parameter_behind_a_critical_delay(tmp_path):
    check = "check: {kind: hopf, vary: {tau: [0, 2]}}, printed: {tau: 1.2566, omega: 1.2500}"
    [reason] = checked(tmp_path, MODEL, check)[0].explanations
    assert reason["text"].startswith("$r$ = 1.25 in place of 1 would fit both")


@pytest.mark.parametrize("values", [{"x": 2.9184, "y": 7.7215, "z": 0.1468}, {"y": 8.1659}])
def test_no_story_is_made_up(tmp_path, values):
    [claim] = checked(tmp_path, CHAIN, printing(values))
    assert (claim.verdict, claim.cause, claim.explanations) == ("differs", "", [])


@pytest.mark.parametrize("infer", ["K", "{K: [2, 100]}"])
def test_an_unstated_parameter_is_inferred_with_its_range(tmp_path, infer):
    stable = "check: {kind: stability, stable: true}, infer: K"
    claim, other = checked(tmp_path, CHAIN, printing(point(K=23.7), f", infer: {infer}"), stable)
    [(low, high)] = claim.inferred["ranges"]

    def capacity(state, side):
        y = (round(point(K=23.7)[state], 4) + side * 5e-5) * math.exp(0.5 * (state == "z"))
        return 1.45 / 0.9 / (1 - y * 0.33 / 1.3)

    assert low == pytest.approx(max(capacity(s, -1) for s in "yz"), rel=1e-8)
    assert high == pytest.approx(min(capacity(s, +1) for s in "yz"), rel=1e-8)
    assert (claim.verdict, other.verdict) == ("reproduced", "supported")
    assert f"from 2 printed numbers, taken as rounded, it lies from {low:.3f}" in claim.assumes[0]
    assert other.computed["y"] == claim.computed["y"]


def test_inferring_cannot_make_a_paper_agree(tmp_path):
    [claim] = checked(tmp_path, CHAIN, printing(point(K=23.7, tau=1.01), ", infer: K"))
    assert (claim.verdict, claim.inferred["ranges"]) == ("differs", [])


def test_one_number_that_fixes_a_parameter_checks_nothing(tmp_path):
    [claim] = checked(tmp_path, CHAIN, printing({"z": point(tau=3)["z"]}, ", infer: tau"))
    assert (claim.verdict, claim.inferred["value"]) == ("unchecked", 3)


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ("infer: tua, printed: {x: 1}", "did you mean 'tau'"),
        ("infer: {a: [0, 1], c: [0, 1]}, printed: {x: 1}", "one parameter"),
        ("infer: {a: [1, 0]}, printed: {x: 1}", "must rise"),
        ("infer: a", "no printed number"),
    ],
)
def test_mistakes(tmp_path, claim, cause):
    with pytest.raises(InputError, match=f"claims.yaml:2: .*{cause}"):
        checked(tmp_path, CHAIN, f"check: equilibrium, {claim}")
