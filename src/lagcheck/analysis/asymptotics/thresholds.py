"""Whether a run is done with its thresholds, or will meet one that it has not yet reached.

A run that creeps towards an equilibrium just beyond a threshold looks settled until it fires. So a
limit is accepted only if it lies on the run's own side of each threshold, and well clear of it.
"""

from dataclasses import replace

import numpy as np

from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.thresholds import gaps_at, timed_thresholds
from lagcheck.model import Model

_CLEARANCE = 2.0
"""A limit's gap must be so many times the most that the run's gap still differs from it."""
_LATER = np.append(0.0, 2.0 ** np.arange(-3, 100))
"""In lengths of the run."""


def keeps_firing(ending: Ending) -> bool:
    """Whether an impulse fires at a threshold within the ending."""
    firings = ending.run.firings
    return bool(firings) and firings[-1].time >= ending.thirds[0]


def stays_clear(ending: Ending, x: Array, has_arrived: bool) -> bool:
    """Whether nothing will fire as the run closes in on the equilibrium x.

    If that lies on a threshold, only a run that `has_arrived` without firing shows it.
    """
    model = ending.run.model
    there = gaps_at(model, x, model.parameters)
    away = np.abs(gaps_at(model, ending.states[1:], model.parameters) - there).max(axis=(0, 1))
    is_clear = np.where(there == 0, has_arrived, np.abs(there) > _CLEARANCE * away)
    return bool(is_clear.all()) and not keeps_firing(ending)


def with_final_totals(ending: Ending) -> Model | None:
    """If firings change a total that the equations conserve, a model that has its last value.

    That is the model with no impulses, and the end of the run as its history. Otherwise None.
    """
    run, model = ending.run, ending.run.model
    if not model.threshold_impulses:
        return None
    if all(total.survives_impulses(model) for total in conserved_totals(model)):
        return None
    final = {name: repr(value) for name, value in run.final.items()}
    return replace(model, impulses=(), initial=model.state_symbols).with_history(final)


def meets_no_new_threshold(ending: Ending, dying: Mask) -> bool:
    """Whether each condition will go on as it does, once these states are gone and at later times.

    This is for a limit that is read from the run. It can only raise a doubt.
    """
    run, model = ending.run, ending.run.model
    if not model.threshold_impulses:
        return True
    times, states = ending.times[2], ending.states[2]
    shifts = np.zeros(1)
    if timed_thresholds(model):  # a phase would lose its digits after very many periods
        shifts = _LATER * (run.until - run.start)
        shifts = ending.period * np.append(0, 8.0 ** np.arange(8)) if ending.period else shifts
    now = gaps_at(model, states, {**model.parameters, "t": times})
    faded = np.where(dying, 1e-100 * states, states)
    later = gaps_at(model, faded, {**model.parameters, "t": times + shifts[:, None]})
    # A condition that turns now and then must go on doing so, and any other must stay as it is.
    has_fired = [
        any(firing.impulse == k and firing.time >= ending.thirds[0] for firing in run.firings)
        for k, impulse in enumerate(model.impulses)
        if impulse.when is not None
    ]
    is_unmoved = np.abs(later - now) <= 1e-5 * np.ptp(now, axis=0)
    return bool(np.where(has_fired, is_unmoved, (later > 0) == (now > 0)).all())
