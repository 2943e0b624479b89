"""How a small change in the states moves the firings of a cycle, and what that does in turn.

A change y in the states moves a firing by the time -(gap's response to y)/(gap's speed). A firing
that comes later by d changes y in three ways:

- at the firing, by (the speed of the value that it sets - the rate just after it)*d. With the
  slopes of the jump itself, this makes up the saltation matrix;
- at each echo through a delay, where the rate jumps, by (the rate before - the rate after)*d;
- in each integral over the past, which holds the state from before the jump for d longer.

All three are linear in y, so they are further entries of the collocation's Jacobian.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.breaks import lines_read
from lagcheck.analysis.expressions.numeric import Array, as_function, evaluate, tail_function
from lagcheck.analysis.periodic.collocation import Collocation, Indices, Jacobian
from lagcheck.errors import NumericalError
from lagcheck.model.language.nodes import Past, Quadrature

JUST_AFTER = 1e-11
"""As a share of the period: enough for a profile to give the value from after a jump."""
_SAME_PHASE = 1e-9

_Effect = tuple[Indices, Array, int]
"""Rows of the equations, their change per unit of time by which a firing is late, and how many
periods back that firing was."""


def with_saltation(equations: Collocation, jacobian: Jacobian) -> Jacobian:
    """The linearised equations when the firings are free to move.

    Raises:
        NumericalError: an echo falls exactly on a jump, where the return map has no slope.
    """
    rows, columns, entries = [jacobian.rows], [jacobian.columns], [jacobian.entries]
    for k in equations.thresholds:
        read, responses = equations.threshold_responses(k)
        lateness = -responses / equations.threshold_speed(k)
        with np.errstate(all="ignore"):
            effects = [_at_firing(equations, k), *_at_echoes(equations, k), *_in_sums(equations, k)]
        for changed, sizes, periods_back in effects:
            rows.append(np.repeat(changed[sizes != 0], len(read)))
            columns.append(np.tile(read - periods_back * jacobian.size, np.count_nonzero(sizes)))
            entries.append(np.outer(sizes[sizes != 0], lateness).ravel())
    return replace(
        jacobian,
        rows=np.concatenate(rows),
        columns=np.concatenate(columns),
        entries=np.concatenate(entries),
    )


def _rates_after(equations: Collocation, k: int) -> Array:
    """The rates of the stored states at the start of interval k."""
    time = equations.time_of(k) + JUST_AFTER * equations.profile.period
    return equations.stored_rates(time)[:, 0]


def _at_firing(equations: Collocation, k: int) -> _Effect:
    return equations.index[k, :, 0], _rates_after(equations, k) - equations.jump_speeds(k), 0


def _at_echoes(equations: Collocation, k: int) -> Iterator[_Effect]:
    mesh, system = equations.profile.mesh, equations.system
    lags = {term.lag for terms in system.rates.terms for term in terms if not term.ranges}
    points = (
        lag for lag in lags if all(s.name in system.model.parameters for s in lag.free_symbols)
    )
    shifts = [evaluate(lag, system.model.parameters) / equations.profile.period for lag in points]
    echoes = {
        (int(np.argmin(np.abs(mesh - (mesh[k] + shift) % 1))), math.floor(mesh[k] + shift))
        for shift in shifts
        if shift > _SAME_PHASE
    }
    for interval, periods_back in sorted(echoes):
        if interval % (len(mesh) - 1) in equations.jumps:
            raise NumericalError(
                "a delay brings the echo of one impulse exactly onto another, and there the cycle "
                "has no multipliers"
            )
        change = _rates_after(equations, interval) - equations.rates[:, interval - 1, -1]
        yield equations.index[interval, :, 0], change, periods_back


def _in_sums(equations: Collocation, k: int) -> Iterator[_Effect]:
    """The effects through the integrals over the past."""
    period, times = equations.profile.period, equations.times
    # At the end of an interval the rate is that from before it, so the window is taken from then.
    values, nudge = equations.values_at(times), JUST_AFTER * period
    earlier = equations.values_at(times - nudge)
    for i, rate in enumerate(equations.system.rates.expressions):
        for outer, integral in _integrals_in(rate):
            body, variable, *ends = integral.args
            lo, hi = (as_function(end)(values) for end in ends)
            if ends[1] == sp.oo:  # as far as the collocation follows the kernel
                hi = tail_function(body, variable)(values).resolved()
            per_rate = equations.half_widths / equations.path.stretch(i, times)
            factor = as_function(outer)(values) * per_rate * np.sign(hi - lo)
            for line in lines_read(body, variable):
                offset, slope = (as_function(part)(earlier) for part in line)
                oldest = np.min([offset + slope * lo, offset + slope * hi])
                for periods_back in range(max(0, math.ceil(-oldest / period)) + 1):
                    firing = equations.time_of(k)[0] - periods_back * period
                    place = (firing - offset) / slope
                    is_inside = (np.minimum(lo, hi) < place) & (place < np.maximum(lo, hi))
                    before, after = (
                        as_function(body)(earlier | {variable.name: place + side / slope})
                        for side in (-nudge, nudge)
                    )
                    sizes = np.where(is_inside, factor * (after - before) / np.abs(slope), 0.0)
                    yield equations.index[:, i, 1:].ravel(), sizes.ravel(), periods_back


@lru_cache(maxsize=256)
def _integrals_in(rate: sp.Expr) -> list[tuple[sp.Expr, Quadrature]]:
    """Each integral over the past, after the rate's derivative by it."""
    integrals = sorted((q for q in rate.atoms(Quadrature) if q.has(Past)), key=sp.default_sort_key)
    inputs = {integral: sp.Dummy(real=True) for integral in integrals}
    plain, back = rate.xreplace(inputs), {dummy: part for part, dummy in inputs.items()}
    return [(plain.diff(dummy).xreplace(back), part) for part, dummy in inputs.items()]
