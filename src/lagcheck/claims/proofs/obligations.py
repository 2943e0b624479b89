"""The obligations that a claim puts on a proof: its hypotheses, and a local conclusion's failure.

Each function returns a sentence that says what is established, or raises Unproved with the reason.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

import sympy as sp

from lagcheck.claims.balls import Unproved, ball_text
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.proofs.facts import EnclosedEquilibrium, Facts
from lagcheck.claims.proofs.values import Values, names_in
from lagcheck.claims.theorems.theorem import Theorem
from lagcheck.model.language.nodes import symbol
from lagcheck.model.latex import name_to_latex

Obligation = Callable[[], str]
"""It returns what it has established, or raises Unproved with the reason why not."""
IN_WORDS = "lagcheck cannot check a proof against a conclusion of this kind"


def hypotheses_hold(hypotheses: Sequence[Inequality], values: Values, what: str) -> str:
    """Every one is certainly met. `what` is what to call them."""
    for hypothesis in hypotheses:
        try:
            is_met = values.meets(hypothesis)
        except Unproved as reason:
            raise Unproved(f"the hypothesis ${hypothesis.latex}$ is open, as {reason}") from None
        if not is_met:
            raise Unproved(f"the hypothesis {values.in_numbers(hypothesis)} is not shown to hold")
    return f"{what} hold: {'; '.join(map(values.in_numbers, hypotheses))}"


def parameters_are_admitted(theorem: Theorem, values: Values, has_ranges: bool) -> str:
    """The parameters that the theorem fixes have those values, and the others are in range.

    Without `has_ranges`, as with no `over`, the theorem is about all values of each one's sign.
    """
    space = theorem.space
    for name, own in space.model.parameters.items():
        value, latex = symbol(name), f"${name_to_latex(name)}$"
        if name in space.formulas:
            if not values.is_equal(value, space.formulas[name]):
                raise Unproved(f"{latex} does not have the value that the theorem fixes")
        elif name in space.ranges and has_ranges:
            span = space.ranges[name]
            if not (values.is_less(span.lo, value, True) and values.is_less(value, span.hi, True)):
                raise Unproved(f"{latex} lies outside the theorem's range for it")
        elif name in space.ranges and own and not values.ball(value) * own > 0:
            raise Unproved(f"{latex} does not have the sign that the theorem supposes")
        elif name not in space.ranges and not abs(values.ball(value) - own) <= 4 * math.ulp(own):
            raise Unproved(f"{latex} does not have the claim's value, which the theorem keeps")
    for limit in space.limits:
        if not values.meets(limit):
            raise Unproved(f"the parameters are not shown to have {limit.text}")
    return "the parameters are among those of which the theorem speaks"


def stability_fails(is_stable: bool, subject: EnclosedEquilibrium | None) -> str:
    """The equilibrium is not as claimed. `is_stable` is what is claimed."""
    if subject is None:
        raise Unproved("the proof does not enclose the equilibrium of which the claim speaks")
    if not is_stable:
        if not subject.is_stable:
            raise Unproved("the proof does not show that every root has a negative real part")
        return f"{subject} is stable, by its characteristic roots, and not unstable as claimed"
    if not subject.growing_roots:
        raise Unproved("the proof encloses no characteristic root with a positive real part")
    root = ball_text(subject.growing_roots[0])
    return f"{subject} is unstable, and not stable as claimed: it has the root ${root}$"


def inequality_fails(inequalities: Sequence[Inequality], values: Values) -> str:
    """One of the inequalities that are claimed is false."""
    broken, reason = [], Unproved("no inequality of the conclusion is shown to fail")
    for inequality in inequalities:
        try:
            if values.breaks(inequality):
                broken.append(values.in_numbers(inequality))
        except Unproved as error:
            reason = error
    if not broken:
        raise reason
    return f"the conclusion fails, as it is false that {', or that '.join(broken)}"


def require_relevance(
    facts: Facts, subjects: Collection[Sequence[sp.Expr]], formulas: Mapping[str, object]
) -> None:
    """A proof that encloses nothing must at least speak of the parameters of what fails.

    Each of `subjects` lists the expressions of one thing that may fail; `formulas` define names.
    """

    def parameters(expressions: Sequence[sp.Expr], passed: frozenset[str]) -> set[str]:
        names = names_in(*expressions)
        for name in names - passed:
            if isinstance(formula := formulas.get(name), sp.Expr):
                names |= parameters([formula], passed | {name})
        return names & set(facts.model.parameters)

    needs = (parameters(subject, frozenset()) for subject in subjects)
    if not facts.has_enclosures and not any(need <= facts.mentioned for need in needs):
        raise Unproved("the proof's inequalities are not about what the claim concludes")
