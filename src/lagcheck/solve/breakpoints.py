"""Where the solution is not smooth: finding those times, and carrying on from them. Compiled.

When a slot's time passes a breakpoint of order k, or a switch flips (k = 0), the present becomes
a breakpoint of order k + 1. For a constant lag that time is known ahead; the others are searched
for in the finished step, as in Guglielmi and Hairer, Adv. Comput. Math. 29 (2008) 229-247.
"""

import math

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import ROUNDING, TERMS, Run, Status
from lagcheck.solve.past import count_below, resolution, step_value
from lagcheck.solve.taps import evaluate
from lagcheck.solve.tolerances import measure_noise

SMOOTH_ORDER = 99
_PROBE = 0.4472135955  # irrational, so that a periodic gauge cannot hide between the samples


@compiled
def next_landing(run: Run) -> float:
    """The first time ahead that a step must end on. The stop wins over its near neighbours."""
    landing = math.inf
    for slot in range(run.slots):
        if run.cell[slot] < run.breaks and run.lag[slot] >= 0:
            landing = min(landing, run.break_time[run.cell[slot]] + run.lag[slot])
    return landing if landing < run.stop - resolution(run, run.stop) else float(run.stop)


@compiled
def _read_gauges(run: Run, time: float) -> None:
    for i in range(run.n):
        run.y_trial[i] = step_value(run, run.steps, i, time)
    run.gauges(run, time, run.y_trial, run.margins)
    run.budget -= 1 + run.size // 8


@compiled
def _cell_margin(run: Run, slot: int, time: float, t: float) -> float:
    """How far a slot's time is inside its cell; negative once it has left."""
    cell, margin = run.cell[slot], math.inf
    if cell > 0:
        margin = time - run.break_time[cell - 1]
    if cell < run.breaks:
        margin = min(margin, run.break_time[cell] - time)
    return margin + 0.25 * resolution(run, max(abs(t), abs(time)))


@compiled
def _mode_at(run: Run, switch: int, gauge: float) -> int:
    """The side of a comparison, or the value of a floor. With no value, the mode stays."""
    if switch < run.comparisons and not math.isnan(gauge):
        return int(gauge > 0)
    return int(math.floor(gauge) if abs(gauge) < 2.0**62 else run.mode[switch])


@compiled
def _has_crossed(run: Run, time: float, keep_in: int) -> bool:
    """Whether anything is on the wrong side at `time`. The margins are kept in row `keep_in`."""
    _read_gauges(run, time)
    count, crossed = run.slots + run.switches, False
    for k in range(count):
        gauge = run.margins[k]
        if k >= run.slots:
            switch = k - run.slots
            crossed |= _mode_at(run, switch, gauge) != run.mode[switch]
            margin = abs(gauge)
            if switch >= run.comparisons:  # smooth, so that only a real dip looks like one
                margin = abs((gauge - run.mode[switch]) * (run.mode[switch] + 1 - gauge))
        else:
            margin = math.inf if run.lag[k] >= 0 else _cell_margin(run, k, gauge, time)
            crossed |= margin < 0
        run.margins[keep_in * count + k] = margin
    return crossed


@compiled
def _may_dip(run: Run) -> bool:
    """Whether a margin bends enough to cross and return between its three samples."""
    count = run.slots + run.switches
    for k in range(count):
        right, left, probe = run.margins[k], run.margins[count + k], run.margins[2 * count + k]
        bend = abs(left + _PROBE * (right - left) - probe) / (_PROBE * (1 - _PROBE))
        # A parabola with these ends touches zero when its bend is the square on the right.
        if 8 * bend > (math.sqrt(left) + math.sqrt(right)) ** 2:
            return True
    return False


@compiled
def is_clear(run: Run) -> bool:
    """Whether the step's own lookups show that nothing came near to crossing."""
    for slot in range(run.slots):
        if math.isnan(run.lag[slot]):
            early, late = run.earliest[slot], run.latest[slot]
            margin = min(
                _cell_margin(run, slot, early, run.t), _cell_margin(run, slot, late, run.t)
            )
            if not (early <= late and margin > late - early + run.t_new - run.t):
                return False
    return bool(run.switches == 0)


@compiled
def first_crossing(run: Run) -> float:
    """The first time in the step at which a slot leaves its cell or a switch flips, or inf."""
    h, count = run.t_new - run.t, run.slots + run.switches
    left, stride = run.t, h / 2
    shortest = max(h / 4096, resolution(run, run.t_new))
    _has_crossed(run, left, 1)
    while left < run.t_new:
        right = min(left + max(stride, shortest), run.t_new)
        probe = left + _PROBE * (right - left)
        crossed = _has_crossed(run, probe, 2) | _has_crossed(run, right, 0)
        # Halving before bisecting keeps a later crossing from standing in for the first.
        if stride > shortest and (crossed or _may_dip(run)):
            stride /= 2
        elif crossed:
            return _bisect(run, left, probe if _has_crossed(run, probe, 0) else right)
        else:
            for k in range(count):
                run.margins[count + k] = run.margins[k]
            left, stride = right, min(2 * stride, h / 2)
    return math.inf


@compiled
def _bisect(run: Run, clear: float, crossed: float) -> float:
    floor = 1e-3 * ROUNDING * (run.t_new - run.t)
    middle = (clear + crossed) / 2
    while clear < middle < crossed and crossed - clear > floor:
        if _has_crossed(run, middle, 0):
            crossed = middle
        else:
            clear = middle
        middle = (clear + crossed) / 2
    return crossed


@compiled
def _reads_future(run: Run, time: float, slack: float) -> bool:
    _read_gauges(run, time)
    for slot in range(run.slots):
        if run.margins[slot] > time + slack:
            # It counts only if the derivative uses it: a branch not taken may look anywhere.
            run.horizon = time + slack
            is_finite = evaluate(run, time, run.y_trial, run.f_trial)
            run.horizon = math.inf
            return not is_finite
    return False


@compiled
def future_begins(run: Run, end: float) -> float:
    """The time in [t, end] from which a delay points to the future, or inf.

    A vanishing delay dips below zero by the solution's own error, which is let pass.
    """
    span = min(max(10 * (end - run.t), run.reach), end - run.start)
    slack = min(100 * (run.rtol + run.atol), 1e-2) * span + resolution(run, end)
    slack += ROUNDING * (run.until - run.start)
    if not _reads_future(run, end, slack):
        return math.inf
    clear = run.t
    for _ in range(50):
        middle = (clear + end) / 2
        if _reads_future(run, middle, resolution(run, middle)):
            end = middle
        else:
            clear = middle
    return float(clear)


@compiled
def add_breakpoint(run: Run, order: int) -> None:
    """Record the present as a breakpoint, or merge it with one a rounding error away."""
    last = run.breaks - 1
    if last >= run.history_breaks and run.t - run.break_time[last] <= resolution(run, run.t):
        if order <= run.break_order[last]:
            run.break_order[last], run.break_step[last] = order, run.steps
    elif order <= run.max_order:
        run.break_time[last + 1] = run.t
        run.break_order[last + 1], run.break_step[last + 1] = order, run.steps
        run.breaks += 1


@compiled
def hold_present(run: Run) -> None:
    """Open the next step as a constant, for whatever reads it before it is tried."""
    run.mesh[run.steps], run.width[run.steps] = run.t, 1.0
    for i in range(run.n):
        first = run.steps * TERMS * run.stride + i
        for power in range(TERMS):
            run.polynomials[first + power * run.stride] = 0.0
        run.polynomials[first] = run.y[i]


@compiled
def _move_slot(run: Run, slot: int, cell: int) -> int:
    """Put a slot into another cell, and return the order of the breakpoint that this makes."""
    order = SMOOTH_ORDER
    for passed in range(min(cell, run.cell[slot]), max(cell, run.cell[slot])):
        order = min(order, run.break_order[passed] + 1)
    run.cell[slot] = cell
    return order


@compiled
def _pass_constant_lags(run: Run) -> int:
    order = SMOOTH_ORDER
    for slot in range(run.slots):
        lag, cell = run.lag[slot], run.cell[slot]
        slack = resolution(run, max(abs(run.t), lag))
        while lag >= 0 and cell < run.breaks and run.break_time[cell] + lag <= run.t + slack:
            cell += 1
        order = min(order, _move_slot(run, slot, cell))
    return order


@compiled
def _pass_gauges(run: Run) -> int:
    run.gauges(run, run.t, run.y, run.margins)
    order = SMOOTH_ORDER
    for slot in range(run.slots):
        time = run.margins[slot]
        if math.isnan(run.lag[slot]) and _cell_margin(run, slot, time, run.t) < 0:
            order = min(order, _move_slot(run, slot, count_below(run.break_time, run.breaks, time)))
    for switch in range(run.switches):
        mode = _mode_at(run, switch, run.margins[run.slots + switch])
        if mode != run.mode[switch]:
            run.mode[switch], order = mode, 1
    return order


@compiled
def settle(run: Run, order: int) -> None:
    """Record a breakpoint of this order, and put every slot and switch on its present side."""
    hold_present(run)
    for _ in range(run.slots + run.switches + 2):  # each may depend on those inside it
        add_breakpoint(run, order)
        order = _pass_constant_lags(run)
        if run.watched:
            order = min(order, _pass_gauges(run))
        if order == SMOOTH_ORDER:
            break


@compiled
def restart(run: Run, order: int) -> int:
    """Carry on from a breakpoint of this order at the present."""
    settle(run, order)
    run.smooth = 0
    if run.watched and future_begins(run, run.t) < math.inf:
        return Status.FUTURE.value
    run.quadrature_failed = 0
    is_finite = evaluate(run, run.t, run.y, run.stages)
    if run.is_relative:
        measure_noise(run, 0, run.h)
    return Status.SMOOTH.value if is_finite else Status.NOT_FINITE.value
