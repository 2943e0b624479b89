"""What is particular to the run of a map: its whole steps, and the ways in which it fails."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lagcheck import errors
from lagcheck.model import Model
from lagcheck.model.maps import require_map, step_parameters

_HUGE = 1e100


def last_step(model: Model, until: float) -> float:
    """Where a run ends: a map stops at the last whole step that is not after `until`."""
    return float(math.floor(until)) if model.is_map and math.isfinite(until) else until


def require_whole_lags(model: Model, names: Sequence[str], values: NDArray[np.float64]) -> None:
    """Raise an InputError if a row of these values gives a lag or a start that is not whole."""
    columns = [k for k, name in enumerate(names) if name in step_parameters(model)]
    for row in np.unique(values[:, columns], axis=0) if columns else ():
        require_map(model.with_parameters(dict(zip((names[k] for k in columns), row, strict=True))))


def failed_iteration(
    model: Model, t: float, present: NDArray[np.float64], following: NDArray[np.float64]
) -> errors.SolverError:
    """The error for a step from the state `present` at t, whose result is not finite."""
    name = model.states[int(np.argmin(np.isfinite(following)))]
    shown = zip(model.states[:6], present, strict=False)
    where = f"at t = {t:.0f}, where " + ", ".join(f"{k} = {value:.4g}" for k, value in shown)
    if np.isinf(following).any() or np.abs(present).max() > _HUGE:
        return errors.BlowUp(
            f"{model.file}: the solution blows up {where}: the next value of {name} is infinite", t
        )
    return errors.NotANumber(
        f"{model.file}: the next value of {name} is not a number {where}; look for a division by "
        "zero, or the logarithm or root of a negative number, in the map and the history",
        t,
    )
