"""Reading a simulation: whether it has come to rest, and after what time it repeats."""

import math
from collections.abc import Iterator

import numpy as np

from lagcheck.analysis import search
from lagcheck.analysis.equilibria import Equilibrium, history_state
from lagcheck.analysis.numeric import Array, evaluate
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.steady import steady_field
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.solve import Solution, simulate

_MAX_STEPS, _MAX_RUNS = 60_000, 24
MAX_LOOPS = 16
_AT_REST = 1e-6


def longer_runs(system: PeriodicSystem) -> Iterator[Solution]:
    model = system.model
    last = max(
        (evaluate(t, model.parameters) for i in model.impulses for t in i.at), default=-math.inf
    )
    if system.period:
        span = system.period * (
            16 + math.ceil(2 * max(0.0, last - model.start_time) / system.period)
        )
    else:
        field, x = steady_field(model), history_state(model)
        pace = field.residual(x, model.parameters) / np.where(x == 0, np.inf, x)
        rates = np.abs([*field.jacobian(x, model.parameters).diagonal(), *pace])
        # Too short a start costs a few cheap runs; too long a one could take for ever.
        fastest = max(1.0, np.nan_to_num(rates, posinf=0).max())
        span = max(100 / fastest, 4 * (last - model.start_time))
    for _ in range(_MAX_RUNS):
        run = simulate(model, model.start_time + span, rtol=1e-6, atol=1e-30)
        yield run
        if run.steps > _MAX_STEPS:
            return
        span *= 4


def _late(run: Solution) -> tuple[Array, Array]:
    """The second half of the run, at least twice in each step."""
    half = (run.start + run.until) / 2
    ends = np.append(half, run.mesh[run.mesh > half])[-20_000:]
    times = np.sort(np.concatenate([ends, (ends[1:] + ends[:-1]) / 2]))
    return times, run(times)


def largest_values(run: Solution) -> Array:
    return np.asarray(np.abs(run(run.mesh[:: 1 + run.steps // 2000])).max(axis=0))


def resting_place(run: Solution) -> Equilibrium | None:
    late, model = _late(run)[1], run.model
    if np.any(np.ptp(late, axis=0) > 30 * _AT_REST * largest_values(run)):
        return None
    [x] = search.newton(steady_field(model), late[-1:], model.parameters)
    is_there = np.abs(x - late[-1]) <= 1e-3 * (largest_values(run) + np.abs(x))
    return Equilibrium(model, x) if is_there.all() else None


def attracts(equilibrium: Equilibrium) -> bool:
    try:
        return equilibrium.stable
    except (NumericalError, UnsupportedModel):
        return False


def return_time(run: Solution) -> float | None:
    """The shortest time after which the end of the run nearly repeats."""
    times, states = _late(run)
    swings = np.ptp(states, axis=0) + _AT_REST * largest_values(run) + 1e-300
    states = (states - states.min(axis=0)) / swings
    # The state that moves most, leaving aside one that only drifts.
    leader = states[:, np.argmax(np.abs(np.diff(states, axis=0)).sum(axis=0))] - 0.55
    k = np.flatnonzero((leader[:-1] < 0) & (leader[1:] >= 0))[-2 * MAX_LOOPS - 1 :]
    rises = times[k] - leader[k] * (times[k + 1] - times[k]) / (leader[k + 1] - leader[k])
    misses = {}
    for loops in range(1, (len(rises) + 1) // 2):
        period = rises[-1] - rises[-1 - loops]
        probes = rises[-1] - period * np.linspace(0, 1, 24 * loops)
        gaps = np.abs(run(probes) - run(np.maximum(probes - period, run.start))) / swings
        misses[float(period)] = gaps.mean(axis=0).max()
    best = min(misses.values(), default=math.inf)
    if best > 0.1:
        return None
    return next(period for period, miss in misses.items() if miss <= max(3 * best, 2e-3))


def lies_on(run: Solution, orbit: Orbit) -> bool:
    """Whether the run keeps to an unstable orbit, as it does if the invading species is absent."""
    times, states = _late(run)
    drift = np.abs(states - run(np.maximum(times - orbit.period, run.start)))
    lows, highs = (np.array(list(ends.values())) for ends in (orbit.min, orbit.max))
    misses = np.abs(states.max(axis=0) - highs) + drift.mean(axis=0)
    return bool(np.all(misses <= 1e-2 * (highs - lows) + 1e-6 * np.abs(highs)))
