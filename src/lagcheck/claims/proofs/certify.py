"""Running a claim's own certificate, and holding what it has proved against the verdict."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from flint import ctx

from lagcheck.claims.balls import BITS, Unproved
from lagcheck.claims.evidence.custom import CheckCrashed, find_function
from lagcheck.claims.evidence.findings import Trial, Undecided
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.proofs.demands import Accused, obligations_of
from lagcheck.claims.proofs.facts import Facts
from lagcheck.claims.proofs.obligations import Obligation
from lagcheck.claims.proofs.proof import Proof
from lagcheck.claims.proofs.values import Values, shown, written_parameters
from lagcheck.claims.records.record import ClaimRecord
from lagcheck.claims.theorems.statement import read_theorem
from lagcheck.documents.entries import Entry
from lagcheck.errors import LagcheckError, NumericalError, UnsupportedModel
from lagcheck.model.classes import ModelClass, refuse

WRONG = ("refuted", "differs")
"""The verdicts that a certificate can prove."""


@dataclass(frozen=True)
class Assessment:
    """The obligations that a proof meets, and the reasons why it does not meet the others."""

    established: list[str]
    lacking: list[str]


def assess(obligations: list[Obligation]) -> Assessment:
    established, lacking = [], []
    for obligation in obligations:
        try:
            established.append(obligation())
        except (Unproved, Undecided, UnsupportedModel, NumericalError) as reason:
            lacking.append(reason.cause if isinstance(reason, UnsupportedModel) else str(reason))
    return Assessment([each for each in established if each], lacking)


def accuse(record: ClaimRecord, claim: Claim, trial: Trial, found: Mapping[str, float]) -> Accused:
    theorem = read_theorem(claim.theorem, claim.model, trial.paper) if claim.theorem else None
    return Accused(record, claim, trial.paper, theorem, found)


def moved(accused: Accused, numbers: Mapping[str, float]) -> tuple[Accused, Values]:
    """The claim at other parameters of its theorem, and those parameters as balls.

    A parameter that the theorem fixes by a formula is that exactly, and not its float.
    """
    claim = accused.claim
    parameters = written_parameters(claim.model.with_parameters(numbers), claim.stated)
    assert accused.theorem
    formulas = {k: f for k, f in accused.theorem.space.formulas.items() if isinstance(f, sp.Expr)}
    known = parameters.with_formulas(formulas)
    for name in formulas.keys() & parameters.balls.keys() & known.exact.keys():
        parameters = parameters.with_formula(name, known.exact[name])
    unknown = dict.fromkeys(accused.found, math.nan)  # the check was made elsewhere
    return replace(accused, found=unknown), parameters


def certify(
    record: ClaimRecord, claim: Claim, trial: Trial, found: Mapping[str, float], entry: Entry
) -> ClaimRecord:
    """The record with the steps of the certificate that `entry` names, and what they establish.

    `found` has the values of the claim's check. A false step is a problem of the record; true
    steps that do not reach the verdict only leave it uncertified.
    """
    try:
        refuse(claim.model, "ball arithmetic", *ModelClass)
    except UnsupportedModel as reason:
        return replace(record, certificate=[f"The certificate does not apply: {reason.cause}."])
    accused = accuse(record, claim, trial, found)
    with ctx.workprec(BITS), entry.blamed():
        run = partial(_run, find_function(trial.paper, entry))
        own = written_parameters(claim.model, claim.stated)
        searched = (record.counterexample or {}).get("parameters", claim.model.parameters)
        is_elsewhere = accused.theorem is not None and searched != claim.model.parameters
        outcomes = []
        if is_elsewhere:
            with suppress(LagcheckError):  # it may be written for the claim's own numbers alone
                there = replace(trial, model=claim.model.with_parameters(searched))
                preface = "This proof is about the counterexample's parameters."
                outcomes.append(run(there, *moved(accused, searched), [preface]))
                if outcomes[0].certified:
                    return outcomes[0]
        preface = (
            f"This proof is about the claim's own parameters, {shown(own.balls)}, and not about "
            "the counterexample's."
        )
        try:
            return run(trial, accused, own, [preface] if is_elsewhere else [])
        except (Undecided, UnsupportedModel) as reason:
            return replace(record, certificate=[f"The certificate does not apply: {reason}."])
        except (Unproved, NumericalError, CheckCrashed) as error:
            failed = replace(record, problems=[f"the certificate fails: {error}"])
            return outcomes[0] if outcomes else failed


def _run(
    certificate: Callable[[Trial, Proof], object],
    trial: Trial,
    accused: Accused,
    parameters: Values,
    preface: list[str],
) -> ClaimRecord:
    proof = Proof(trial.model, parameters)
    certificate(trial, proof)
    if not (proof.inequalities or proof.facts.has_enclosures):
        raise Unproved("it proves no inequality")
    best = min(_assessments(accused, proof.facts), key=lambda each: len(each.lacking))
    checked = [f"lagcheck checks that {each}." for each in best.established]
    steps = [*preface, *proof.steps, *checked]
    if best.lacking:
        steps.append(
            f"The verdict is not certified: {'; '.join(best.lacking)}. The enclosures and "
            "inequalities above are proved, but no argument in words between them is checked."
        )
    return replace(accused.record, certified=not best.lacking, certificate=steps)


def _assessments(accused: Accused, facts: Facts) -> Iterator[Assessment]:
    if (verdict := accused.record.verdict) not in WRONG:
        reason = f"a certificate proves that a claim is wrong, and this one is {verdict}"
        yield Assessment([], [reason])
    else:
        yield from map(assess, obligations_of(accused, facts))
