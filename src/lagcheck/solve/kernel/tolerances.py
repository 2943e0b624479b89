"""Each state's absolute tolerance, and the watch on states that come near zero.

With an `atol` from the user, that serves every state. Without one the error is relative, as a
population in a trough needs, and a state's absolute tolerance is only what arithmetic forces:

- underflow, near 1e-306;
- the rounding error of its rate over the step, which matters where the rate's terms cancel;
- in a step of next to no length, a share of its own greatest size. No step is short enough for
  relative accuracy where a state leaves zero like t^9, or reaches it as under x' = -sqrt(x).
"""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import evaluate
from lagcheck.solve.kernel.past import polynomial_value, resolution
from lagcheck.solve.methods import MAX_TERMS
from lagcheck.solve.state import BACK_FROM_UNDERFLOW, RESOLVED, ROUNDING, Run

_UNDERFLOW, _HIGHEST_UNDERFLOW = 1e-306, 1e-270
_LOST_IN_A_PRODUCT = 1e-320
_SHARE_OF_PEAK = 1e-4
_MOST_HANDOVERS = 8
"""Rounding error is followed from one state to the next so many times."""
_BISECTIONS = 30
_MOST_SHORTENING = 1e-4
"""Of one step. A source makes the rate per head of a tiny state all but infinite."""


@compiled
def begin_tolerances(run: Run) -> None:
    tol, troughs = run.tol, run.troughs
    if tol.is_relative:
        tol.atol = _UNDERFLOW
    tol.zero_below = RESOLVED * tol.atol if tol.is_relative else -math.inf
    tol.largest_atol, troughs.has_returned, troughs.is_watching = tol.atol, 0, 1
    for i in range(run.stride):
        tol.atols[i], troughs.back_above[i] = tol.atol, math.inf
        troughs.peak[i] = tol.rate_noise[i] = tol.damping[i] = 0.0


@compiled
def _own_tolerance(run: Run, state: int) -> float:
    """A small share of the tolerance that the state had at its greatest."""
    return float(_SHARE_OF_PEAK * run.tol.rtol * max(run.troughs.peak[state], abs(run.y[state])))


@compiled
def _lasting(run: Run, state: int, h: float) -> float:
    """The part of a step over which an error in a rate adds up. A stiff state soon forgets it."""
    damping = run.tol.damping[state]
    return float(h / (1 + h * damping) if damping > 0 else h)


@compiled
def measure_noise(run: Run, node: int, h: float) -> None:
    """Bound the rounding error of each rate at present, with the delayed states of this node.

    A state that is itself mostly rounding error hands that on to the rates that read it.
    """
    tol = run.tol
    for i in range(run.n):
        tol.state_noise[i] = 0.0
    for _ in range(_MOST_HANDOVERS):
        run.model.rounding(run, run.t, run.y, run.f_scratch, node)
        has_spread = False
        for i in range(run.n):
            if tol.state_noise[i] == 0:
                size = run.f_scratch[i] if run.f_scratch[i] < math.inf else 0.0
                if i >= run.model.states:  # a noisy carried integral must give way to quadrature
                    size = min(size, _own_tolerance(run, i) / (h * ROUNDING))
                tol.rate_noise[i] = ROUNDING * size
                lasting = _lasting(run, i, h)
                if lasting * tol.rate_noise[i] > 0.01 * tol.rtol * abs(run.y[i]) > 0:
                    tol.state_noise[i], has_spread = lasting * size, True
        if not has_spread:
            break


@compiled
def _is_sliver(run: Run, h: float) -> bool:
    """Whether a step is of next to no length."""
    return h <= 1e4 * resolution(run, max(abs(run.t), 1e-12 * (run.until - run.start)))


@compiled
def set_tolerances(run: Run, h: float) -> None:
    """Set `tol.atols` for a step of this length from the present."""
    tol, largest = run.tol, 1.0
    for i in range(run.n):
        largest = max(largest, abs(run.y[i]))
    # In beta*I*S, with S in the billions, beta*I underflows long before I does.
    if h * largest > _UNDERFLOW / _LOST_IN_A_PRODUCT:
        tol.atol = max(tol.atol, min(h * largest * _LOST_IN_A_PRODUCT, _HIGHEST_UNDERFLOW))
        tol.zero_below = RESOLVED * tol.atol
    is_sliver, tol.largest_atol = _is_sliver(run, h), 0.0
    for i in range(run.n):
        size, atol = abs(run.y[i]), tol.atol + _lasting(run, i, h) * tol.rate_noise[i]
        # Just after it leaves zero, a state feels the rounding of the delayed times.
        if run.troughs.peak[i] <= size < 1e-6 * abs(run.slope[i] * run.t) and not run.model.is_ode:
            atol += abs(run.slope[i]) * resolution(run, run.t)
        if is_sliver:
            atol += _own_tolerance(run, i)
        tol.largest_atol = max(tol.largest_atol, atol)
        tol.atols[i] = math.inf if is_sliver and size < tol.zero_below else atol


@compiled
def _is_pushed_below_zero(run: Run, state: int) -> bool:
    """Whether the equations have this state falling where the step takes it through zero."""
    above, below = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (above + below) / 2
        if polynomial_value(run, run.past.steps, state, middle) > 0:
            above = middle
        else:
            below = middle
    for i in range(run.n):
        run.y_scratch[i] = polynomial_value(run, run.past.steps, i, above)
    run.y_scratch[state] = 0.0
    evaluate(run, run.t + above * (run.trial.t_new - run.t), run.y_scratch, run.f_scratch)
    return bool(run.f_scratch[state] < 0)


@compiled
def overshoots_zero(run: Run) -> bool:
    """Whether the step takes a state below zero although its equation keeps it positive.

    The error estimate can miss that: -x/(K + x) is -1 on both sides of a narrow layer at zero.
    """
    for i in range(run.model.states):
        has_passed = run.y[i] > 0 and run.trial.y_new[i] < -10 * run.tol.atols[i]
        if has_passed and not _is_pushed_below_zero(run, i):
            return True
    return False


@compiled
def _straighten(run: Run, state: int) -> None:
    """Store a line from y to y_new, where the step's own polynomial is nothing but error."""
    terms, first = run.past.polynomials, run.past.steps * MAX_TERMS * run.stride + state
    for power in range(2, MAX_TERMS):
        terms[first + power * run.stride] = 0.0
    terms[first + run.stride] = run.trial.y_new[state] - run.y[state]


@compiled
def _with_sign_kept(run: Run, state: int, h: float, is_cut: bool) -> float:
    """The state's new value, unless only the arithmetic has taken it to zero or past it."""
    old, new, tol = run.y[state], run.trial.y_new[state], run.tol
    # Zero itself would be an extinction for good, and hide that the state could come back.
    least = math.copysign(tol.atol / 16, old)
    if 0 < abs(old) < RESOLVED * tol.zero_below and abs(new) < tol.zero_below:
        return float(new if new / least >= 1 else least)
    if is_cut:  # as at a switch that stops the harvest of an empty stock
        is_at_zero = new < 0 < old and -new <= abs(run.slope[state]) * resolution(run, run.t + h)
        return float(0.0 if is_at_zero else new)
    if new < 0 <= old and -new <= 10 * tol.atols[state]:
        return 0.0 if old == 0 or _is_sliver(run, h) else float(-new)
    return float(new)


@compiled
def keep_signs(run: Run, h: float, is_cut: bool) -> bool:
    """Mend y_new where only the arithmetic has changed a state's sign. True if any is mended."""
    y_new, atols, is_any_mended = run.trial.y_new, run.tol.atols, False
    for i in range(run.n):
        kept = _with_sign_kept(run, i, h, is_cut)
        is_mended, y_new[i] = kept != y_new[i], kept
        is_any_mended |= is_mended
        is_all_error = atols[i] == math.inf or (is_mended and run.y[i] < 100 * atols[i])
        if is_all_error and run.y[i] >= 0 and not is_cut:
            _straighten(run, i)
    return is_any_mended


@compiled
def watch_troughs(run: Run, h: float) -> None:
    """Note each state that is below its tolerance from y to y_new, and any that has come back."""
    tol, troughs = run.tol, run.troughs
    peak, back_above = troughs.peak, troughs.back_above
    for i in range(run.n):
        old, new = abs(run.y[i]), abs(run.trial.y_new[i])
        peak[i] = max(peak[i], old)
        level = RESOLVED * tol.atols[i] if tol.is_relative else tol.atol
        if new > back_above[i]:
            troughs.has_returned = troughs.is_watching
        elif 0 < max(old, new) < level and i < run.model.states and back_above[i] == math.inf:
            if not tol.is_relative and (peak[i] > level or run.y_start[i] != 0):
                back_above[i] = 100 * level
            elif tol.is_relative and peak[i] > level and not _is_sliver(run, h):
                back_above[i] = max(RESOLVED**2 * level, BACK_FROM_UNDERFLOW)
            troughs.sunk_at[i] = run.t


@compiled
def follow_regrowth(run: Run) -> None:
    """Shorten an implicit step so that a state below its absolute tolerance can grow again.

    No error estimate sees so small a state, and a long implicit step would damp its growth. The
    run would then end with a population at zero that has in truth come back.
    """
    tol = run.tol
    for i in range(run.model.states):
        if 0 < abs(run.y[i]) < (RESOLVED * tol.zero_below if tol.is_relative else tol.atol):
            # Below the caller's atol, a fast state's slope is mostly error. Its Jacobian is not.
            growth = run.slope[i] / run.y[i] if tol.is_relative else -tol.damping[i]
            h = run.control.h
            if h * growth > 1:
                run.control.h = max(1 / growth, _MOST_SHORTENING * h)


@compiled
def end_troughs_at_jump(run: Run) -> None:
    """What an impulse adds to a state outweighs whatever the state had lost."""
    for i in range(run.model.states):
        if run.tol.is_relative and abs(run.y[i]) > run.troughs.back_above[i]:
            run.troughs.back_above[i] = math.inf
