"""The largest Lyapunov exponent of a run: the mean rate at which a small disturbance grows.

The variational equations are solved beside the model's own. The run is cut into equal blocks, and
the scatter of the growth from block to block gives the error (the method of batch means).
"""

import math
from dataclasses import dataclass

import numpy as np

from lagcheck.analysis.asymptotics import Limit
from lagcheck.analysis.asymptotics.judge import THOROUGH
from lagcheck.analysis.asymptotics.maps import MapEnding
from lagcheck.analysis.asymptotics.spans import first_span
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.maps import Cycle
from lagcheck.analysis.runs.variational import require_lone_firings, with_disturbance
from lagcheck.errors import BlowUp, InputError, NumericalError, SolverError, Stiffness, TooManySteps
from lagcheck.model.kernels.parts import DivergentIntegral
from lagcheck.solve import simulate

_BLOCKS, _SKIPPED = 28, 4
"""The blocks that count, and those before them in which the run and the disturbance settle."""
_STANDARD_ERRORS = 3
_WOBBLE = 3.0
"""The e-folds by which a disturbance may grow or shrink over a whole run that is regular."""
_SURE_GROWTH = 10.0
"""The e-folds that each quarter of a chaotic run must add."""
_PRECISION = 0.02
_RTOL, _MAX_RUNS = 1e-7, 16
_FAINT = 1e-200
_STEPS_OF_A_MAP = 2**17


@dataclass(frozen=True)
class Exponent:
    """An estimate of the exponent, in e-folds for each unit of time.

    Attributes:
        value, error: the true exponent is within `error` of `value`, at three standard errors.
        time: the length of the run that was measured, and `swings` its number of oscillations.
        scatter: an estimate from a run of length T has the standard error scatter/sqrt(T).
        keeps_growing: the disturbance grew markedly in each quarter of it, and the states did not.
    """

    value: float
    error: float
    time: float = math.inf
    swings: float = math.inf
    scatter: float = 0.0
    keeps_growing: bool = False

    @property
    def is_positive(self) -> bool:
        return self.keeps_growing and self.value > self.error

    @property
    def is_regular(self) -> bool:
        """Whether the disturbance has grown no more in the whole run than a linear drift would."""
        return self.value <= 0 or self.value * self.time < _WOBBLE


def largest_exponent(limit: Limit) -> Exponent:
    """The largest Lyapunov exponent of the run that leads to this limit.

    At an equilibrium that was solved for, it is the real part of the rightmost root; on such an
    orbit it comes from the Floquet multipliers. Otherwise it is estimated from ever longer runs,
    until it is known to 2% or a fixed budget of work is spent. A state that is zero all along is
    not disturbed, so one that could invade does not count.

    Raises:
        UnsupportedModel: for a model that `with_disturbance` refuses.
        NumericalError: if no run could be measured.

    >>> from lagcheck import parse_model
    >>> from lagcheck.analysis.asymptotics import limit_of
    >>> model = parse_model("{equations: {x: x*(2 - x)}, history: {x: 1}}")
    >>> round(largest_exponent(limit_of(model)).value, 9)
    -2.0
    """
    assert limit.ending
    if limit.ending.run.model.is_map:
        return _exponent_of_map(limit)
    if limit.orbit:
        if not limit.orbit.is_impulsive:
            return Exponent(0.0, 0.0)  # a disturbance along the orbit neither grows nor shrinks
        multipliers = np.abs(limit.orbit.multipliers_of(~limit.ending.is_frozen))
        if multipliers.any():
            return Exponent(math.log(multipliers.max()) / limit.orbit.period, 0.0)
    if limit.equilibrium:
        root = limit.equilibrium.verdict.root
        if root is not None and (root.real <= 0 or not limit.ending.is_frozen.any()):
            return Exponent(root.real, 0.0)
    return estimated_exponent(limit)


def estimated_exponent(limit: Limit, work: float = THOROUGH) -> Exponent:
    """As `largest_exponent`, but always from the variational equations.

    `work` is the budget, in the units of `simulate`.
    """
    assert limit.ending
    model, ending = limit.ending.run.model, limit.ending
    require_lone_firings(ending.run)
    sizes = np.where(ending.largest > 0, ending.largest, 1.0)
    # Uneven shares, so that no symmetry of the model holds the disturbance.
    disturbance = sizes * (1 + np.sin(np.arange(1, len(sizes) + 1)) / 2) * ~ending.is_frozen
    span, damping, found = first_span(model, ending.period), 0.0, None
    for _ in range(_MAX_RUNS):
        try:
            disturbed = with_disturbance(model, disturbance, damping)
            until = model.start_time + span
            run = simulate(disturbed, until, rtol=_RTOL, max_work=4 * work, through_troughs=True)
        except (TooManySteps, Stiffness):
            break
        except DivergentIntegral:  # the disturbance dies faster than a kernel forgets it
            break
        except InputError:  # a longer run may have too many impulses
            if found is None:
                raise
            break
        except BlowUp as error:  # the disturbance has left floating point
            damping += math.log(1 / _FAINT) / (error.time - model.start_time)
            continue
        except SolverError as error:
            raise NumericalError(
                f"the disturbance of the run cannot be followed: {error}"
            ) from None
        states = run(run.mesh) / np.tile(sizes, 2)
        norms = np.abs(states[:, len(sizes) :]).max(axis=1)
        if norms[-1] < _FAINT:
            damping += math.log(_FAINT) / (run.mesh[np.argmax(norms < _FAINT)] - run.start or span)
            continue
        elapsed = run.mesh - run.start
        with np.errstate(divide="ignore"):
            found = _measured(elapsed, states[:, : len(sizes)], np.log(norms) + damping * elapsed)
        is_precise = found.error < _PRECISION * abs(found.value)
        # A short run may be all transient, however evenly the disturbance changes in it.
        is_long = span >= (ending.run.until - ending.run.start) / 16
        if (is_precise and is_long) or run.work > work:
            break
        span, damping = span * (4 if run.work < work / 2 else 2), found.value
    if found is None:
        raise NumericalError(f"{model.file}: no run was long enough for a Lyapunov exponent")
    return found


def _exponent_of_map(limit: Limit) -> Exponent:
    """From the multipliers of a cycle, or else from the map's slopes along the end of its run.

    It is -inf if a disturbance vanishes altogether, as it does on a superstable cycle.
    """
    ending = limit.ending
    assert isinstance(ending, MapEnding)
    model, moving = ending.run.model, ~ending.is_frozen
    if limit.is_solved:
        cycle = limit.orbit or Cycle.through(model, limit.hi[None])
        multipliers = cycle.multipliers_of(moving | ~moving.any())
        largest = np.abs(multipliers).max(initial=0.0)
        return Exponent(math.log(largest) / cycle.period if largest else -math.inf, 0.0)
    inputs, times = ending.last_inputs(min(_STEPS_OF_A_MAP, ending.run.steps // 2))
    sizes = np.where(ending.largest > 0, ending.largest, 1.0)
    levels = ending.step.growth(ending.step.slopes(inputs, times), moving, sizes)
    if levels[-1] == -math.inf:
        return Exponent(-math.inf, 0.0)
    if not np.isfinite(levels[-1]):
        raise NumericalError(f"{model.file}: the map has no finite slope somewhere on this run")
    return _measured(times - times[0], inputs[:, : len(sizes)] / sizes, levels)


def _measured(elapsed: Array, states: Array, logarithms: Array) -> Exponent:
    """From the states (m, n) and the logarithm of the disturbance's size (m,) at m times."""
    edges = np.linspace(0, elapsed[-1], _SKIPPED + _BLOCKS + 1)[_SKIPPED - 1 :]
    firsts = np.searchsorted(elapsed, edges[:-1])
    # The peak in a block stands for its size, since the disturbance itself passes through zero.
    levels = np.maximum.reduceat(logarithms, firsts)
    gains, block = np.diff(levels), edges[1] - edges[0]
    time, scatter = _BLOCKS * block, gains.std(ddof=1) / math.sqrt(block)
    error = _STANDARD_ERRORS * scatter / math.sqrt(time) + _WOBBLE / time

    heights = np.maximum.reduceat(np.abs(states), firsts)
    is_bounded = np.all(
        heights[-_BLOCKS // 4 :].max(axis=0) <= 1e3 * heights[: _BLOCKS // 2].max(axis=0)
    )
    late = states[firsts[0] :]
    rises = np.diff((late > late.mean(axis=0)).astype(int), axis=0) > 0
    is_moving = np.any(np.ptp(states[firsts[-1] :], axis=0) > 1e-6 * heights[-1])
    has_grown = np.all(gains.reshape(4, -1).sum(axis=1) > _SURE_GROWTH)
    return Exponent(
        float(gains.mean() / block),
        float(error),
        float(time),
        float(rises.sum(axis=0).max()),
        float(scatter),
        bool(has_grown and is_bounded and is_moving),
    )
