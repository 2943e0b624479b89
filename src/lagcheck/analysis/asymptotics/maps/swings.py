"""Limits of a map that are read from its run alone: irregular swings, and growth without bound."""

import numpy as np

from lagcheck.analysis.asymptotics.ending import Mask
from lagcheck.analysis.asymptotics.limit import Limit
from lagcheck.analysis.asymptotics.maps.ending import MapEnding
from lagcheck.analysis.asymptotics.outlook import has_trend
from lagcheck.analysis.asymptotics.spans import timed_field
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.model.sources import without_source

_BAND, _ALIKE, _NOISE = 0.15, 1e-5, 1e-11
_DEEPER = 0.5
"""The share by which the depth of a trough, in e-folds, may change between two runs."""
_INVASION_STEPS, _BLOCKS, _STANDARD_ERRORS = 4096, 16, 3
_LATER = 8.0 ** np.arange(1, 12)
"""The coefficients are looked at again after so many times the run's length."""
_RECORDS, _FAR_ABOVE = 4, 1e3


def swinging_limit(ending: MapEnding, shorter: MapEnding) -> Limit | None:
    """The limit, if the run keeps within the band that a shorter run had too, with no trend.

    That is an invariant circle or a chaotic set. With coefficients that never repeat, it may also
    be a state at rest.
    """
    absent = _dying(ending)
    if absent is None or not _forcing_has_settled(ending, absent):
        return None
    lo, hi = (np.vstack(ends) for ends in zip(shorter.extremes, ending.extremes, strict=True))
    least, greatest = np.where(absent, 0.0, [lo[3:].min(axis=0), hi[3:].max(axis=0)])
    lo, hi = lo[:, ~absent], hi[:, ~absent]
    sizes = np.maximum(np.abs(lo), np.abs(hi))[-1]
    if np.all(hi.max(axis=0) - lo.min(axis=0) <= _ALIKE * sizes):
        is_driven = ending.seasons.period is None  # or the fixed point would have been solved for
        is_resting = is_driven and (_is_trending(ending) or not _drifts(lo, hi, sizes))
        last = np.where(absent, 0.0, ending.states[2, -1])
        return Limit("equilibrium", ending, last, last, absent=absent) if is_resting else None
    moves = np.abs([lo[3:].min(0) - lo[:3].min(0), hi[3:].max(0) - hi[:3].max(0)]).max(axis=0)
    if _drifts(lo, hi, sizes) or np.any(moves > _BAND * (hi - lo)[-1] + _ALIKE * sizes):
        return None
    with np.errstate(all="ignore"):
        before, after = np.log(hi.max(axis=0) / [lo[:3].min(axis=0), lo[3:].min(axis=0)])
        if np.any(after > (1 + _DEEPER) * before + 1):
            return None
    return Limit("irregular", ending, least, greatest, absent=absent)


def _drifts(lo: Array, hi: Array, sizes: Array) -> bool:
    """Whether an extreme moves one way from each third to the next, however slowly."""
    moves = np.diff([lo, hi], axis=1)
    signs = np.sign(moves) * (np.abs(moves) > _NOISE * sizes)
    return bool(np.any(np.abs(signs.sum(axis=1)) == signs.shape[1]))


def _dying(ending: MapEnding) -> Mask | None:
    """The states that are gone and cannot invade. None if one seems gone, but may come back."""
    falling = np.flatnonzero(ending.is_sunk | (ending.is_fading & ending.is_gone))
    dying = np.isin(np.arange(len(ending.largest)), [*without_source(ending.run.model, falling)])
    if (tested := dying & ~ending.is_frozen & ~ending.is_noise).any():
        inputs, times = ending.last_inputs(_INVASION_STEPS)
        slopes = ending.step.slopes(np.where(dying[ending.step.states], 0.0, inputs), times)
        levels = ending.step.growth(slopes, tested, np.where(tested, ending.largest, 1.0))
        if levels[-1] != -np.inf:
            gains = np.diff(levels[:: len(levels) // _BLOCKS])
            if not gains.mean() + _STANDARD_ERRORS * gains.std() / len(gains) ** 0.5 < 0:
                return None
    return np.asarray(dying | ending.is_sunk)


def _is_trending(ending: MapEnding) -> bool:
    return has_trend(timed_field(ending.run.model).equations)


def _forcing_has_settled(ending: MapEnding, dying: Mask) -> bool:
    """Whether the run's last steps would be the same at far later times.

    For a state that is dying out, it is enough that it would be no larger.
    """
    if ending.seasons.period or not _is_trending(ending):
        return True
    inputs, times = ending.last_inputs(_BLOCKS)
    inputs = np.where((inputs == 0) & ~ending.is_frozen[ending.step.states], 1e-100, inputs)
    now = np.abs(ending.step(inputs, times))
    for factor in _LATER:
        change = np.abs(ending.step(inputs, times + factor * ending.run.steps)) - now
        if not np.all(np.where(dying, change, np.abs(change)) <= _ALIKE * now):
            return False
    return True


def grows_steadily(ending: MapEnding) -> bool:
    """Whether a run that is about to pass the largest float has no bound.

    It can also get there in one leap, or before a delay checks it, or because a state that would
    have checked it was lost below the smallest float.
    """
    step, run = ending.step, ending.run
    window = max(1, step.longest_lag) * (ending.seasons.period or 1)
    if run.steps + 1 < _RECORDS * window or run.until < ending.seasons.begin or run.has_lost_digits:
        return False
    sizes = np.abs(ending.points[step.longest_lag :])
    state = int(np.argmax(sizes[-1] / np.where(sizes[0] > 0, sizes[0], 1.0)))
    # Windows of a share of the run, since the growth may come in swings.
    window = max(window, run.steps // (2 * _RECORDS))
    peaks = sizes[-_RECORDS * window :, state].reshape(_RECORDS, window).max(axis=1)
    if not (np.all(np.diff(peaks) > 0) and peaks[-1] > _FAR_ABOVE * peaks[0]):
        return False
    lost = (sizes[-1] == 0) & (ending.largest > 0)
    own_slopes = np.diag(step.slopes(*ending.inputs(np.array([run.steps - 1])))[0])
    return bool(np.all(np.abs(own_slopes[lost]) < 1))
