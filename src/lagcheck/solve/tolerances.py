"""Each state's absolute tolerance, and the watch on states that come near zero. Compiled.

With an `atol` from the user, that serves every state. Without one the error is relative, as a
population in a trough needs, and a state's absolute tolerance is only what arithmetic forces:

- underflow, near 1e-306;
- the rounding error of its rate over the step, which matters where the rate's terms cancel;
- in a step of next to no length, a share of its own greatest size. No step is short enough for
  relative accuracy where a state leaves zero like t^9, or reaches it as under x' = -sqrt(x).
"""

import math

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import BACK_FROM_UNDERFLOW, RESOLVED, ROUNDING, TERMS, Run
from lagcheck.solve.past import polynomial_value, resolution
from lagcheck.solve.taps import evaluate

_UNDERFLOW, _HIGHEST_UNDERFLOW = 1e-306, 1e-270
_LOST_IN_A_PRODUCT = 1e-320
_SHARE_OF_PEAK = 1e-4
_LONGEST_CHAIN = 8


@compiled
def begin_tolerances(run: Run) -> None:
    if run.is_relative:
        run.atol = _UNDERFLOW
    run.vanished = RESOLVED * run.atol if run.is_relative else -math.inf
    run.dust, run.has_returned, run.watches_troughs = run.atol, 0, 1
    for i in range(run.stride):
        run.atols[i], run.back_above[i] = run.atol, math.inf
        run.peak[i] = run.noise[i] = 0.0


@compiled
def _own_tolerance(run: Run, state: int) -> float:
    return float(_SHARE_OF_PEAK * run.rtol * max(run.peak[state], abs(run.y[state])))


@compiled
def measure_noise(run: Run, node: int, h: float) -> None:
    """Bound the rounding error of each rate at present, from the taps at this node.

    A state that is itself mostly rounding error hands that on to the rates that read it.
    """
    for i in range(run.n):
        run.blur[i] = 0.0
    for _ in range(_LONGEST_CHAIN):
        run.rounding(run, run.t, run.y, run.f_trial, node)
        has_spread = False
        for i in range(run.n):
            if run.blur[i] == 0:
                size = run.f_trial[i] if run.f_trial[i] < math.inf else 0.0
                if i >= run.visible:  # a carried integral that is noisy must give way to quadrature
                    size = min(size, _own_tolerance(run, i) / (h * ROUNDING))
                run.noise[i] = ROUNDING * size
                if h * run.noise[i] > 0.01 * run.rtol * abs(run.y[i]) > 0:
                    run.blur[i], has_spread = h * size, True
        if not has_spread:
            break


@compiled
def _is_sliver(run: Run, h: float) -> bool:
    return bool(h <= 1e4 * resolution(run, max(abs(run.t), 1e-12 * (run.until - run.start))))


@compiled
def set_tolerances(run: Run, h: float) -> None:
    """For a step of this length from the present."""
    largest = 1.0
    for i in range(run.n):
        largest = max(largest, abs(run.y[i]))
    # In beta*I*S, with S in the billions, beta*I underflows long before I does.
    if h * largest > _UNDERFLOW / _LOST_IN_A_PRODUCT:
        run.atol = max(run.atol, min(h * largest * _LOST_IN_A_PRODUCT, _HIGHEST_UNDERFLOW))
        run.vanished = RESOLVED * run.atol
    is_sliver, run.dust = _is_sliver(run, h), 0.0
    for i in range(run.n):
        run.atols[i] = run.atol + h * run.noise[i]
        # Just after it leaves zero, a state feels the rounding of the delayed times.
        if run.peak[i] <= abs(run.y[i]) < 1e-6 * abs(run.stages[i] * run.t) and not run.is_ode:
            run.atols[i] += abs(run.stages[i]) * resolution(run, run.t)
        if is_sliver:
            run.atols[i] += _own_tolerance(run, i)
        run.dust = max(run.dust, run.atols[i])
        if is_sliver and abs(run.y[i]) < run.vanished:
            run.atols[i] = math.inf


@compiled
def _is_pushed_below_zero(run: Run, state: int) -> bool:
    """Whether the equations have this state falling where the step takes it through zero."""
    above, below = 0.0, 1.0
    for _ in range(30):
        middle = (above + below) / 2
        if polynomial_value(run, run.steps, state, middle) > 0:
            above = middle
        else:
            below = middle
    for i in range(run.n):
        run.y_trial[i] = polynomial_value(run, run.steps, i, above)
    run.y_trial[state] = 0.0
    evaluate(run, run.t + above * (run.t_new - run.t), run.y_trial, run.f_trial)
    return bool(run.f_trial[state] < 0)


@compiled
def overshoots_zero(run: Run) -> bool:
    """Whether the step takes a state below zero although its equation keeps it positive.

    The error estimate can miss that: -x/(K + x) is -1 on both sides of a narrow layer at zero.
    """
    for i in range(run.visible):
        if run.y[i] > 0 and run.y_new[i] < -10 * run.atols[i] and not _is_pushed_below_zero(run, i):
            return True
    return False


@compiled
def _straighten(run: Run, state: int) -> None:
    """Store a line from y to y_new, where the step's own polynomial is nothing but error."""
    first = run.steps * TERMS * run.stride + state
    for power in range(2, TERMS):
        run.polynomials[first + power * run.stride] = 0.0
    run.polynomials[first + run.stride] = run.y_new[state] - run.y[state]


@compiled
def _with_sign_kept(run: Run, state: int, h: float, is_cut: bool) -> float:
    """The state's new value, unless only the arithmetic has taken it to zero or past it."""
    old, new = run.y[state], run.y_new[state]
    # Zero itself would be an extinction for good, and hide that the state could come back.
    least = math.copysign(run.atol / 16, old)
    if 0 < abs(old) < RESOLVED * run.vanished and abs(new) < run.vanished:
        return float(new if new / least >= 1 else least)
    if is_cut:  # as at a switch that stops the harvest of an empty stock
        is_at_zero = new < 0 < old and -new <= abs(run.stages[state]) * resolution(run, run.t + h)
        return float(0.0 if is_at_zero else new)
    if new < 0 <= old and -new <= 10 * run.atols[state]:
        return 0.0 if old == 0 or _is_sliver(run, h) else float(-new)
    return float(new)


@compiled
def keep_signs(run: Run, h: float, is_cut: bool) -> bool:
    """Mend y_new where only the arithmetic has changed a state's sign. True if any is mended."""
    is_any_mended = False
    for i in range(run.n):
        kept = _with_sign_kept(run, i, h, is_cut)
        is_mended, run.y_new[i] = kept != run.y_new[i], kept
        is_any_mended |= is_mended
        is_all_error = run.atols[i] == math.inf or (is_mended and run.y[i] < 100 * run.atols[i])
        if is_all_error and run.y[i] >= 0 and not is_cut:
            _straighten(run, i)
    return is_any_mended


@compiled
def watch_troughs(run: Run, h: float) -> None:
    """Note each state that is below its tolerance from y to y_new, and any that has come back."""
    for i in range(run.n):
        old, new = abs(run.y[i]), abs(run.y_new[i])
        run.peak[i] = max(run.peak[i], old)
        level = RESOLVED * run.atols[i] if run.is_relative else run.atol
        if new > run.back_above[i]:
            run.has_returned = run.watches_troughs
        elif 0 < max(old, new) < level and i < run.visible and run.back_above[i] == math.inf:
            if not run.is_relative and (run.peak[i] > level or run.origin[i] != 0):
                run.back_above[i] = 100 * level
            elif run.is_relative and run.peak[i] > level and not _is_sliver(run, h):
                run.back_above[i] = max(RESOLVED**2 * level, BACK_FROM_UNDERFLOW)
            run.sunk_at[i] = run.t


@compiled
def end_troughs_at_jump(run: Run) -> None:
    """What an impulse adds to a state outweighs whatever the state had lost."""
    for i in range(run.visible):
        if run.is_relative and abs(run.y[i]) > run.back_above[i]:
            run.back_above[i] = math.inf
