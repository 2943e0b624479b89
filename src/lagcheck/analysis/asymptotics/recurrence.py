"""Limits that are read from a run alone: its extremes repeat, stay within a band, or keep growing.

This serves where no limit can be solved for, as with seasons or chaos, and where that is too dear.
"""

import numpy as np

from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.asymptotics.limit import Limit
from lagcheck.analysis.asymptotics.outlook import forcing_has_settled, keep_falling
from lagcheck.analysis.asymptotics.spans import slowest_time
from lagcheck.analysis.asymptotics.thresholds import meets_no_new_threshold
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.model.sources import without_source

_ALIKE, _SOLVER_NOISE = 1e-5, 3e-7
_BAND, _LEAST_EXTREMA = 0.15, 100
_SWINGING = 1e-4


def repeating_limit(ending: Ending, is_autonomous: bool) -> Limit | None:
    """The limit, if each state's extremes have stopped moving or the state is dying out."""
    if is_autonomous and _count_extrema(ending) < 6:
        return None
    absent = _dying(ending)
    lo, hi = ending.extremes
    earlier, later = _changes(lo, hi)
    # What is left of a drift that falls geometrically.
    with np.errstate(all="ignore"):
        to_come = np.where(later < earlier, later**2 / (earlier - later), np.inf)
    is_still = (np.maximum(earlier, later) <= _SOLVER_NOISE) | (
        np.maximum(later, to_come) <= _ALIKE
    )
    if not (np.all((is_still & ~_is_drifting(lo, hi)) | absent) and _will_last(ending, absent)):
        return None
    lo, hi = np.where(absent, 0.0, lo[2]), np.where(absent, 0.0, hi[2])
    if np.any(hi - lo > (_SWINGING if is_autonomous else _ALIKE) * np.abs(hi)):
        return Limit("cycle", ending, lo, hi, absent=absent)
    return None if is_autonomous else Limit("equilibrium", ending, hi, hi, absent=absent)


def irregular_limit(ending: Ending, shorter: Ending) -> Limit | None:
    """The limit, if the run keeps swinging within the band that a shorter run had too."""
    absent = _dying(ending)
    lo, hi = (np.vstack(ends) for ends in zip(shorter.extremes, ending.extremes, strict=True))
    bands = [np.array([f(ends[:3], axis=0), *ends[3:]]) for f, ends in ((np.min, lo), (np.max, hi))]
    swings = (hi - lo)[:, ~absent]
    # However slowly a swing dies away or grows, it does so from each third to the next.
    trends = np.sign(np.diff(swings, axis=0))
    has_trend = (np.abs(trends.sum(axis=0)) == len(trends)).any()
    is_within = np.all((_changes(bands[0], bands[1], of_swing=True) <= _BAND).all(axis=0) | absent)
    if has_trend or not is_within or np.any(_is_drifting(*ending.extremes) & ~absent):
        return None
    if _count_extrema(ending) < _LEAST_EXTREMA or not _will_last(ending, absent):
        return None
    least, greatest = np.where(absent, 0.0, [lo[3:].min(axis=0), hi[3:].max(axis=0)])
    return Limit("irregular", ending, least, greatest, absent=absent)


def growing_state(largest: list[Array], scales: Array) -> int | None:
    """A state that each longer run has taken further, and far beyond all scales of the model.

    `largest` has each state's greatest size in each run.
    """
    if len(largest) < 5:
        return None
    with np.errstate(all="ignore"):
        gains = np.diff(np.log(largest[-5:]), axis=0)
    is_growing = (gains > 0.4).all(axis=0) & (largest[-1] > 1e6 * scales)
    return int(np.argmax(is_growing)) if is_growing.any() else None


def _changes(lo: Array, hi: Array, of_swing: bool = False) -> Array:
    """How far each state's extremes move from each window to the next, shape (windows - 1, n).

    That is relative to the state's size, or to its swing. A population's trough must also keep
    its depth in decades.
    """
    with np.errstate(all="ignore"):
        sizes = np.maximum(np.abs(lo), np.abs(hi))[-1]
        sizes = (hi - lo)[-1] + _ALIKE * sizes if of_swing else sizes
        moves = np.abs(np.diff([lo, hi], axis=1)).max(axis=0) / sizes
        depths = np.abs(np.diff(np.log(lo), axis=0)) / np.maximum(1.0, np.log(hi / lo)[-1])
    return np.asarray(np.maximum(np.nan_to_num(moves), np.where(lo.min(axis=0) > 0, depths, 0.0)))


def _is_drifting(lo: Array, hi: Array) -> Mask:
    """The states whose whole swing moves one way at an even pace, however slow that is.

    The solver's error is uneven, or else far smaller than the swing.
    """
    moves = np.diff([lo, hi], axis=1).reshape(4, -1)
    pace = np.abs(moves.mean(axis=0))
    is_even = np.ptp(moves, axis=0) < 0.1 * pace
    return np.asarray(is_even & (pace > 1e-3 * (hi - lo)[-1] + 1e-14 * np.abs(hi[-1])))


def _dying(ending: Ending) -> Mask:
    """The states that are zero, or fall steadily with no source that could stop their fall."""
    falling = np.flatnonzero((ending.is_fading & ending.is_gone) | ending.is_sunk)
    dying = np.isin(np.arange(len(ending.largest)), [*without_source(ending.run.model, falling)])
    return np.asarray(dying | ending.is_zero | ending.is_noise)


def _count_extrema(ending: Ending) -> int:
    """The most peaks and troughs that one state has within the ending, as its samples show."""
    states = ending.states.reshape(-1, len(ending.largest))
    moves = np.diff(states, axis=0).T
    noise = 1e-6 * np.abs(states).max(axis=0)
    signs = (np.sign(move[np.abs(move) > least]) for move, least in zip(moves, noise, strict=True))
    return int(max(np.count_nonzero(np.diff(sign)) for sign in signs))


def _will_last(ending: Ending, absent: Mask) -> bool:
    """Whether nothing in the equations speaks against the run going on as it does."""
    return (
        _is_long_enough(ending)
        and keep_falling(ending, absent)
        and forcing_has_settled(ending, absent)
        and meets_no_new_threshold(ending, absent)
    )


def _is_long_enough(ending: Ending) -> bool:
    """Whether the run has given the model's slowest rate the time to show itself."""
    run, picks = ending.run, slice(None, None, ending.times.shape[1] // 8)
    slowest = slowest_time(run.model, ending.times[2, picks], ending.states[2, picks])
    return run.until - run.start >= 10 * slowest
