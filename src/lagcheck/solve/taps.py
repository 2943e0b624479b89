"""Fetching the states at constant lags before the equations ask for them. Compiled."""

import math
from typing import Any

from numba.core import types
from numba.extending import intrinsic

from lagcheck.solve.dop853 import NODES
from lagcheck.solve.emit.builder import Value, polynomial_at, vector
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import NODE_COUNT, TERMS, Floats, Run
from lagcheck.solve.past import last_step_of, past_in_slot, resolution, seek


@intrinsic  # type: ignore[untyped-decorator]
def _read_at_nodes(
    _: Any, taps: Any, tap: Any, terms: Any, first: Any, stride: Any, line: Any, since: Any
) -> Any:
    """Write a polynomial into a tap, at those of theta = offset + scale*NODES from `since` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        taps, tap, terms, first, stride, line, since = (Value(builder, raw) for raw in arguments)
        offset, scale = (Value(builder, builder.extract_value(line.raw, k)) for k in range(2))
        theta = vector(builder, NODES.tolist()).times_plus(scale, offset)
        powers = [Value(builder, theta.like(terms[stride * k + first])) for k in range(TERMS)]
        row = taps.as_vectors(NODE_COUNT)
        row[tap] = theta.compare("<", since).choose(row[tap], polynomial_at(powers, theta))
        return context.get_dummy_value()

    return types.void(taps, tap, terms, first, stride, line, since), emit


@compiled
def _fetch_singly(run: Run, slot: int, node: int, t: float, y: Floats) -> None:
    time = t - run.given_lag[slot]
    for tap in range(run.first_tap[slot], run.first_tap[slot + 1]):
        state = run.tap_state[tap]
        run.taps[tap * NODE_COUNT + node] = past_in_slot(run, slot, state, time, t, y[state])


@compiled
def _fetch_together(run: Run, slot: int) -> None:
    h, early = run.t_new - run.t, run.t - run.lag[slot]
    late = run.t_new - run.lag[slot] - resolution(run, run.t_new)
    last = last_step_of(run, run.cell[slot])
    step, since = seek(run, slot, early + NODES[0] * h), -math.inf
    while True:
        line = (early - run.mesh[step]) / run.width[step], h / run.width[step]
        for tap in range(run.first_tap[slot], run.first_tap[slot + 1]):
            terms = step * TERMS * run.stride + run.tap_state[tap]
            _read_at_nodes(run.taps, tap, run.polynomials, terms, run.stride, line, since)
        if step == last or run.mesh[step + 1] >= late:
            break
        step, since = step + 1, 0.0
    if step == run.steps:
        run.overlaps = 1


@compiled
def fetch_for_step(run: Run) -> None:
    for slot in range(run.slots):
        if run.first_tap[slot] == run.first_tap[slot + 1] or run.lag[slot] == 0:
            continue
        if run.locked and run.lag[slot] > 0 and run.cell[slot] > run.history_breaks:
            _fetch_together(run, slot)
        else:
            for node in range(NODE_COUNT):
                t = run.t + NODES[node] * (run.t_new - run.t) if NODES[node] < 1 else run.t_new
                _fetch_singly(run, slot, node, t, run.y)


@compiled
def all_finite(values: Floats, count: int) -> bool:
    total = 0.0
    for k in range(count):
        total += 0.0 * values[k]
    return total == 0.0


@compiled
def evaluate(run: Run, t: float, y: Floats, out: Floats) -> bool:
    """Write the derivative into `out`, and say whether it is finite."""
    is_finite = False
    # A branch need not exist beyond its switch, as in where(x > 0, sqrt(x), 0).
    for locked in (1, 0):
        if not is_finite:
            run.locked = locked
            for slot in range(run.slots):
                _fetch_singly(run, slot, 0, t, y)
            run.derivative(run, t, y, out, 0)
            is_finite = all_finite(out, run.n)
    run.locked = 1
    return is_finite
