"""A model as the periodic problem sees it: its rates, its jumps, and where its orbit has kinks."""

import math
from bisect import bisect, insort
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.breaks import Breaks, edge_times, has_curved_lag
from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.analysis.expressions.terms import Term, terms_of
from lagcheck.analysis.periodic.profile import Firing
from lagcheck.analysis.periodic.seasons import (
    has_switching_seasons,
    on_orbit_clock,
    resolving_phases,
    switch_phases,
)
from lagcheck.analysis.periodic.timetable import SAME_PHASE, Moment, timetable
from lagcheck.analysis.periodic.totals import Levels, levels_of
from lagcheck.analysis.spectrum.linearise import linear_terms
from lagcheck.analysis.steady.equations import at_rest, looking_back
from lagcheck.errors import InputError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.language.nodes import TIME, Past, Quadrature, subexpressions
from lagcheck.model.model import Impulse
from lagcheck.model.seasons import common_period, drivers, has_seasons, is_driven, season_period

_MAX_JUMPS, _MAX_ANCHORS = 64, 200
"""In one period of the impulses."""
_INTERVALS_IN_A_PANEL = 8
_ECHO_DEPTH = 7
"""The highest derivative whose jumps are put on the mesh."""
_APART = 1e-6


@dataclass(frozen=True)
class Rule:
    """An expression for each state, with the terms of its linearisation."""

    expressions: tuple[sp.Expr, ...]
    terms: tuple[tuple[Term, ...], ...]


@lru_cache(maxsize=256)
def _rule(states: tuple[sp.Symbol, ...], expressions: tuple[sp.Expr, ...]) -> Rule:
    expressions = tuple(map(looking_back, expressions))
    return Rule(expressions, tuple(tuple(terms_of(e, states)) for e in expressions))


def _jump_rule(model: Model, impulses: Iterable[Impulse]) -> Rule:
    """What these impulses do, one after the other."""
    values = states = model.state_symbols
    for impulse in impulses:
        before = dict(zip(states, values, strict=True))
        values = tuple(value.xreplace(before) for value in impulse.values)
    return _rule(states, on_orbit_clock(values, model))


@lru_cache(maxsize=256)
def _echo_lags(rates: tuple[sp.Expr, ...]) -> dict[sp.Expr, int]:
    """The delays that carry echoes, and by how many derivatives each one smooths a jump."""
    pointwise = sp.Tuple(*rates).replace(Quadrature, lambda *_: sp.Dummy())
    lags = {TIME - time: 1 for time in edge_times(pointwise)}
    for time in edge_times(sp.Tuple(*rates)):
        lags.setdefault(TIME - time, 2)
    return {lag: gain for lag, gain in lags.items() if lag != 0 and not lag.has(TIME)}


class PeriodicSystem:
    """`period` is `multiple` times that of the seasons and impulses, or None if there are neither.

    `jumps` holds the rule for each phase, from 0 to 1, at which impulses fall. Those are the
    `moments` of the periodic impulses and the `firings` of impulses at a threshold. For the latter,
    `thresholds` holds the condition's gap. Where their echoes lie depends on the period, so if that
    is free, `length` is its present value.
    """

    def __init__(
        self,
        model: Model,
        multiple: int = 1,
        firings: tuple[Firing, ...] = (),
        length: float = math.nan,
    ) -> None:
        self.model, self.multiple, self.firings = model, multiple, firings
        self.period: float | None = None
        self.jumps: dict[float, Rule] = {}
        self.moments: list[Moment] = []
        self.switches = np.empty(0)
        self._season = season_period(model) if has_seasons(model) else None
        self.rates = _rule(
            model.state_symbols, on_orbit_clock(model.equations, model, self._season)
        )
        if (impulses := model.periodic_impulses) or self._season:
            periods = [evaluate(impulse.every, model.parameters) for impulse in impulses]
            period, counts = self._common_period(periods)
            self.period, counts = multiple * period, [multiple * count for count in counts]
            self.moments = timetable(model, self.period, counts)
            self.jumps = {phase: _jump_rule(model, due) for phase, due in self.moments}
        self._movable = [moment.phase for moment in self.moments if moment.can_move]
        if self._season:
            self.switches = self._in_each_season(switch_phases(model, self._season))
        self.length = self.period or length
        self.thresholds: dict[float, Rule] = {}
        for firing in firings:
            self._add_firing(firing)
        self._require_crossings()

    def _add_firing(self, firing: Firing) -> None:
        if any(abs(firing.phase - phase) <= SAME_PHASE for phase in (*self.jumps, 1)):
            raise NumericalError("a threshold is reached just when another impulse falls")
        states = self.model.state_symbols
        due = [self.model.threshold_impulses[number] for number in firing.impulses]
        self.jumps[firing.phase] = _jump_rule(self.model, due)
        self.thresholds[firing.phase] = _rule(states, (due[0].when,))

    def _require_crossings(self) -> None:
        """A condition that reads the past can turn true by a jump, and then no gap is zero."""
        for phase, gap in self.thresholds.items():
            for time in edge_times(gap.expressions[0]):
                shift = evaluate(TIME - time, self.model.parameters) / self.length
                misses = (phase - shift - np.array([*self.jumps]) + 0.5) % 1 - 0.5
                if shift > SAME_PHASE and np.abs(misses).min() < SAME_PHASE:
                    raise NumericalError(
                        "a delayed jump sets off an impulse, and such cycles are not solved for"
                    )

    def _common_period(self, periods: list[float]) -> tuple[float, list[int]]:
        """The period of the seasons and impulses together, and how often each impulse falls."""
        if not all(period > 0 for period in periods):
            raise InputError(f"'every' must be positive, and is {min(periods):g}", self.model.file)
        common = common_period([*periods, self._season] if self._season else periods)
        if common and sum(counts := [round(common / period) for period in periods]) <= _MAX_JUMPS:
            return common, counts
        kind = f"{drivers(self.model)} whose periods have no short common multiple"
        raise _refusal(self.model, kind)

    def _in_each_season(self, phases: Array) -> Array:
        """Shares of the seasons' period as phases of the orbit, in each round that it lasts."""
        assert self.period
        assert self._season
        rounds = round(self.period / self._season)
        return np.asarray(np.add.outer(np.arange(rounds), phases).ravel() / rounds)

    @cached_property
    def levels(self) -> Levels | None:
        return levels_of(self.model)

    @property
    def means(self) -> Rule:
        """The levels' `means`, if there are any."""
        means = self.levels.means if self.levels else ()
        return _rule(self.model.state_symbols, on_orbit_clock(means, self.model, self._season))

    def anchors(self) -> Array:
        """The phases that a mesh must hold: 0, 1, impulses, switches of season and their echoes.

        A season that is smooth but sharp adds some of its own.
        """
        corners = self._echoes[0]
        if not self._season:
            return corners
        more = self._in_each_season(resolving_phases(self.model, self._season))
        is_apart = np.abs(np.subtract.outer(more, corners)).min(axis=1) > _APART
        return np.union1d(corners, more[is_apart])

    @property
    def marks(self) -> tuple[float, ...]:
        """What a profile of this system holds as its `marks`."""
        return tuple(each.phase for each in self.moments if each.phase) if self._movable else ()

    @property
    def _has_corners(self) -> bool:
        return bool(self.jumps) or len(self.switches) > 0

    def breaks(self, mesh: Array, start: float = 0.0) -> Breaks | None:
        """Where integrals over an orbit on this mesh, from this time, are cut into panels.

        That is at its corners, and between them after every few intervals, so that the panels are
        short where the orbit is sharp. None if the orbit has no corners.
        """
        if not self._has_corners:
            return None
        corners = self._echoes[0]
        places = np.interp(corners, mesh, np.arange(len(mesh))).round()
        inner = [
            np.linspace(a, b, math.ceil((b - a) / _INTERVALS_IN_A_PANEL) + 1)[1:-1]
            for a, b in pairwise(places)
        ]
        cuts = np.union1d(corners, mesh[np.concatenate(inner).astype(np.intp)])
        return Breaks(cuts[:-1], self.length, start)

    def carried(self, mesh: Array, other: "PeriodicSystem") -> Array | None:
        """A mesh through these anchors, stretched so that they lie where the other system has them.

        The echoes move with a delay, the period, the impulses and the switches of season. None if
        two of them would change places.
        """
        if len(other._shifts) != len(self._shifts):
            return None
        anchors, counts = self._echoes
        moved = anchors + counts @ (other._shifts - self._shifts)
        if np.array_equal(moved, anchors):
            return mesh
        return np.interp(mesh, anchors, moved) if np.all(np.diff(moved) > 0) else None

    @cached_property
    def _lags(self) -> dict[sp.Expr, int]:
        return _echo_lags(self.rates.expressions) if self._has_corners else {}

    @property
    def _moving_phases(self) -> list[float]:
        return [*self._movable, *self.thresholds, *self.switches]

    @cached_property
    def _shifts(self) -> Array:
        """The delays that carry echoes, as shares of the period, then the phases that move."""
        lags = [evaluate(lag, self.model.parameters) / self.length for lag in self._lags]
        return np.array([*lags, *self._moving_phases])

    @cached_property
    def _echoes(self) -> tuple[Array, Array]:
        """The anchors in order, and how often each holds each of the `_shifts`."""
        once, delays = np.eye(len(self._shifts)), len(self._lags)
        moving = dict(zip(self._moving_phases, once[delays:], strict=True))
        phases = sorted({0.0, *self.jumps, 1.0})
        sources = set(self.jumps)
        for switch in self.switches.tolist():
            nearest = min(phases[:-1], key=lambda phase: abs(phase - switch))
            if abs(nearest - switch) > SAME_PHASE:
                insort(phases, switch)
                sources.add(switch)
            else:  # it falls with the start or an impulse, which stays where it is
                sources.add(nearest)
                if nearest not in (*self.thresholds, *self._movable):
                    moving.pop(nearest, None)
        counts = [moving.get(phase, np.zeros(len(once))) for phase in phases]
        most = _MAX_ANCHORS * max(self.multiple, len(self.firings))
        by_depth = [[(phase, counts[phases.index(phase)]) for phase in sorted(sources)]]
        for depth in range(1, _ECHO_DEPTH + 1):
            by_depth.append([])
            for shift, more, gain in zip(self._shifts, once, self._lags.values(), strict=False):
                for phase, count in by_depth[depth - gain] if gain <= depth else ():
                    echo = (phase + shift) % 1
                    k = min(bisect(phases, echo), len(phases) - 1)
                    is_new = min(echo - phases[k - 1], phases[k] - echo) > SAME_PHASE
                    if len(phases) < most and is_new:
                        phases.insert(k, echo)
                        counts.insert(k, count + more)
                        by_depth[depth].append((echo, count + more))
        return np.array(phases), np.array(counts)


def require_covered(model: Model) -> None:
    """Refuse, by name, a kind of model whose orbits the collocation would get wrong."""
    refuse(model, "collocation", ModelClass.MAP)
    states = model.state_symbols
    jumps = [value for impulse in model.periodic_impulses for value in impulse.values]
    if model.threshold_impulses:
        _require_plain_thresholds(model)
        jumps += [e for each in model.threshold_impulses for e in (each.when, *each.values)]
    parts = list(subexpressions(*model.equations, *jumps))
    is_timed = (TIME in at_rest(each, states).free_symbols for each in (*model.equations, *jumps))
    # Coefficients that have no period are refused in finding it.
    if any(is_timed) and not season_period(model) and is_driven(model) and not jumps:
        raise _refusal(model, "seasons that stand still, since their period is zero or infinite")
    has_corners = bool(jumps) or has_switching_seasons(model)
    # Smooth seasons leave no echoes, so their delays may vary with them.
    if (has_corners or not has_seasons(model)) and _has_timed_delay(model):
        raise _refusal(model, "a delay that varies with t itself")
    if not has_corners:
        return
    cause = "impulses" if jumps else "seasons that switch"
    integrals = [part for part in parts if isinstance(part, Quadrature) and part.has(Past)]
    times = [part.args[1] for part in parts if isinstance(part, Past)]
    times += [time for integral in integrals for time in edge_times(integral)]
    if any(time.has(Past, *states) for time in times):
        raise _refusal(model, f"both {cause} and a state-dependent delay")
    if any(map(has_curved_lag, integrals)):
        raise _refusal(model, f"both {cause} and a delay that is curved in an integral's variable")


def _require_plain_thresholds(model: Model) -> None:
    """Refuse what would make the saltation wrong, since it has no term for it."""
    rules = sp.Tuple(*(e for each in model.threshold_impulses for e in (each.when, *each.values)))
    if any(TIME in at_rest(rule, model.state_symbols).free_symbols for rule in rules):
        raise _refusal(model, "an impulse at a threshold that depends on t itself")
    if any(integral.has(Past) for integral in rules.atoms(Quadrature)):
        raise _refusal(model, "an impulse at a threshold that reads an integral over the past")
    bodies = (integral.args[0] for integral in sp.Tuple(*model.equations).atoms(Quadrature))
    if any(inner.has(Past) for body in bodies for inner in body.atoms(Quadrature)):
        raise _refusal(model, "both impulses at a threshold and a double integral over the past")


def _has_timed_delay(model: Model) -> bool:
    if has_seasons(model):  # then the coefficients may vary, though the delays may not
        states = model.state_symbols
        lags = (term.lag for terms in _rule(states, model.equations).terms for term in terms)
        return any(at_rest(lag, states).has(TIME) for lag in lags)
    try:
        linear_terms(model)
    except UnsupportedModel:
        return True
    return False


def _refusal(model: Model, kind: str) -> UnsupportedModel:
    return UnsupportedModel(
        f"orbits are not computed for a model with {kind}; simulate it", model.file
    )
