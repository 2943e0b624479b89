"""What one formula came to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.kinds.formula.corrections import Correction, corrected
from lagcheck.claims.kinds.formula.places import Place


@dataclass(frozen=True)
class Outcome:
    """`said` is whole sentences. A formula sets `identity`, and a sign sets `holds`."""

    said: str
    identity: bool | None = None
    holds: bool | None = None
    corrections: Sequence[Correction] = ()
    counterexample: Mapping[str, float] | None = None


def compared(what: str, parts: Mapping[str, tuple[sp.Expr, sp.Expr]], place: Place) -> Outcome:
    """Hold each (printed, derived) against the other. Together the parts make up `what`."""
    wrong, doubt = {}, None
    for name, pair in parts.items():
        try:
            if not place.is_identity(*pair):
                wrong[name] = pair
        except Undecided as reason:
            doubt = reason
    if not wrong:
        if doubt:
            raise doubt
        return Outcome(proved(what, place), identity=True)
    said = refuted(what, place)
    if len(parts) > 1:
        said += f" Of its {len(parts)} parts, these differ: {', '.join(wrong)}."
    corrections = [corrected(name, *pair, place) for name, pair in wrong.items()]
    return Outcome(said, identity=False, corrections=corrections)


def proved(what: str, place: Place) -> str:
    where = f" {place.said}" if place.said else ""
    return f"{what[0].upper()}{what[1:]} is right{where}, as shown symbolically."


def refuted(what: str, place: Place) -> str:
    where = f"is claimed {place.said}, but is wrong:" if place.said else "is not an identity:"
    return f"{what[0].upper()}{what[1:]} {where} it fails at a sample point."
