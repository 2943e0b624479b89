import math

import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw
from support import case, scalar, write_paper

from lagcheck.claims.balls import BITS, Unproved, as_written
from lagcheck.claims.certificates import Proof
from lagcheck.claims.checking import check_paper
from lagcheck.claims.paper import Paper

HUTCHINSON = scalar("r*x*(1 - x(t - tau)/K)", r=1, K=2, tau=2)


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(BITS):
        yield


def test_a_parameter_is_the_decimal_that_was_written():
    assert as_written(0.1).contains(arb(1) / 10)
    assert not as_written(0.1).contains(arb(0.1))
    assert as_written(math.e - 1).contains(arb.const_e() - 1)


def test_what_floating_point_gets_wrong_is_not_proved():
    proof = Proof(scalar("a + b - c", a=0.1, b=0.2, c=0.3))
    with pytest.raises(Unproved):
        proof.require("a + b > c")
    proof.require("exp(1e-30) > 1 + 1e-31")
    assert proof.inequalities == 1


@given(st.floats(0.1, 3), st.floats(0.1, 3))
def test_an_integral_is_enclosed(mu, tau):
    proof = Proof(scalar("-mu*x(t - tau)", mu=mu, tau=tau))
    integral = proof.value("integral(exp(-mu*s), s, 0, tau)")
    assert integral.overlaps(proof.value("(1 - exp(-mu*tau))/mu"))
    assert integral.rad() < 1e-12


def test_an_equilibrium_and_its_root():
    proof = Proof(HUTCHINSON)
    proof.equilibrium({"x": 1.9})
    proof.characteristic_root(0.1 + 0.8j)
    assert proof["x"].contains(2)
    assert float(proof["growth"]) == pytest.approx(lambertw(-2).real / 2, rel=1e-14)
    assert proof["growth"].rad() < 1e-30


def test_a_boundary_equilibrium_under_distributed_delays():
    proof = Proof(case("food-chain"))
    proof.equilibrium(dict(zip(proof.model.states, [2, 0, 0], strict=True)))
    proof.characteristic_root(0.9)
    assert proof[proof.model.states[1]].is_zero()
    assert float(proof["growth"]) == pytest.approx(0.90359889)


@pytest.mark.parametrize("equation", ["u^2 + 1e-20", "u^2", "exp(u)", "abs(u) + u/2"])
def test_no_zero_is_claimed_where_there_is_no_simple_one(equation):
    with pytest.raises(Unproved):
        Proof(HUTCHINSON).solve([equation], {"u": 0.1}, "a zero")


CHECKS = """\
def proved(trial, proof):
    proof.require("r*tau < pi/2")

def false(trial, proof):
    proof.require("r*tau > pi/2")

def idle(trial, proof):
    proof.say("Clearly.")
"""


@pytest.mark.parametrize(
    ("function", "problem"), [("proved", None), ("false", "not proved"), ("idle", "no inequality")]
)
def test_only_a_proof_that_holds_certifies(tmp_path, function, problem):
    claims = "claims:\n  - {id: c, where: here, says: this, check: {kind: stability, stable: no},"
    claims += f" certificate: {function}}}"
    claim = check_paper(Paper(write_paper(tmp_path, claims=claims, checks=CHECKS)))["c"]
    assert (claim.verdict, claim.certified) == ("refuted", problem is None)
    assert problem in claim.problems[0] if problem else claim.certificate
