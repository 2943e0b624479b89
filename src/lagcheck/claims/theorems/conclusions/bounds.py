"""Conclusions that every solution keeps to bounds: inequalities, permanence and boundedness."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.asymptotics.extremes import Quantities, extremes
from lagcheck.analysis.expressions.numeric import Array, Function, as_joint_function
from lagcheck.analysis.expressions.resting import term_sizes
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.conclusions.runs import (
    ARRIVED,
    MISSED,
    OfAllSolutions,
    second_run,
    second_solver_agrees,
)
from lagcheck.claims.theorems.theorem import BEND, Margin
from lagcheck.model.language.nodes import symbol
from lagcheck.model.latex import name_to_latex
from lagcheck.solve import Solution

_BLUR = 1e-6
"""An inequality that fails by less than this share of its terms counts as met."""
_TINY = 1e-300
"""It keeps a size that is zero from being divided by."""
_STEPS_SCANNED, _FEWEST_STEPS_SHOWN = 20_000, 30
_SOON_AFTER, _POINTS_AFTER = 4, 400
"""A failure's worst point is sought within this many times its index, and so many points more."""
_SHOWN_PAST_THE_WORST = 3


@dataclass(frozen=True)
class Keeps(OfAllSolutions):
    """Inequalities along a solution: from its start if `always`, or else in the limit."""

    inequalities: list[Inequality]
    always: bool

    @property
    def text(self) -> str:
        shown = " and ".join(f"${inequality.latex}$" for inequality in self.inequalities)
        return f"every solution {'always' if self.always else 'in the end'} has {shown}"

    @cached_property
    def _gaps(self) -> list[sp.Expr]:
        """For each link of the inequalities, what must not be negative."""
        return [b - a for inequality in self.inequalities for a, b, _ in inequality.links]

    @cached_property
    def _function(self) -> Function:
        return as_joint_function([*self._gaps, *map(term_sizes, self._gaps)])

    def _names(self, space: Space) -> list[str]:
        return sorted({s.name for e in self._gaps for s in e.free_symbols} - {*space.model.states})

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        named = cases.table(list(map(symbol, self._names(cases.space))))
        return np.asarray(np.isfinite(named).all(axis=1))

    def _watched(self, states: tuple[str, ...], numbers: dict[str, Array]) -> Quantities:
        """The gaps, and then the sizes of their terms."""

        def at(x: Array) -> Array:
            with np.errstate(all="ignore"):
                values = self._function(
                    numbers | dict(zip(states, np.moveaxis(x, -1, 0), strict=True))
                )
            return np.stack(np.broadcast_arrays(*values, x[..., 0])[:-1], axis=-1)

        return at

    def _watched_in(self, case: Cases) -> Quantities:
        numbers = {name: case[name][0] for name in self._names(case.space)}
        return self._watched(case.space.model.states, numbers)

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        numbers = {name: cases[name][:, None] for name in self._names(cases.space)}
        gaps, sizes = np.split(self._watched(cases.space.model.states, numbers)(x), 2, axis=-1)
        return np.asarray(~(gaps < -_BLUR * sizes).any(axis=2))

    def _least(self, limit: Limit, case: Cases, run: Solution | None = None) -> tuple[Array, Array]:
        """Each gap's least value, and the greatest size of its terms; NaN if they are not known."""
        watched, count = self._watched_in(case), len(self._gaps)
        lo, hi = limit.extremes(watched) if limit.is_bounded else np.full((2, 2 * count), np.nan)
        if self.always and limit.ending:
            run = run or limit.ending.run
            # The start has most of the changes, so it gets a window of its own.
            edges = run.mesh[[0, min(len(run.mesh) // 2, 1000), -1]]
            along = extremes(lambda t: watched(run(t)), run.mesh, edges, run.model.is_map)
            lo, hi = np.fmin(lo, along[0].min(axis=0)), np.fmax(hi, along[1].max(axis=0))
        return lo[:count], hi[count:]

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        if limit.kind == "unbounded" and not self.always and limit.ending:
            ends = self._watched_in(case)(limit.ending.states[:, -1])
            gaps, sizes = np.split(ends, 2, axis=1)
            is_leaving = (gaps[2] < -MISSED * sizes[2]) & (np.diff(gaps, axis=0) < 0).all(axis=0)
            return False if is_leaving.any() else None
        gaps, sizes = self._least(limit, case)
        if np.any(gaps < -(_BLUR if self.always or limit.is_solved else ARRIVED) * sizes):
            return False
        is_followed = limit.is_bounded or (self.always and limit.kind == "unbounded")
        return True if is_followed and np.all(gaps >= -_BLUR * sizes) else None

    def margins(self, space: Space) -> list[Margin]:
        return [*super().margins(space), Margin(self._excesses, takes_runs=True)]

    def _excesses(self, cases: Cases) -> Array:
        """By what share of its terms the tightest inequality fails in each case's run."""
        heights = np.full(len(cases), np.nan)
        if any(gap.is_Add for gap in self._gaps):  # a bare x > 0 has no share to speak of
            for row, case in enumerate(cases.one_by_one()):
                gaps, sizes = self._least(limit_of(case.model_with_history(0), quick=True), case)
                with np.errstate(all="ignore"):
                    heights[row] = np.fmax.reduce(-gaps / sizes) - _BLUR
        return heights

    def _needs_a_closer_look(self, limit: Limit) -> bool:
        return not self.always and super()._needs_a_closer_look(limit)

    def _until(self, limit: Limit, case: Cases) -> float:
        """With `always`, a little past the first failure."""
        if not self.always:
            return super()._until(limit, case)
        assert limit.ending
        run = limit.ending.run
        mesh = run.mesh[:_STEPS_SCANNED]
        times = mesh if run.model.is_map else np.sort(np.append(mesh, mesh[1:] - np.diff(mesh) / 2))
        gaps, sizes = np.split(self._watched_in(case)(run(times)), 2, axis=1)
        fails = (gaps < -_BLUR * sizes.max(axis=0)).any(axis=1)
        if not fails.any():
            return super()._until(limit, case)
        tightest = (gaps / (sizes.max(axis=0) + _TINY)).min(axis=1)
        worst = times[np.argmin(tightest[: _SOON_AFTER * fails.argmax() + _POINTS_AFTER])]
        shortest = run.mesh[min(run.steps, _FEWEST_STEPS_SHOWN)] - run.start
        span = max(_SHOWN_PAST_THE_WORST * (worst - run.start), shortest)
        return float(min(run.start + float(f"{span:.2g}"), run.until))

    def _confirmed(self, limit: Limit, case: Cases) -> str:
        if not self.always:
            return super()._confirmed(limit, case)
        assert limit.ending
        if not (second := second_run(limit.ending.run, self._until(limit, case))):
            return ""
        gaps, sizes = self._least(replace(limit, kind="undecided"), case, second)
        return second_solver_agrees(second.model) if np.any(gaps < -_BLUR * sizes) else ""

    def describe(self, limit: Limit, case: Cases) -> str:
        told, (gaps, sizes) = super().describe(limit, case), self._least(limit, case)
        if np.isnan(gaps).all():
            return told
        owners = [each for each in self.inequalities for _ in each.links]
        worst = int(np.nanargmin(gaps / (sizes + _TINY)))
        gap = f"about {abs(gaps[worst]):.2g}" if self.always else f"{abs(gaps[worst]):.6g}"
        how = "is false, by" if gaps[worst] < 0 else "holds with a margin of"
        where = "On the way" if self.always else "There"
        return f"{told} {where}, ${owners[worst].latex}$ {how} {gap}."

    def bent(self, limit: Limit, case: Cases) -> "Keeps":
        gaps, sizes = self._least(limit, case)
        return Keeps([_above(self._gaps[0], gaps[0] + BEND * (sizes[0] or 1.0))], self.always)


def _above(expression: sp.Expr, level: float) -> Inequality:
    return Inequality(f"{expression} > {level}", (expression, sp.Float(level)), (">",))


@dataclass(frozen=True)
class Permanent(OfAllSolutions):
    names: list[str]

    @property
    def text(self) -> str:
        shown = ", ".join(f"${name_to_latex(name)}$" for name in self.names)
        return f"in every solution {shown} end up bounded, and bounded away from zero"

    def _columns(self, space: Space) -> list[int]:
        return [space.model.states.index(name) for name in self.names]

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        return np.asarray((x[..., self._columns(cases.space)] > 0).all(axis=2))

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        columns = self._columns(case.space)
        if not limit.is_bounded:
            return False if limit.escapes(columns) else None
        lo, hi = limit.lo[columns], limit.hi[columns]
        if np.any(limit.absent[columns] | (lo < -_BLUR * np.abs(hi))):
            return False
        # A trough below 1e-300 may be deepening for ever, as along a heteroclinic cycle.
        return True if np.all(lo > 0) else None

    def bent(self, limit: Limit, case: Cases) -> Keeps:
        k = self._columns(case.space)[0]
        return Keeps([_above(symbol(self.names[0]), limit.lo[k] + BEND * limit.hi[k])], False)


@dataclass(frozen=True)
class Bounded(OfAllSolutions):
    text = "every solution stays bounded"

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        return np.ones(x.shape[:2], bool)

    def margins(self, space: Space) -> list[Margin]:
        return []

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        return None if limit.kind == "undecided" else limit.is_bounded

    def bent(self, limit: Limit, case: Cases) -> Keeps:
        k = int(np.argmax(np.abs(limit.hi)))
        ceiling = limit.hi[k] - BEND * (abs(limit.hi[k]) or 1.0)
        return Keeps([_above(-case.space.model.state_symbols[k], -ceiling)], False)
