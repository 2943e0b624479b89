"""The conclusion that every solution tends to a limit."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis import find_equilibria
from lagcheck.analysis.asymptotics import Limit
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.steady.equations import history_state
from lagcheck.claims.evidence.limits import missed_text
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.conclusions.inequalities import has_exact_value
from lagcheck.claims.theorems.conclusions.local import Stability
from lagcheck.claims.theorems.conclusions.runs import ARRIVED, MISSED, OfAllSolutions
from lagcheck.claims.theorems.theorem import BEND, Observation, Outcome
from lagcheck.model.language.nodes import symbol
from lagcheck.model.latex import name_to_latex
from lagcheck.model.sources import without_source

_CASES_TO_PROBE = 512


@lru_cache(maxsize=64)
def _has_positive_equilibria(space: Space) -> bool:
    """Whether the model has one anywhere in the ranges, whatever the hypotheses."""
    cases = Cases(space, np.random.default_rng(0).random((_CASES_TO_PROBE, len(space.axes))))
    return bool(np.isfinite(cases.equilibria_on()).any())


@dataclass(frozen=True)
class TendsTo(OfAllSolutions):
    """Each target is the least and the greatest value in the limit.

    `slack` is what the digits of a target that is a rounded number leave open.
    """

    targets: dict[str, tuple[sp.Expr, sp.Expr]]
    shown: str
    slack: dict[str, float] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return f"every solution tends to {self.shown}"

    @property
    def names_a_limit(self) -> bool:  # type: ignore[override]
        return all(lo == hi for lo, hi in self.targets.values())

    def _ends(self, cases: Cases) -> Array:
        """Shape (2, cases, targets)."""
        return np.array([cases.table([*ends]) for ends in zip(*self.targets.values(), strict=True)])

    def _columns(self, space: Space) -> list[int]:
        return [space.model.states.index(name) for name in self.targets]

    def _rests_on_a_search(self, space: Space) -> bool:
        """Whether a target is a state of the positive equilibrium, which no formula gives."""
        return space.needs_equilibrium(
            sp.Tuple(*(e for ends in self.targets.values() for e in ends))
        )

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        """A limit that does not exist breaks the theorem, unless another seems to be meant."""
        space, exists = cases.space, np.isfinite(self._ends(cases)).all(axis=(0, 2))
        names = space.functions_in(sp.Tuple(*(e for ends in self.targets.values() for e in ends)))
        if names or (self._rests_on_a_search(space) and not _has_positive_equilibria(space)):
            return np.asarray(exists)
        return np.ones(len(cases), bool)

    def _misses(self, ends: Array, lo: Array, hi: Array) -> Array:
        """How far a limit is from each target, for the target's size; inf from a target of zero."""
        slack = np.array([self.slack.get(name, 0.0) for name in self.targets])
        miss = np.maximum(np.maximum(np.abs(lo - ends[0]), np.abs(hi - ends[1])) - slack, 0.0)
        with np.errstate(all="ignore"):
            return np.where(miss == 0, 0.0, miss / np.abs(ends).max(axis=0))

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        named = x[..., self._columns(cases.space)]
        misses = self._misses(self._ends(cases)[:, :, None], named, named)
        return np.asarray((misses <= ARRIVED).all(axis=2))

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        if not limit.is_bounded:
            return False if limit.escapes(self._columns(case.space)) else None
        ends, columns = self._ends(case)[:, 0], self._columns(case.space)
        if not np.isfinite(ends).all():
            return self._without_target(limit, case)
        misses = self._misses(ends, limit.lo[columns], limit.hi[columns])
        if np.all(misses <= ARRIVED):
            return True
        if limit.kind == "irregular" and self._is_stable(case):
            return None  # the swings may be a long transient
        return False if np.any(misses > MISSED) else None

    def _without_target(self, limit: Limit, case: Cases) -> bool | None:
        if self._rests_on_a_search(case.space):  # which may have missed it
            is_positive = limit.kind == "equilibrium" and np.all(limit.lo > 0)
            is_plain = all(lo == hi == symbol(name) for name, (lo, hi) in self.targets.items())
            return (True if is_plain else None) if is_positive else False
        ends = (end for pair in self.targets.values() for end in pair)
        return None if all(has_exact_value(case, end) for end in ends) else False

    def _at_target(self, cases: Cases) -> Cases | None:
        """The cases with the target as their equilibrium, if it names every state of one."""
        space = cases.space
        is_whole = self.names_a_limit and len(self.targets) == len(space.model.states)
        if not (is_whole and space.has_equilibria) or space.ties:
            return None
        return cases.with_known(dict(zip(self.targets, self._ends(cases)[0].T, strict=True)))

    def _stabilities(self, cases: Cases) -> list[Outcome]:
        """Whether each case's target is stable. It is open if that is no equilibrium."""
        found = [Outcome.OPEN] * len(cases)
        if (at_target := self._at_target(cases)) is not None:
            rows = np.flatnonzero(
                at_target.are_at_rest() & (at_target.equilibrium >= 0).all(axis=1)
            )
            stable = Stability(True).outcomes(at_target.subset(rows)) if len(rows) else ()
            for row, outcome in zip(rows, stable, strict=True):
                found[row] = outcome
        return found

    def _is_stable(self, case: Cases) -> bool:
        return self._stabilities(case) == [Outcome.HOLDS]

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        for stability, case in zip(self._stabilities(cases), cases.one_by_one(), strict=True):
            fails = stability is Outcome.FAILS or self._out_of_reach(case)
            yield Outcome.FAILS if fails else self._outcome(case, roughly)

    def _out_of_reach(self, case: Cases) -> str:
        """A state with a negative target, whose own equation keeps it positive; or else ""."""
        for name, target in zip(self.targets, self._ends(case)[0, 0], strict=True):
            if target + self.slack.get(name, 0.0) < 0:
                model = case.model_with_history(0)
                k = model.states.index(name)
                can_jump = model.impulses or model.is_map
                keeps_its_sign = not can_jump and without_source(model, [k], past=False)
                if (
                    keeps_its_sign
                    and history_state(model)[k] > 0
                    and model.initial[k] == symbol(name)
                ):
                    return name
        return ""

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        if name := self._out_of_reach(case):
            seen = f"The limit of ${name_to_latex(name)}$ would be negative here."
            why = "But it starts positive, and its rate is zero wherever it is, so it stays so."
            return Observation(False, seen, why)
        at_target = self._at_target(case)
        if at_target is None or self._stabilities(case) != [Outcome.FAILS]:
            return super().look_at(case, confirming)
        unstable = Stability(True).look_at(at_target)
        seen = (
            f"The claimed limit is unstable, so it cannot attract every solution. {unstable.seen}"
        )
        return replace(unstable, seen=seen) if unstable.confirmed else super().look_at(case)

    def describe(self, limit: Limit, case: Cases) -> str:
        told = super().describe(limit, case)
        if np.isfinite(self._ends(case)).all():
            return f"{told} {self._missed(limit, case)}".strip()
        if not self._rests_on_a_search(case.space):
            return f"The formula for the limit has no value here. {told}"
        if any(found.is_positive for found in find_equilibria(case.model_with_history(0))):
            return told
        return (
            "There is no positive equilibrium here; 'equilibria >= 1' under 'if' would state the "
            f"theorem only where there is one. {told}"
        )

    def _missed(self, limit: Limit, case: Cases) -> str:
        """A sentence on the targets that the limit misses, if it misses any."""
        if not limit.is_bounded:
            return ""
        ends, columns = self._ends(case)[:, 0], self._columns(case.space)
        misses = self._misses(ends, limit.lo[columns], limit.hi[columns])
        missed = {
            name: (lo, hi)
            for name, lo, hi, miss in zip(self.targets, *ends, misses, strict=True)
            if miss > MISSED
        }
        return missed_text(missed)

    def bent(self, limit: Limit, case: Cases) -> "TendsTo":
        assert limit.ending
        name, k = next(iter(self.targets)), self._columns(case.space)[0]
        shift = BEND * (max(abs(limit.lo[k]), abs(limit.hi[k])) or limit.ending.largest[k] or 1.0)
        shift += self.slack.get(name, 0.0)
        moved = sp.Float(limit.lo[k] + shift), sp.Float(limit.hi[k] + shift)
        return replace(self, targets={name: moved})

    def marks(self, case: Cases) -> dict[str, list[float]]:
        ends = zip(self.targets, self._ends(case)[:, 0].T.tolist(), strict=True)
        return {name: sorted(set(pair)) for name, pair in ends if np.isfinite(pair).all()}
