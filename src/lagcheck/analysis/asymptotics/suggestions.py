"""What a run's ending suggests of an orbit: its period, and which states it lacks."""

import numpy as np

from lagcheck.analysis.asymptotics.ending import GONE, Ending, Mask
from lagcheck.analysis.asymptotics.returns import Returns, misses_by_firings
from lagcheck.analysis.expressions.numeric import Array

MAX_LOOPS, MAX_MULTIPLE = 16, 64
"""The longest repeats that are looked for: in loops of a cycle, and in periods of the impulses."""

_ALIKE, _NEARLY_EQUAL, _CHEAP_STEPS = 0.1, 0.003, 2500
_PHASES = (np.arange(16) + 0.382) / 16
_LAST_STEPS = 20_000


def suggested_absences(ending: Ending) -> list[Mask]:
    """The sets of states that the limit may lack, the largest first.

    Only the limit can tell whether a state has died out, so one that is merely small or falling is
    tried both ways.
    """
    fading, gone, zero = ending.is_fading, ending.is_gone, ending.is_zero
    sets = dict.fromkeys(tuple(mask) for mask in (fading | gone, fading, gone, zero))
    return [np.array(mask) for mask in sets]


def suggested_periods(ending: Ending) -> list[float]:
    """The times after which the run's end nearly repeats: each far better than all shorter ones."""
    if ending.period:
        misses = _misses_by_impulses(ending)
    elif Returns.of(ending.run, ending.thirds[0]):
        misses = misses_by_firings(ending, _swings(ending))
    else:
        misses = _misses_by_loops(ending)
    # While runs are short, a longer one costs less than solving from a poor suggestion.
    is_short = ending.run.steps < _CHEAP_STEPS and not ending.is_last
    periods, best = [], 3 * (_NEARLY_EQUAL if is_short else _ALIKE)
    for period, miss in misses.items():
        if miss < best / 3 and best > 1e-5:
            periods.append(period)
        best = min(best, miss) if periods else best
    return periods[:3]


def _swings(ending: Ending) -> Array:
    """What a change in each state is measured against. One that is dying out does not count."""
    lo, hi = ending.extremes
    swings = hi.max(axis=0) - lo.min(axis=0) + GONE * ending.peaks.max(axis=0)
    is_noise = ending.is_gone & (lo.min(axis=0) < 0)
    return np.where(ending.is_fading | is_noise, np.inf, swings)


def _misses_by_impulses(ending: Ending) -> dict[float, float]:
    """For each multiple of the impulses' period, how far the run's end is from repeating."""
    period = ending.period or 0.0
    sizes = np.where(np.isfinite(_swings(ending)), ending.peaks.max(axis=0), np.inf)
    begin, end = ending.thirds[[0, -1]]
    phases = np.add.outer(range(round((end - begin) / period)), _PHASES)
    states = ending.run(begin + period * phases) / sizes
    misses = {}
    for m in range(1, min(MAX_MULTIPLE, len(states) // 3) + 1):
        count = min(max(2 * m, 8), len(states) - m)
        misses[m * period] = float(np.abs(states[-count:] - states[-count - m : -m]).max())
    return misses


def _misses_by_loops(ending: Ending) -> dict[float, float]:
    """For each count of loops, the time that they take and how far they are from repeating."""
    run, swings = ending.run, _swings(ending)
    ends = np.append(ending.thirds[0], run.mesh[run.mesh > ending.thirds[0]])[-_LAST_STEPS:]
    times = np.sort(np.concatenate([ends, (ends[1:] + ends[:-1]) / 2]))
    states = run(times)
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
        # The times of the rises are interpolated, so smaller misses cannot be told apart.
        misses[float(period)] = max(1e-3, float(gaps.mean(axis=0).max()))
    return misses
