"""The call of lagcheck's that is timed, and the time to compile a model."""

import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.processes import OTHER_MODEL, in_new_process, only_core_cached
from lagcheck.model import Model, load_model
from lagcheck.solve import sample

TINY_SPAN = 1e-3


def solve(model: Model, until: float, step: float, rtol: float, atol: float) -> NDArray[np.float64]:
    """From a loaded model to its outputs, a row for each time."""
    trajectory = sample(model, until, step, rtol=rtol, atol=atol)
    return np.array(list(trajectory.states.values())).T


def compile_seconds(file: Path) -> float:
    """From the file to a first answer, in a process that has loaded the core."""
    with only_core_cached() as cache:
        return in_new_process(_second_model_seconds, str(file), cache=cache)


def _second_model_seconds(file: str) -> float:
    solve(load_model(OTHER_MODEL), TINY_SPAN, TINY_SPAN, 1e-8, 1e-8)
    begun = time.perf_counter()
    solve(load_model(file), TINY_SPAN, TINY_SPAN, 1e-8, 1e-8)
    return time.perf_counter() - begun
