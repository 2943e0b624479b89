"""The successor function of a planar model with one threshold, and its cycles of order 1.

The threshold is a curve in the plane. From a point on it the impulse fires, and the run may come
back to the curve: that point is the successor. A fixed point of this map of one number is a cycle
of order 1. Scanning for those finds the cycles that repel too, which no run leads to.
"""

import math
import warnings
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy
import sympy as sp

from lagcheck.analysis.asymptotics.cycles import guess_from_run
from lagcheck.analysis.asymptotics.spans import first_span
from lagcheck.analysis.expressions.numeric import Array, as_joint_function, values_at
from lagcheck.analysis.periodic.newton import solve_orbit, verified
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.steady.equations import history_state, is_autonomous
from lagcheck.analysis.steady.scales import model_scales
from lagcheck.errors import SolverError, StartsBeyondThreshold
from lagcheck.model import Model
from lagcheck.model.language.nodes import Past, symbol
from lagcheck.solve import Solution, simulate

_STARTS = symbol("_start0"), symbol("_start1")
_DECADES = np.concatenate([np.arange(-12, -3), np.arange(-3, 2, 0.125), np.arange(2, 4.1, 0.5)])
"""Of the free state, about its usual size."""
_SPANS = (1 / 8, 2, 32, 512)
"""Of a run, as multiples of the first span of `limit_of`."""
_RTOL, _WORK = 1e-10, 2e5
_EDGE_BISECTIONS, _FIXED = 12, 1e-7


def has_successor(model: Model) -> bool:
    """Whether it is an autonomous ODE in two states with one impulse, at a plain threshold."""
    if len(model.states) != 2 or not len(model.impulses) == len(model.threshold_impulses) == 1:
        return False
    [impulse] = model.impulses
    if sp.Tuple(*model.equations, impulse.when, *impulse.values).has(Past):
        return False
    return is_autonomous(model) and _fixed_state(model) is not None


def _fixed_state(model: Model) -> int | None:
    """A state in which the gap is linear, so that the other state gives it on the threshold."""
    gap, states = model.impulses[0].when, model.state_symbols
    assert gap is not None
    slopes = (gap.diff(state) for state in states)
    return next(
        (k for k, slope in enumerate(slopes) if slope != 0 and not slope.has(*states)), None
    )


class Successor:
    """The successor function of a model that `has_successor`, in the free state at the threshold.

    Attributes:
        free: That state's name.
        span: The least and the greatest value of it that a scan tries.

    Each time that x reaches 1, y is halved and gains 1. So it tends to 2:

    >>> from lagcheck import parse_model
    >>> successor = Successor(parse_model('''
    ... equations: {x: 1, y: 0}
    ... history: {x: 0, y: 1}
    ... impulses: [{when: x > 1, set: {x: 0, y: y/2 + 1}}]
    ... '''))
    >>> round(successor(4.0), 9), [round(y, 9) for y in successor.fixed_points()]
    (3.0, [2.0])
    """

    def __init__(self, model: Model) -> None:
        [impulse], fixed, states = model.impulses, _fixed_state(model), model.state_symbols
        assert fixed is not None
        assert impulse.when is not None
        self.model, self._free, self.free = model, 1 - fixed, model.states[1 - fixed]
        level = -impulse.when.xreplace({states[fixed]: sp.S.Zero}) / impulse.when.diff(
            states[fixed]
        )
        self._after = as_joint_function(
            [e.xreplace({states[fixed]: level}) for e in impulse.values]
        )
        self._started = replace(
            model,
            parameters={**model.parameters, **{start.name: 0.0 for start in _STARTS}},
            history=_STARTS,
            initial=states,
        )
        scales = model_scales(model, model.parameters, history_state(model))
        self._size = float(scales.typical[self._free])
        self.span = tuple(self._size * 10.0 ** _DECADES[[0, -1]])

    def __call__(self, value: float) -> float:
        """The free state when the run next reaches the threshold; NaN if it is not seen to."""
        run = self._run(value)
        return float(run(run.firings[0].time)[self._free]) if run else math.nan

    def is_fixed(self, value: float) -> bool:
        return abs(self._gain(math.log(value))) < _FIXED

    def fixed_points(self, fineness: float = 1) -> list[float]:
        """Those that are positive, by a scan for changes of sign. It is a search, not a proof.

        `fineness` multiplies the number of samples. Below 1 it is a quick look, which does not
        close in on where runs cease to return.
        """
        places = np.linspace(0, len(_DECADES) - 1, round(fineness * len(_DECADES)))
        logs = np.log(self._size * 10.0 ** np.interp(places, range(len(_DECADES)), _DECADES))
        samples = [(u, self._gain(u)) for u in logs]
        for one, other in list(pairwise(samples)) if fineness >= 1 else ():
            if math.isnan(one[1]) != math.isnan(other[1]):
                samples += self._towards_edge(
                    *((other, one) if math.isnan(one[1]) else (one, other))
                )
        found = []
        for (left, before), (right, after) in pairwise(sorted(samples)):
            if before * after <= 0 and after != 0:
                root = scipy.optimize.brentq(
                    lambda u: np.nan_to_num(self._gain(u)), left, right, xtol=1e-11
                )
                if self.is_fixed(math.exp(root)):  # or else the function jumps across zero
                    found.append(math.exp(root))
            elif before == after == 0:  # as where every point is fixed
                found.append(math.exp(left))
        return found

    def cycle_through(self, value: float) -> Orbit:
        """The cycle at this fixed point, by collocation. Raises NumericalError if that fails."""
        first = self._run(value)
        assert first
        period = first.firings[0].time - first.start
        run = simulate(first.model, first.start + 2.5 * period, rtol=_RTOL)
        begin, end = run.jump_times[0], run.jump_times[:2][-1]
        absent = np.zeros(2, bool)
        guess = guess_from_run(run, PeriodicSystem(run.model), begin, end - begin or period, absent)
        return verified(solve_orbit(replace(guess, model=self.model)))

    def _gain(self, log_value: float) -> float:
        """What one return adds to the free state, as a share of their sizes."""
        value = math.exp(log_value)
        successor = self(value)
        return (successor - value) / (abs(successor) + value)

    def _towards_edge(
        self, inside: tuple[float, float], outside: tuple[float, float]
    ) -> list[tuple[float, float]]:
        """Samples ever nearer to where runs cease to return, as a fixed point may lie there."""
        near, far, samples = inside[0], outside[0], []
        for _ in range(_EDGE_BISECTIONS):
            middle = (near + far) / 2
            samples.append((middle, self._gain(middle)))
            near, far = (near, middle) if math.isnan(samples[-1][1]) else (middle, far)
        return samples

    def _run(self, value: float) -> Solution | None:
        """A run from the jump at this point of the threshold, if it fires again."""
        with np.errstate(all="ignore"):
            after: Array = np.array(self._after(values_at(self.model, np.full(2, value))), float)
        if not np.all(np.isfinite(after) & (after >= 0)):
            return None
        model = self._started.with_parameters(
            {s.name: x for s, x in zip(_STARTS, after, strict=True)}
        )
        span = first_span(model, None)
        with warnings.catch_warnings(action="ignore", category=StartsBeyondThreshold):
            for multiple in _SPANS:
                until = model.start_time + multiple * span
                try:
                    run = simulate(model, until, rtol=_RTOL, max_work=_WORK, through_troughs=True)
                except SolverError as error:
                    return self._until_failure(model, error)
                if run.firings:
                    return run
        return None

    def _until_failure(self, model: Model, error: SolverError) -> Solution | None:
        """A run may fire first, and fail later."""
        until = error.time - (error.time - model.start_time) / 100
        try:
            run = simulate(model, until, rtol=_RTOL, through_troughs=True)
        except SolverError:
            return None
        return run if run.firings else None
