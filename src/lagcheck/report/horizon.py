"""How long a run must be to show what a model does."""

import numpy as np

from lagcheck.analysis import evaluate
from lagcheck.errors import SolverError
from lagcheck.model import Model
from lagcheck.solve import Solution, simulate

_SPANS = [first * 10.0**power for power in range(-2, 7) for first in (1, 2, 5)]
_AT_REST, _TURNS, _TURNS_WITH_IMPULSES = 0.003, 24, 100
_ENOUGH_STEPS, _MAX_STEPS, _SPAN_AT_REST = 20_000, 200_000, 100.0


def telling_run(model: Model) -> tuple[Solution | None, SolverError | None]:
    """Until it has all but settled, or swung a dozen times; or up to the error that stops it."""
    start, run = model.start_time, None
    times = [evaluate(t, model.parameters) for impulse in model.impulses for t in impulse.at]
    periods = [evaluate(i.every, model.parameters) for i in model.periodic_impulses]
    least = max([0, *(1.2 * (time - start) for time in times), *(5 * p for p in periods)])
    for span in [span for span in _SPANS if span >= least] or [least]:
        try:
            run = simulate(model, start + span, max_steps=_MAX_STEPS)
        except SolverError as error:
            if error.time > start:
                try:
                    run = simulate(model, start + 0.98 * (error.time - start), max_steps=_MAX_STEPS)
                except SolverError:
                    return run, error
            return run, error
        if run.steps > _ENOUGH_STEPS or _has_told(run):
            break
    return run, None


def _has_told(run: Solution) -> bool:
    states = run(np.linspace(run.start, run.until, 2001))
    swings, noise = np.ptp(states, axis=0), 1e-7 * np.abs(states).max(axis=0)
    if np.all(swings <= noise):
        return run.until - run.start >= _SPAN_AT_REST
    if np.all(np.ptp(states[1400:], axis=0) <= _AT_REST * swings + noise):
        return True
    moves = (change[np.abs(change) > n] for change, n in zip(np.diff(states.T), noise, strict=True))
    turns = max(np.count_nonzero(np.diff(np.sign(move))) for move in moves)
    return bool(turns >= (_TURNS_WITH_IMPULSES if run.model.periodic_impulses else _TURNS))
