"""Conclusions on the cycles that impulses at a threshold make: they exist, are stable, attract."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.asymptotics.returns import MAX_ORDER, Returns
from lagcheck.analysis.asymptotics.thresholds import keeps_firing
from lagcheck.analysis.expressions.numeric import Array, as_joint_function, values_at
from lagcheck.analysis.expressions.resting import at_rest
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.runs.successor import Successor, has_successor
from lagcheck.analysis.steady.equations import history_state
from lagcheck.analysis.steady.thresholds import gaps_at
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.evidence.firings import cycle_of_order
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.conclusions.periodic.orbit import OrbitStability
from lagcheck.claims.theorems.conclusions.runs import ARRIVED, OfAllSolutions
from lagcheck.claims.theorems.theorem import BEND, Margin, Observation, Outcome
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.solve import simulate

_MOST_JUMPS = 200
_PUSH, _CHANGE, _JUST_AFTER = 1e-4, 10, 1e-9
_E_FOLDS, _FEWEST_PERIODS, _MOST_PERIODS = 10, 12, 20_000
_NEARLY_REPEATS = 1e-2
_COARSER, _FINER = 1 / 8, 8
"""Than the usual scan of a successor function."""


def _on_the_near_side(model: Model) -> Model:
    """With a history that the impulses have brought back, if a case puts it beyond a threshold."""
    x, numbers = history_state(model), {**model.parameters, "t": model.start_time}
    for count in range(_MOST_JUMPS):
        beyond = np.flatnonzero(gaps_at(model, x, numbers) >= 0)
        if not len(beyond):
            return (
                model.with_history(dict(zip(model.states, x.tolist(), strict=True)))
                if count
                else model
            )
        jump = [at_rest(e, model.state_symbols) for e in model.threshold_impulses[beyond[0]].values]
        x = np.array(as_joint_function(jump)(values_at(model, x) | numbers), float)
    return model


@dataclass(frozen=True)
class CycleStability(OrbitStability):
    """The cycle has `order` firings. The `absent` states are zero on it, and no other is."""

    order: int = 1

    @property
    def subject(self) -> str:
        names = ", ".join(f"${name_to_latex(name)}$" for name in self.absent)
        which = f"cycle of order {self.order}"
        return f"the {which} without {names}" if names else f"the positive {which}"

    @property
    def text(self) -> str:
        return f"{self.subject} is {'orbitally stable' if self.is_stable else 'unstable'}"

    def _orbit(self, case: Cases) -> Orbit | None:
        try:
            orbit = cycle_of_order(_on_the_near_side(self._model(case)), self.order)
            is_meant = all((orbit.max[k] == 0) == (k in self.absent) for k in orbit.model.states)
            return orbit if is_meant and min(orbit.min.values()) >= 0 else None
        except (NumericalError, UnsupportedModel):
            return None

    def fails_when_bent(self, case: Cases) -> bool:
        """A cycle of one state has no multiplier to move the circle past, so there it is denied."""
        orbit = self._orbit(case)
        if orbit and not len(orbit.nontrivial_multipliers):
            return replace(self, is_stable=not self.is_stable)._holds(orbit) is False
        return super().fails_when_bent(case)

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        if not (orbit := self._orbit(case)):
            return Observation(None, f"From this history, lagcheck does not find {self.subject}.")
        holds, modulus = self._holds(orbit), np.abs(orbit.nontrivial_multipliers).max(initial=0)
        seen = self._described(modulus, holds)
        if holds is None:
            return Observation(None, seen)
        run, growth = _pushed(orbit, modulus, history_state(case.model(0)))
        confirmed = ""
        if growth < 1 / _CHANGE if modulus < 1 else growth > _CHANGE:
            confirmed = (
                f"A simulation agrees: a small push {'dies away' if modulus < 1 else 'grows'}."
            )
        return Observation(holds, seen, confirmed, run)


def _pushed(orbit: Orbit, modulus: float, usual: Array) -> tuple[dict[str, Any], float]:
    """A run from beside the cycle, and by what factor its distance has changed at the firings.

    A push also shifts the phase, which the states at the firings do not show. `usual` gives a size
    to the states that are absent.
    """
    model, period = orbit.model, orbit.period
    highs = np.array([orbit.max[state] for state in model.states])
    scale = np.where(highs == 0, np.where(usual > 0, usual, 1.0), np.abs(highs))
    uneven = 1 + np.arange(len(scale)) / len(scale)
    start = orbit(orbit.firing_times[0] + _JUST_AFTER * period) + _PUSH * scale * uneven
    periods = np.clip(_E_FOLDS / abs(np.log(modulus or _PUSH)), _FEWEST_PERIODS, _MOST_PERIODS)
    history = {name: f"{value:.12g}" for name, value in zip(model.states, start, strict=True)}
    initial, until = {x: x for x in model.states}, model.start_time + float(periods) * period
    marks = {name: sorted({orbit.min[name], orbit.max[name]}) for name in model.states}
    run = {"history": history, "initial": initial, "until": until, "marks": marks}
    try:
        solution = simulate(model.with_history(history).with_initial(initial), until, rtol=1e-10)
    except NumericalError:
        return run, np.nan
    times = solution.jump_times[solution.jump_times > until - periods * period / 4]
    if not len(times):  # it has left the threshold for good
        return run, np.inf
    gaps = (solution(times)[:, None] - orbit(orbit.firing_times)) / scale
    return run, float(np.abs(gaps).max(axis=2).min(axis=1).max() / _PUSH)


@dataclass(frozen=True)
class HasCycle:
    """A positive cycle of order 1 exists. Its absence shows only in a successor function."""

    is_global = False
    takes_runs = True
    text = "a positive cycle of order 1 exists"

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        return np.ones(len(cases), bool)

    def margins(self, space: Space) -> list[Margin]:
        return []

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        for row in range(len(cases)):
            successor = Successor(cases.model(row))
            scans = (_COARSER, 1) if roughly else (_COARSER, 1, _FINER)
            yield Outcome.of(any(map(successor.fixed_points, scans)))

    def fails_when_bent(self, case: Cases) -> bool:
        """Whether a point a little beyond the greatest fixed point is seen not to be fixed."""
        successor = Successor(case.model(0))
        points = successor.fixed_points()
        return bool(points) and not successor.is_fixed((1 + BEND) * max(points))

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        model = _on_the_near_side(case.model(0))
        successor = Successor(model)
        name, (lo, hi) = name_to_latex(successor.free), successor.span
        if points := successor.fixed_points(_FINER):
            seen = f"The successor function has a fixed point at ${name}$ = {points[0]:.8g}."
            try:
                period = successor.cycle_through(points[0]).period
            except (NumericalError, UnsupportedModel):
                return Observation(True, seen)
            return Observation(True, seen, f"Collocation finds that cycle, of period {period:.8g}.")
        seen = (
            f"The successor function shows no fixed point for ${name}$ from {lo:.2g} to {hi:.2g}."
        )
        limit = limit_of(model)
        is_elsewhere = (limit.is_solved or limit.kind == "unbounded") and (
            not limit.orbit or not limit.orbit.order or limit.absent.any()
        )
        confirmed = (
            "The run from the claim's history ends at no such cycle either." if is_elsewhere else ""
        )
        return Observation(False, seen, confirmed)


def has_cycle(model: Model, order: int) -> HasCycle:
    """Raises Undecided where a search could never see that there is no such cycle."""
    if order != 1 or not has_successor(model):
        raise Undecided(
            "that a cycle exists is searched for only with order 1, two states, no delay and one "
            "impulse; 'tends to cycle' and 'stable cycle' cover the others"
        )
    return HasCycle()


@dataclass(frozen=True)
class TendsToCycle(OfAllSolutions):
    """Every solution tends to a cycle with one of these numbers of firings in its least period."""

    orders: tuple[int, ...]

    @property
    def text(self) -> str:
        return f"every solution tends to a cycle of order {' or '.join(map(str, self.orders))}"

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        return np.zeros(x.shape[:2], bool)

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        if limit.orbit:
            return limit.orbit.order in self.orders
        if limit.kind == "undecided" or not limit.ending:
            return None
        if limit.kind != "cycle" or not keeps_firing(limit.ending):
            return False
        misses = _misses_by_order(limit)
        order = next((order for order, miss in misses.items() if miss < ARRIVED), None)
        if order is None or order in self.orders:
            return None if order is None else True
        # Just before a doubling, a run alternates for long on its way to the shorter cycle.
        may_settle = any(misses[k] < _NEARLY_REPEATS for k in self.orders if k < order)
        return None if may_settle else False

    def bent(self, limit: Limit, case: Cases) -> "TendsToCycle":
        return TendsToCycle((max(self.orders) + 1,))


def _misses_by_order(limit: Limit) -> dict[int, float]:
    """How far the last firings of the run are from repeating, with each order."""
    assert limit.ending
    returns = Returns.of(limit.ending.run, limit.ending.thirds[0])
    kept = slice(-2 * MAX_ORDER, None)
    returns = Returns(returns.run, returns.times[kept], returns.impulses[kept])
    sizes = np.where(limit.absent, np.inf, limit.ending.peaks.max(axis=0))
    return {k: returns.misses(k, sizes)[-k:].max() for k in range(1, len(returns) // 2 + 1)}
