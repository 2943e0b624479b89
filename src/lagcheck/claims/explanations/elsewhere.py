"""Whether the printed numbers are right for another point than the one that the check took."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from lagcheck.analysis import Crossing, Equilibrium, equilibrium_near, find_equilibria
from lagcheck.analysis.continuation.branch import Family
from lagcheck.analysis.continuation.crossings import crossings_on
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.naming import named_apart
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds import read_check
from lagcheck.claims.kinds.options import Options, near_in, printed_as, range_in
from lagcheck.claims.kinds.thresholds import branch_near, described
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.records.record import ClaimRecord
from lagcheck.errors import LagcheckError
from lagcheck.model.latex import name_to_latex
from lagcheck.model.seasons import is_driven

Point = tuple[str, Mapping[str, float]]
"""What it is, in words, and the values that the check would have found there."""

_SHARP = 3
"""Roots and crossings are many, so fewer digits would fit one of them by chance."""
_FURTHEST = 5
"""How many times its own length a range is extended at most, to reach the printed value."""
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def other_point(claim: Claim, record: ClaimRecord) -> str | None:
    """In words, an equilibrium, root or crossing at which all the claim's numbers are right.

    It is None if there is no such point, or if the wrong numbers have so few digits that one might
    fit by chance. `record` is the claim's own, with the verdict `differs`.
    """
    if not claim.check or claim.infer or is_driven(claim.model):
        return None
    options = read_check(claim.check)[1]
    if "order" in options:  # the claim is about a cycle
        return None
    kind = options["kind"].text()
    missed = [claim.printed[name] for name, how in record.agreement.items() if how == "no"]
    digits = sum(number.digits if number.unit else _SHARP for number in missed)
    points: list[Iterator[Point]] = []
    if kind == "stability" and digits >= _SHARP and {*claim.model.states} <= {*record.computed}:
        points.append(_roots(claim, record.computed))
    if kind in ("equilibrium", "stability"):
        points.append(_equilibria(claim, with_roots=kind == "stability"))
    if kind in ("critical", "hopf") and digits >= _SHARP:
        points.append(_crossings(claim, options))
    for group in points:
        with suppress(LagcheckError):
            for words, values in group:
                if _is_right(claim, values):
                    return words
    return None


def _is_right(claim: Claim, values: Mapping[str, float]) -> bool:
    quantities = Quantities(claim.model, values)
    try:
        quantities.define(claim.values)
    except LagcheckError:
        return False
    found = quantities.found
    return all(k in found and n.agreement(found[k]) != "no" for k, n in claim.printed.items())


def _of_root(root: complex, claim: Claim) -> dict[str, float]:
    return named_apart({"growth": root.real, "omega": abs(root.imag)}, claim.model, claim)


def _roots(claim: Claim, computed: Mapping[str, float]) -> Iterator[Point]:
    rest = Equilibrium(claim.model, np.array([computed[state] for state in claim.model.states]))
    if claim.model.is_map:  # its roots are logarithms, which no paper prints
        return
    for root in (root for root in rest.roots[1:] if root.imag >= 0):
        shown = f"{root.real:.6g}" + (f" ± {root.imag:.6g}i" if root.imag else "")
        words = f"the characteristic root {shown}, which is not the rightmost"
        yield words, _of_root(root, claim) | rest.state


def _equilibria(claim: Claim, with_roots: bool) -> Iterator[Point]:
    model = claim.model
    found = find_equilibria(model)
    if place := {s: number.value for s, number in printed_as(claim, model.states).items()}:
        with suppress(LagcheckError):  # it may have a negative state
            found.append(equilibrium_near(model, place))
    for rest in found:
        values = rest.state
        with suppress(LagcheckError):
            values = _of_root(rest.roots[0], claim) | values if with_roots else values
        yield f"another equilibrium, {in_numbers(rest.state)}", values


def _crossings(claim: Claim, options: Options) -> Iterator[Point]:
    model, near = claim.model, near_in(claim.model, options)
    name, lo, hi = range_in(model, options)
    ranges = [(lo, hi)]
    for number in printed_as(claim, [name]).values():
        beyond = number.value + 0.05 * (number.value - (lo + hi) / 2)
        beyond = beyond if beyond * number.value > 0 else number.value / 2
        if 0 < max(lo - number.value, number.value - hi) < _FURTHEST * (hi - lo):
            ranges.append((min(lo, beyond), max(hi, beyond)))
    for start, end in ranges:
        family = Family(model, name, start, end)
        found = crossings_on(family.branches(branch_near(family, near)))
        span = f"${name_to_latex(name)}$ from {start:.6g} to {end:.6g}"
        for point in found:
            yield _named(point, found, span), described(name, point, claim)
    # Then the branches that the check did not follow.
    family = Family(model, name, lo, hi)
    positive = family.branches()
    for point in crossings_on(positive if near else family.boundary_branches(positive)):
        where = f"at {point.value:.8g} on another equilibrium, {in_numbers(point.state)}"
        yield f"a {_kind(point)} {where}", described(name, point, claim)


def _kind(point: Crossing) -> str:
    return {"hopf": "Hopf point", "torus": "Neimark-Sacker point"}.get(point.kind, point.kind)


def _named(point: Crossing, found: list[Crossing], span: str) -> str:
    place = [other for other in found if other.kind == point.kind].index(point)
    kind = _kind(point)
    which = f"the {_ORDINALS[place]} {kind}" if place < len(_ORDINALS) else f"a later {kind}"
    aside = ", where the equilibrium is unstable already" if point.others_unstable else ""
    return f"{which} for {span}, at {point.value:.8g}{aside}"
