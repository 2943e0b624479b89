"""Whether a printed number follows from another as that is printed, rather than as it is."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.steady.equations import level_field
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.explanations.pool import Recomputer
from lagcheck.claims.kinds.options import printed_names
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.printed import Printed
from lagcheck.errors import LagcheckError
from lagcheck.model.seasons import is_driven

Values = Mapping[str, float]

_SHARP = 3
"""With fewer digits, one of many ways to work a number out would fit it by chance."""
_MOST_FELLOWS = 16
"""Among many sources one would fit by chance too, and a number is worked out from those near it."""


@dataclass(frozen=True)
class Source:
    """A number printed as `label`, for the value that the claim in hand computes as `name`."""

    name: str
    label: str
    number: Printed
    is_wrong: bool


def sources_for(
    claim: Claim, computed: Values, fellows: Sequence[Claim], recompute: Recomputer
) -> list[Source]:
    """What the claim and its fellows print, rounded or wrongly, for the values that it computes."""
    sources = []
    place = next((k for k, fellow in enumerate(fellows) if fellow.id == claim.id), 0)
    first = max(0, min(place - _MOST_FELLOWS // 2, len(fellows) - _MOST_FELLOWS - 1))
    nearest = fellows[first : first + _MOST_FELLOWS + 1]
    for other in [claim, *(fellow for fellow in nearest if fellow.id != claim.id)]:
        for label, name in printed_names(other).items():
            name, number = name if name in computed else label, other.printed[label]
            if name not in computed or (how := number.agreement(computed[name])) == "exact":
                continue
            if how == "no" and other is not claim:  # it may be of another point, under this name
                theirs = (recompute(other, {}) if other.check or other.also else None) or {}
                if not math.isclose(theirs.get(label, math.nan), computed[name], rel_tol=1e-8):
                    continue
            sources.append(Source(name, label, number, how == "no"))
    return list(dict.fromkeys(sources))


def by_formula(
    claim: Claim, computed: Values, label: str, sources: Sequence[Source]
) -> list[Source]:
    """The fewest sources from which the claim's `values` give this printed number; or none."""

    def gives(chosen: Sequence[Source]) -> bool:
        results = [
            _redone(claim, computed, {s.name: _read_as(s, side) for s in chosen}).get(label)
            for side in (0, -1, 1)
        ]
        return _agrees(claim.printed[label], results)

    sources = _others(claim, label, sources)
    if single := next((source for source in sources if gives([source])), None):
        return [single]
    chosen = list({source.name: source for source in reversed(sources)}.values())[::-1]
    if not gives(chosen):
        return []
    for source in list(chosen):
        if gives(fewer := [other for other in chosen if other is not source]):
            chosen = fewer
    return chosen


def by_equations(
    claim: Claim, computed: Values, label: str, sources: Sequence[Source]
) -> list[Source]:
    """Each printed state from which the equations of an equilibrium give this number.

    Authors solve for one state and work the others out from it, which leaves one equation unused.
    """
    states = claim.model.states
    if claim.printed[label].digits < _SHARP or len(states) < 2 or is_driven(claim.model):
        return []

    def gives(source: Source) -> bool:
        readings = [_at_rest(claim, computed, source, side) for side in (0, -1, 1)]
        for points in zip(*readings, strict=True):
            results = [_redone(claim, computed, p).get(label) if p else None for p in points]
            if _agrees(claim.printed[label], results):
                return True
        return False

    return [s for s in _others(claim, label, sources) if s.name in states and gives(s)]


def _others(claim: Claim, label: str, sources: Sequence[Source]) -> list[Source]:
    """A number does not follow from itself, nor from the same number printed elsewhere."""
    return [s for s in sources if s.name not in (label, printed_names(claim)[label])]


def _read_as(source: Source, side: int) -> float:
    """The authors may have carried more digits of a wrong number than they printed."""
    has_more = source.is_wrong and source.number.digits >= _SHARP
    return source.number.value + (side * source.number.rounding if has_more else 0.0)


def _agrees(number: Printed, results: Sequence[float | None]) -> bool:
    known = [result for result in results if result is not None]
    return len(known) == len(results) and (
        number.agreement(known[0], (min(known), max(known))) != "no"
    )


def _redone(claim: Claim, computed: Values, changed: Values) -> Values:
    """The claim's values with these changed; none if a formula then has no value."""
    found, formulas = {**computed, **changed}, claim.values
    if changed.get("omega") and math.isclose(
        computed.get("period", 0.0) * computed["omega"], 2 * math.pi
    ):
        found["period"] = changed.get("period", 2 * math.pi / changed["omega"])
    quantities = Quantities(claim.model, found)
    try:
        quantities.define({name: entry for name, entry in formulas.items() if name not in changed})
    except LagcheckError:
        return {}
    return quantities.found


def _at_rest(claim: Claim, computed: Values, source: Source, side: int) -> Iterator[Values | None]:
    """With one state as printed, the others that solve all equations but each in turn."""
    model = claim.model
    field, held = level_field(model), model.states.index(source.name)
    parameters = {name: computed.get(name, value) for name, value in model.parameters.items()}
    start = np.array([computed[state] for state in model.states])
    sizes = field.size(start, parameters)
    sizes[sizes == 0] = 1

    def point(shares: Array) -> Array:
        return np.insert(np.delete(start, held) * shares, held, _read_as(source, side))

    def residual(shares: Array, unused: int) -> Array:
        return np.delete(field.residual(point(shares), parameters) / sizes, unused)

    for unused in range(len(start)):
        shares = scipy.optimize.root(residual, np.ones(len(start) - 1), (unused,), tol=1e-13).x
        is_solved = np.abs(residual(shares, unused)).max() < 1e-11
        yield dict(zip(model.states, point(shares).tolist(), strict=True)) if is_solved else None
