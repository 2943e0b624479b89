"""A theorem's whole trial: the search first, and then the prover on whatever survives it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.proofs.prover.theorems import Attempt, prove
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.search.rounds import VIOLATIONS_KEPT, Search, Tally
from lagcheck.claims.theorems.search.verdict import Judgement, conclude
from lagcheck.claims.theorems.statement import read_lyapunov
from lagcheck.claims.theorems.theorem import Outcome, Theorem
from lagcheck.documents.entries import Entry
from lagcheck.errors import InputError
from lagcheck.model.latex import name_to_latex

_MAX_DOUBTS = 8
_NEIGHBOURS, _NEARNESS = 16, 1e-8
"""How many points beside a doubt are tried, and by what share their parameters differ from it."""

Place = dict[str, float]


class Tried(NamedTuple):
    """`steps` are those of the proof, if there is one. `proof` is the record's key of that name."""

    judgement: Judgement
    steps: list[str]
    proof: dict[str, Any] | None


def try_theorem(theorem: Theorem, found: Search, command: str, has_example: bool) -> Tried:
    """As `conclude`, and then the prover, unless the search has seen the theorem fail.

    The search comes first because z3 tends to give up on a false theorem.
    """
    judgement = conclude(theorem, found, command, has_example)
    if judgement.holds is False or found.total.violations or not found.total.held:
        return Tried(judgement, [], None)
    attempt = prove(theorem, has_cases=True)
    if attempt.steps:
        proof = {
            "scope": attempt.scope,
            "leans_on": attempt.steps.leans_on,
            "smt": "(reset)\n".join(attempt.steps.scripts),
        }
        evidence = f"The theorem is proved. {judgement.evidence}"
        if judgement.holds is None:
            evidence = f"The theorem is proved. The search alone left it open. {judgement.evidence}"
        return Tried(replace(judgement, holds=True, evidence=evidence), attempt.steps.lines, proof)
    violations, ties = _failures(theorem, attempt)
    if violations:
        more = replace(found, aimed=found.aimed + Tally(violations=violations))
        broken = conclude(theorem, more, command, has_example)
        if broken.holds is False:
            evidence = (
                "The search did not find this. The prover did, where one of its steps failed."
            )
            return Tried(replace(broken, evidence=evidence), [], None)
    if ties:
        point = ", ".join(
            f"${name_to_latex(name)}$ = {ties[0][name]:.7g}" for name in theorem.space.ranges
        )
        said = (
            f"As written it fails at exactly {point}, but nowhere beside that. Papers mostly "
            "pass over such a borderline, so it is not counted as a counterexample."
        )
        judgement = replace(judgement, evidence=f"{judgement.evidence} {said}")
    return Tried(judgement, [], {"lacking": attempt.reason} if attempt.has_method else None)


def with_lyapunov_of(check: Entry | None, theorem: Theorem) -> Theorem:
    """A theorem with no `lyapunov` takes the function whose derivative its claim checks."""
    options = check.mapping() if check and not check.is_text else {}
    if theorem.lyapunov is None and "derivative of" in options:
        model = theorem.space.model
        with suppress(InputError):  # it may use names that only the check has
            function = read_lyapunov(options["derivative of"], model.scope, model)
            return replace(theorem, lyapunov=function)
    return theorem


def _failures(theorem: Theorem, attempt: Attempt) -> tuple[list[Place], list[Place]]:
    """Where the prover's doubts seem to break the theorem: in a region, or only on a borderline.

    z3 readily finds a point at which the two sides of a strict inequality are just equal, such as
    R0 = 1. So a doubt counts only if the theorem also fails at a point beside it.
    """
    theorem, violations, ties = theorem.wider or theorem, [], []
    shifts = np.random.default_rng(0).uniform(-1, 1, (len(theorem.space.ranges), _NEIGHBOURS))
    for doubt in attempt.doubts[:_MAX_DOUBTS]:
        if not (here := _failing(theorem, {k: np.array([v]) for k, v in doubt.items()}, 1)):
            continue
        moved = zip(theorem.space.ranges, shifts, strict=True)
        beside = {name: here[0][name] * (1 + _NEARNESS * shift) for name, shift in moved}
        if _failing(theorem, beside, _NEIGHBOURS):
            violations += here
        else:
            ties += here
    return violations[:VIOLATIONS_KEPT], ties


def _failing(theorem: Theorem, parameters: dict[str, Array], count: int) -> list[Place]:
    """The first of these cases in which the theorem seems to fail, if there is one."""
    cases = theorem.admitted(Cases.given(theorem.space, parameters, count))
    for row, outcome in enumerate(theorem.conclusion.outcomes(cases) if len(cases) else ()):
        if outcome is Outcome.FAILS:
            return [cases.numbers(row, theorem.space.axes)]
    return []
