"""The value of a parameter at which what another check finds meets a condition, or is extreme.

The inner check is run at samples over the range. A change of sign is then closed in on by Brent's
method, and so is each least value. This is a search: it misses what lies wholly between two
samples and leaves no trace at them.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
import scipy

from lagcheck.analysis.continuation.branch import require_range
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.naming import named_apart
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds.options import Kind, Options, printed_as, range_in
from lagcheck.claims.kinds.thresholds import which_in
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import Entry
from lagcheck.errors import InputError, LagcheckError, NumericalError, UnsupportedModel
from lagcheck.model.latex import expression_to_latex, name_to_latex

ReadCheck = Callable[[Entry], tuple[Kind, Options]]
Curve = Callable[[float], float]
"""A quantity as a function of the parameter; NaN where the inner check does not find it."""

_GOALS = ("for", "minimise", "maximise")
_SAMPLES = 17
_WIDE = 100
"""A range whose ends are further apart than this factor is sampled evenly in the logarithm."""
_EDGE_HALVINGS = 12
_ALL_HALVINGS = 32
_EDGE_REACH, _EDGE_ZERO = 4, 1e-3
"""A curve that ends within so many steps of 0, and then falls to this share, reaches 0 there."""
_JUMP = 1e-4
"""At a solution the gap is smaller than this share of those at the samples on either side."""
_FLAT = 1e-9
"""Values that are this close, for their size, are the same."""


def kinds_with(read_check: ReadCheck) -> dict[str, Kind]:
    """The kind `solve`. It is handed the reader of checks, whose table it is a part of."""
    check = partial(_check_solve, read_check)
    return {"solve": Kind(check, ("vary", "of"), (*_GOALS, "which"))}


def _check_solve(read_check: ReadCheck, trial: Trial, options: Options, claim: Claim) -> Finding:
    goals = [key for key in _GOALS if key in options]
    if len(goals) != 1:
        raise options["kind"].error("'solve' takes one of 'for', 'minimise' and 'maximise'")
    name, lo, hi = range_in(trial.model, options)
    with options["vary"].blamed():
        require_range(trial.model, name, lo, hi)
    inner = _Inner(trial, claim, name, *read_check(options["of"]), goals[0], options[goals[0]])
    points = _sampled(inner.curve, lo, hi)
    if all(math.isnan(inner.curve(point)) for point in points):
        raise inner.failure or Undecided("the inner check finds nothing anywhere in the range")
    where = f"${name_to_latex(name)}$ from {lo:g} to {hi:g}"
    formula = f"${expression_to_latex(inner.formula.formula(), trial.model.scope.declared)}$"
    if goals == ["for"]:
        solutions = sorted(_solutions(inner.curve, points))
        value = _chosen(solutions, f"{formula} for {where}", name, options, claim)
        listed = ", ".join(f"{each:.8g}" for each in solutions)
        own, said = {}, f"For {where}, a search finds {formula} at {listed}."
    else:
        extreme = "least" if goals == ["minimise"] else "greatest"
        value = _least(inner.curve, points, f"{formula} has no {extreme} value inside the range")
        own = {"optimum": inner.sign * inner.curve(value)}
        said = f"For {where}, {formula} is {extreme}, {own['optimum']:.8g}, at {value:.8g}."
    finding = inner.as_printed(value)
    if finding.holds is not None or finding.identity is not None:  # the inner check decides too
        said += f" There: {finding.evidence}"
    values = {name: value, **finding.values, **named_apart(own, trial.model, claim)}
    return replace(finding, values=values, evidence=said)


class _Inner:
    """The inner check, as a function of the parameter. `failure` says why it gave no value."""

    def __init__(
        self,
        trial: Trial,
        claim: Claim,
        name: str,
        kind: Kind,
        options: Options,
        goal: str,
        formula: Entry,
    ) -> None:
        self.trial, self.claim, self.name = trial, claim, name
        self.kind, self.options, self.formula = kind, options, formula
        self.is_equation, self.sign = goal == "for", -1 if goal == "maximise" else 1
        self.failure: LagcheckError | None = None
        self.curve: Curve = cache(self._quantity)

    def as_printed(self, value: float) -> Finding:
        """The finding with the claim's printed numbers in sight, which the search did without."""
        printed = {k: number for k, number in self.claim.printed.items() if k != self.name}
        finding = self._run(value, replace(self.claim, printed=printed))
        plain = self._run(value, replace(self.claim, printed={})) if printed else finding
        states = [state for state in self.trial.model.states if state in plain.values]
        if not all(math.isclose(finding.values.get(s, math.nan), plain.values[s]) for s in states):
            raise Undecided("the printed states are those of another equilibrium; give `near`")
        return finding

    def _run(self, value: float, claim: Claim) -> Finding:
        """The conditions hold at the solution only, so they must not steer the inner check."""
        model = self.trial.model.with_parameters({self.name: value})
        trial = replace(self.trial, model=model, printed=claim.printed)
        finding = self.kind.check(trial, self.options, replace(claim, model=model, holds=[]))
        if self.name in finding.values:
            raise self.options["kind"].error(f"both this check and 'solve' vary {self.name}")
        return finding

    def _quantity(self, value: float) -> float:
        try:
            finding = self._run(value, replace(self.claim, printed={}))
            if finding.has_failed and not finding.values:
                raise Undecided(f"at {self.name} = {value:g}: {finding.evidence}")
            model = self.trial.model.with_parameters({self.name: value})
            quantities = Quantities(model, finding.values)
            for name, entry in self.claim.values.items():
                with suppress(InputError, Undecided):  # it may need the solution, or a later check
                    quantities.define({name: entry})
            if self.is_equation:
                return quantities.gap(self.formula)
            return self.sign * quantities.value(self.formula)
        except (Undecided, NumericalError, UnsupportedModel) as error:
            self.failure = self.failure or error
        except InputError as error:
            # A name may be found in one part of the range only. If in none, this is the message.
            if error.line != self.formula.line:
                raise
            self.failure = error
        return math.nan


def _sampled(curve: Curve, lo: float, hi: float) -> list[float]:
    """Points over the range, with more towards each place where the quantity ceases to exist."""
    spaced = np.geomspace if 0 < _WIDE * lo < hi else np.linspace
    points = spaced(lo, hi, _SAMPLES).tolist()
    for left, right in pairwise(tuple(points)):
        if math.isnan(curve(left)) != math.isnan(curve(right)):
            inside, outside = (right, left) if math.isnan(curve(left)) else (left, right)
            points += _towards_edge(curve, inside, outside, _EDGE_HALVINGS)
    return sorted(points)


def _towards_edge(curve: Curve, inside: float, outside: float, count: int) -> Iterator[float]:
    """Midpoints that close in on the place where the quantity ceases to exist."""
    for _ in range(count):
        middle = (inside + outside) / 2
        yield middle
        inside, outside = (inside, middle) if math.isnan(curve(middle)) else (middle, outside)


def _zeros_at_edges(curve: Curve, points: list[float]) -> Iterator[float]:
    """Where the curve falls to 0 just as it ends, as y does where a positive equilibrium ends."""
    for side in (points, points[::-1]):
        for before, inside, outside in zip(side, side[1:], side[2:], strict=False):
            here, slope = curve(inside), (curve(inside) - curve(before)) / (inside - before)
            # The line through the last two samples must reach 0 at about the next one.
            if not (math.isnan(curve(outside)) and slope and math.isfinite(slope)):
                continue
            if 0 < -here / slope / (outside - inside) < _EDGE_REACH:
                nearer = [inside, *_towards_edge(curve, inside, outside, _ALL_HALVINGS)]
                last = [point for point in nearer if not math.isnan(curve(point))][-1]
                if 0 < curve(last) / curve(before) <= _EDGE_ZERO:
                    yield last


def _dips(curve: Curve, points: list[float]) -> Iterator[float]:
    """Where the curve is least, around each sample that lies below both of its neighbours."""
    for left, middle, right in zip(points, points[1:], points[2:], strict=False):
        before, here, after = map(curve, (left, middle, right))
        if before > here <= after and max(before, after) - here > _FLAT * abs(here):
            found = scipy.optimize.minimize_scalar(
                lambda x, worst=before: np.nan_to_num(curve(x), nan=worst),
                bounds=(left, right),
                method="bounded",
                options={"xatol": 1e-8 * (right - left)},
            )
            yield float(found.x) if found.fun <= here else middle


def _solutions(curve: Curve, points: list[float]) -> Iterator[float]:
    # Two solutions between neighbouring samples show as a dip of the curve towards zero.
    above = _dips(lambda x: curve(x) if curve(x) > 0 or x not in points else math.nan, points)
    below = _dips(lambda x: -curve(x) if curve(x) < 0 or x not in points else math.nan, points)
    finer = sorted({*points, *above, *below})
    zeros = [point for point in finer if curve(point) == 0]
    if any(curve(left) == curve(right) == 0 for left, right in pairwise(finer)):
        raise Undecided("the condition holds over a whole stretch of the range")
    yield from zeros
    yield from _zeros_at_edges(curve, points)
    for left, right in pairwise(finer):
        if curve(left) * curve(right) < 0:
            with suppress(ValueError):  # the quantity does not exist all the way between the two
                found = scipy.optimize.brentq(
                    curve, left, right, xtol=1e-14 * (right - left), rtol=1e-12, disp=False
                )
                if abs(curve(found)) <= _JUMP * max(abs(curve(left)), abs(curve(right))):
                    yield float(found)


def _chosen(solutions: list[float], what: str, name: str, options: Options, claim: Claim) -> float:
    if len(solutions) < which_in(options):
        count = f"only {len(solutions)}" if solutions else "no"
        raise Undecided(f"a search finds {count} solution of {what}")
    if "which" in options or len(solutions) == 1:
        return solutions[which_in(options) - 1]
    if printed := printed_as(claim, [name]):
        return min(solutions, key=lambda each: abs(each - printed[name].value))
    listed = ", ".join(f"{each:.8g}" for each in solutions)
    raise Undecided(f"there are several solutions of {what}: {listed}; choose one with `which`")


def _least(curve: Curve, points: list[float], refusal: str) -> float:
    """Where the curve is least. Raises Undecided if that is at an end of where it exists."""
    defined = [point for point in points if not math.isnan(curve(point))]
    # A dip may lie between an end and the next sample.
    ends = (points[0], points[1]), (points[-1], points[-2])
    beside_ends = [end + 1e-3 * (inner - end) for end, inner in ends]
    best = min(_dips(curve, sorted([*points, *beside_ends])), key=curve, default=None)
    if best is None or not curve(best) <= min(map(curve, defined)):
        raise Undecided(refusal)
    # Comparing values gives half the digits. A step of Newton's method on the slope gives more.
    h = 1e-3 * min(abs(best) or math.inf, best - defined[0], defined[-1] - best)
    far_left, left, right, far_right = (curve(best + k * h) for k in (-2, -1, 1, 2))
    slope = (far_left - 8 * left + 8 * right - far_right) / (12 * h)
    bend = (left - 2 * curve(best) + right) / h**2
    # At a pole or a jump, the curve rises as much over a short step as over one twice as long.
    for near, far in ((left, far_left), (right, far_right)):
        rise = near - curve(best)
        if not rise <= 0.75 * (far - curve(best)) + _JUMP * abs(near):
            raise Undecided(f"{refusal}, but a jump or a pole at {best:.6g}")
    is_smooth = bend > 0 and abs(slope / bend) < 1e-2 * h
    return best - slope / bend if is_smooth else best
