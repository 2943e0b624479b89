"""Trying to certify a verdict: at which parameters, and within what budget."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import ctx

from lagcheck.claims.balls import BITS, budget
from lagcheck.claims.evidence.findings import Trial
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.proofs.automatic.moving import local_counterexamples
from lagcheck.claims.proofs.automatic.proposals import Proposals
from lagcheck.claims.proofs.certify import WRONG, accuse, certify, moved
from lagcheck.claims.proofs.demands import Accused, obligations_of
from lagcheck.claims.proofs.values import Values, shown, written_parameters
from lagcheck.claims.records.record import ClaimRecord
from lagcheck.errors import LagcheckError
from lagcheck.model.classes import classes_of

_WORK = 24_000
"""For one claim, in the units of `balls.budget`. It takes a second or two."""
_FAILURES = (LagcheckError, ArithmeticError, ValueError)
"""python-flint raises the last two for a ball that is not finite."""


def with_certificate(
    record: ClaimRecord, claim: Claim, trial: Trial, found: Mapping[str, float]
) -> ClaimRecord:
    """The record with a proof of its verdict, if that is `refuted` or `differs` and one is found.

    The claim's own `certificate` is tried first. If lagcheck then finds no proof either, the
    record stays as that left it. `found` has the values of the claim's check.
    """
    if claim.certificate:
        record = certify(record, claim, trial, found, claim.certificate)
    if record.certified or record.verdict not in WRONG or claim.infer or classes_of(claim.model):
        return record
    with ctx.workprec(BITS), budget(_WORK), np.errstate(all="ignore"), suppress(*_FAILURES):
        for accused, parameters, preface in _places(accuse(record, claim, trial, found)):
            with suppress(*_FAILURES):
                if steps := _proof(accused, parameters):
                    return replace(record, certified=True, certificate=[*preface, *steps])
    return record


def _places(accused: Accused) -> Iterator[tuple[Accused, Values, list[str]]]:
    """The claim at each choice of the parameters to try, with a sentence that says which."""
    claim, record, theorem = accused.claim, accused.record, accused.theorem
    own = written_parameters(claim.model, claim.stated)
    if not (theorem and record.verdict == "refuted"):
        yield accused, own, []
        return
    searched = (record.counterexample or {}).get("parameters", claim.model.parameters)
    preface = ["This proof is about the counterexample's parameters."]
    there, parameters = moved(accused, searched)
    is_own = searched == claim.model.parameters
    yield accused if is_own and _are_same(own, parameters) else there, parameters, preface
    if not is_own:
        yield accused, own, _other_than_the_counterexample(own)
    for numbers in local_counterexamples(theorem):
        there, parameters = moved(accused, numbers)
        yield there, parameters, _other_than_the_counterexample(parameters)


def _are_same(one: Values, other: Values) -> bool:
    return all(ball.overlaps(other.balls[name]) for name, ball in one.balls.items())


def _other_than_the_counterexample(parameters: Values) -> list[str]:
    return [f"This proof is about another counterexample: {shown(parameters.balls)}."]


def _proof(accused: Accused, parameters: Values) -> list[str]:
    """The steps of the first proposal that meets all the obligations of one list, or else none."""
    for steps, facts in Proposals(accused, parameters):
        for obligations in obligations_of(accused, facts):
            with suppress(*_FAILURES):
                # The conclusion is the last of them, and the likeliest to fail.
                said = [obligation() for obligation in obligations[::-1]][::-1]
                return [*steps, *(f"{each[0].upper()}{each[1:]}." for each in said if each)]
    return []
