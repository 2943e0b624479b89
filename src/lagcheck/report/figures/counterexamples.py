"""The picture of a counterexample."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from lagcheck.drawing import GREY, panels, time_course
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.solve import simulate

_MAX_PANELS, _POINTS = 6, 2000


def model_of_run(model: Model, run: Mapping[str, Any]) -> Model:
    """The model with the history and the initial values of a counterexample's `run`."""
    return model.with_history(run.get("history", {})).with_initial(run.get("initial", {}))


def run_figure(model: Model, run: Mapping[str, Any]) -> Figure:
    """Solve a counterexample's run, and draw it in a panel for each of the first six states.

    Args:
        model: The model, at the counterexample's parameters.
        run: The `run` of the counterexample's record: `until`, and perhaps `history`, `initial`
            and `marks`. The marks are levels, drawn dashed, to which the states should go.

    Raises:
        InputError: The record describes no run.
    """
    if "until" not in run:
        raise InputError("this conclusion speaks of no solution, so there is no run to draw")
    solution = simulate(model_of_run(model, run), run["until"], rtol=1e-9)
    step = None if model.is_map else (solution.until - solution.start) / _POINTS
    trajectory = solution.sample(step, both_sides=True)
    states = model.states[:_MAX_PANELS]
    rows = math.ceil(len(states) / 3)
    figure, grid = panels(rows, math.ceil(len(states) / rows), 0.5 + 1.9 * rows, squeeze=False)
    for axes, state in zip(grid.flat, states, strict=False):
        time_course(axes, trajectory, [state])
        for level in run.get("marks", {}).get(state, ()):
            axes.axhline(level, color=GREY, linestyle="--", linewidth=1)
    for axes in grid.flat[len(states) :]:
        axes.remove()
    return figure
