"""The conclusion that a Hopf bifurcation occurs at a parameter's value in the case."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis import Equilibrium, find_equilibria
from lagcheck.analysis.equilibria.stability import roots_right_of
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.memory import chained
from lagcheck.analysis.spectrum.roots import Roots, polish
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.local import Stability, require_rest
from lagcheck.claims.theorems.quantities.changes import size_of
from lagcheck.claims.theorems.space import Space
from lagcheck.claims.theorems.theorem import BEND, Margin, Observation, Outcome
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol
from lagcheck.model.latex import name_to_latex

_AT_IT, _MISSED = 1e-4, 1e-3
"""A crossing within this share of the parameter is at it; one beyond this share is not."""
_STEP = 1e-5
_ON_THE_AXIS, _SLOWEST = 1e-11, 1e-7
"""As shares of a root's modulus: rounding error in its real part, and in its speed."""


class _Pair(NamedTuple):
    """A complex root. `speed` is the slope of its real part by the parameter's logarithm."""

    root: complex
    speed: float

    @property
    def is_on_the_axis(self) -> bool:
        return abs(self.root.real) <= _ON_THE_AXIS * abs(self.root)

    @property
    def miss(self) -> float:
        """By what share the parameter must change for it to cross; NaN if that cannot be told."""
        slowest = _SLOWEST * abs(self.root)
        if abs(self.speed) > slowest:
            return abs(self.root.real / self.speed)
        return np.inf if np.isfinite(self.speed) and abs(self.root.real) > slowest else np.nan


@dataclass(frozen=True)
class Hopf:
    """A pair of characteristic roots crosses the imaginary axis, at a speed that is not zero."""

    parameter: str
    _seen: dict[bytes, list[_Pair] | None] = field(default_factory=dict, compare=False, repr=False)
    key = "hopf"
    is_global = False
    takes_runs = False

    @property
    def text(self) -> str:
        return f"a Hopf bifurcation occurs at this ${name_to_latex(self.parameter)}$"

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(cases.equilibrium).all(axis=1))

    def _candidates(self, cases: Cases, row: int) -> Roots:
        """The roots of one case that could make this bifurcation; of a pair, the upper one."""
        roots = _roots(cases, row)
        return np.asarray(roots[roots.imag > 0])

    def _moved(self, cases: Cases, share: float) -> Cases:
        value = cases[self.parameter] + share * size_of(cases, self.parameter)
        return cases.at_parameters({self.parameter: value}, self._is_searched(cases))

    def _is_searched(self, cases: Cases) -> bool:
        """Whether the equilibrium comes from a search, and not from formulas."""
        return cases.space.needs_equilibrium(symbol(cases.space.model.states[0]))

    def _pairs(self, cases: Cases) -> Iterator[list[_Pair] | None]:
        """Each case's complex roots near the axis; None if they cannot be computed."""
        sides, is_real = (
            [self._moved(cases, share) for share in (_STEP, -_STEP)],
            cases.are_at_rest(),
        )
        # The search asks about most cases twice: for the margin, and for the outcome.
        keys = np.column_stack([cases.equilibrium, *map(cases.__getitem__, cases.parameters)])
        points = [side.equilibrium for side in sides]
        for row, key in enumerate(each.tobytes() for each in keys):
            if key not in self._seen:
                self._seen[key] = None
                with suppress(NumericalError, UnsupportedModel):
                    if is_real[row] and np.isfinite([x[row] for x in points]).all():
                        beside = [
                            (c.model(row), x[row]) for c, x in zip(sides, points, strict=True)
                        ]
                        self._seen[key] = _with_speeds(self._candidates(cases, row), beside)
            yield self._seen[key]

    def _misses(self, cases: Cases) -> Iterator[float]:
        """The least miss of each case: inf with no pair that could cross, and NaN if unclear."""
        for row, pairs in enumerate(self._pairs(cases)):
            misses = [np.nan] if pairs is None else [pair.miss for pair in pairs]
            if any(miss <= _AT_IT for miss in misses):
                yield float(np.nanmin(misses))
            elif pairs and np.isnan(misses).any() and self._stays(cases.subset([row]), pairs):
                yield np.inf
            else:
                yield float(np.min(misses, initial=np.inf))

    def _stays(self, case: Cases, pairs: list[_Pair]) -> bool:
        """Whether the pairs on the axis stay there over a wide range, as at a centre."""
        unclear = [pair for pair in pairs if not pair.miss > _MISSED]
        if not all(pair.is_on_the_axis for pair in unclear):
            return False
        with suppress(NumericalError, UnsupportedModel):
            far = [self._moved(case, share) for share in (-0.5, 1.0)]
            if all(self.applies(each)[0] for each in far):
                uppers = (self._candidates(each, 0).tolist() for each in far)
                return all(any(_Pair(z, 0).is_on_the_axis for z in upper) for upper in uppers)
        return False

    def _holds(self, case: Cases, miss: float) -> bool | None:
        if not miss > _MISSED:
            return True if miss <= _AT_IT else None
        if not self._is_searched(case):
            return False
        # Of several positive equilibria, the theorem may mean any that meets its hypotheses.
        x, quick = case.equilibrium[0], case.equilibria_on()[0]
        if np.isfinite(quick).all(axis=1).sum() > 1:
            others = [e for e in find_equilibria(case.model(0)) if e.is_positive]
            for other in (e for e in others if not np.allclose(e.x, x, rtol=1e-6, atol=0)):
                there = case.at_parameters({}).with_known(other.state)
                if not next(self._misses(there)) > _MISSED:
                    return None
        return False

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        require_rest(cases)
        for row, miss in enumerate(self._misses(cases)):
            yield Outcome.of(True if miss <= _AT_IT else self._holds(cases.subset([row]), miss))

    def margins(self, space: Space) -> list[Margin]:
        def by_how_much(cases: Cases) -> Array:
            # It is flat where the conclusion holds, or a climb would chase rounding error.
            misses = np.fromiter(self._misses(cases), float)
            return np.asarray(misses.clip(_AT_IT / 100, 1.0) - _MISSED)

        return [Margin(by_how_much)]

    def fails_when_bent(self, case: Cases) -> bool:
        bent = self._moved(case, BEND)
        return bool(self.applies(bent)[0]) and next(self._misses(bent)) > _MISSED

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        [pairs], [miss] = self._pairs(case), self._misses(case)
        if pairs is None:
            return Observation(None, "The characteristic roots could not be computed here.")
        holds, seen = self._holds(case, miss), self._without_candidates
        if pairs:
            pair = min(pairs, key=lambda each: (each.miss > _AT_IT, abs(each.root.real)))
            seen = self._described(pair.root, pair.speed / size_of(case, self.parameter)[0])
        if holds is not None:
            seen += f" So it is {'true' if holds else 'false'} that {self.text}."
        confirmed = ""
        if holds is confirming:
            confirmed = self._crossing_confirmed(case) if holds else self._none_confirmed(case)
        return Observation(holds, seen, confirmed, Stability(True).look_at(case).run)

    @property
    def _without_candidates(self) -> str:
        return "No characteristic root near the imaginary axis is complex."

    def _described(self, root: complex, slope: float) -> str:
        return (
            f"The complex roots nearest the imaginary axis are {root.real:.8g} ± {root.imag:.8g}i, "
            f"and their real part has the slope {slope:.3g} in ${name_to_latex(self.parameter)}$."
        )

    def _crossing_confirmed(self, case: Cases) -> str:
        counts = set()
        for side in (self._moved(case, share) for share in (_MISSED, -_MISSED)):
            roots = _roots(side, 0)
            counts.add(_count_right_of(side, np.abs(roots.real).min() / 2, roots))
        if None in counts or len(counts) == 1:
            return ""
        return "By the argument principle, the number of unstable roots changes there."

    def _none_confirmed(self, case: Cases) -> str:
        roots = _roots(case, 0)
        on_the_axis = [z for z in roots.tolist() if z.imag and _Pair(z, 0).is_on_the_axis]
        if on_the_axis:
            return "The roots stay on the axis when the parameter is halved or doubled."
        distances = np.abs(roots.real[roots.real != 0])
        width = distances.min(initial=np.inf) / 2
        if not np.isfinite(width):
            return ""
        left, right = (_count_right_of(case, line, roots) for line in (-width, width))
        zeros = int(np.sum(roots == 0)) + len(conserved_totals(case.model(0)))
        if left is None or right is None or left - right != zeros:
            return ""
        return "By the argument principle, no pair of roots lies on the axis."


def _with_speeds(upper: Roots, beside: list[tuple[Model, Array]]) -> list[_Pair]:
    """`beside` has the model and its equilibrium a step up in the parameter, and a step down."""
    top = np.abs(upper).max(initial=0)
    after, before = (chained(model, x, top).system.balanced() for model, x in beside)
    return [
        _Pair(root, (polish(after, root) - polish(before, root)).real / (2 * _STEP))
        for root in upper.tolist()
    ]


def _roots(cases: Cases, row: int) -> Roots:
    return Equilibrium(cases.model(row), cases.equilibrium[row]).roots


def _count_right_of(case: Cases, line: float, roots: Roots) -> int | None:
    system = chained(case.model(0), case.equilibrium[0], 2 * np.abs(roots).max()).system
    return roots_right_of(system, line)
