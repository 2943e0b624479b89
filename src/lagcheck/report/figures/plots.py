"""The plots that most reports need."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lagcheck.drawing import (
    GREY,
    label,
    legend_above,
    run_style,
    save,
)
from lagcheck.errors import InputError
from lagcheck.solve import Sweep, Trajectory


def compare_runs(axes: Axes, runs: Mapping[str, Trajectory], state: str) -> None:
    """Draw one state against time, with a line for each run.

    Args:
        axes: Where to draw.
        runs: The runs, by their labels in the legend. Mathematics goes between dollar signs.
        state: The name of the state.

    Example:
        >>> from lagcheck import parse_model, simulate
        >>> text = "{equations: {x: -a*x(t - 1)}, parameters: {a: 1}, history: {x: 1}}"
        >>> model = parse_model(text)
        >>> runs = {f"a = {a}": simulate(model.with_parameters(a=a), 9).sample(0.1) for a in (1, 2)}
        >>> from lagcheck.drawing import panels
        >>> figure, axes = panels()
        >>> compare_runs(axes, runs, "x")
        >>> [line.get_label() for line in axes.lines]
        ['a = 1', 'a = 2']
    """
    for name, run in runs.items():
        axes.plot(run.t, run[state], label=name, **run_style(run))
    axes.set(xlabel="time $t$", ylabel=label(state))
    legend_above(axes)


def phase_portrait(
    axes: Axes,
    runs: Iterable[Trajectory],
    states: Iterable[str],
    mark: Mapping[str, float] | None = None,
) -> None:
    """Draw runs in the plane of two states, with a ring where each run starts.

    Args:
        axes: Where to draw.
        runs: The runs, each of which gets its own colour.
        states: The names of two states, or of three if the axes are three-dimensional.
        mark: A point to mark with a star, such as an equilibrium's `state`.
    """
    names = list(states)
    for run in runs:
        [line] = axes.plot(*(run[name] for name in names), linewidth=1.1, **run_style(run))
        axes.plot(
            *(run[name][:1] for name in names), "o", color=line.get_color(), mfc="white", ms=5
        )
    if mark:
        axes.plot(
            *([mark[name]] for name in names), "*", color="black", ms=11, zorder=5, clip_on=False
        )
    axes.set(**{f"{axis}label": label(name) for axis, name in zip("xyz", names, strict=False)})


def spectrum(axes: Axes, roots: ArrayLike, **style: Any) -> None:
    """Draw characteristic roots in the complex plane, with the imaginary axis in grey.

    Args:
        axes: Where to draw.
        roots: Complex numbers, of shape (n,). Conjugates are drawn only if they are listed.
        **style: Passed to `Axes.plot`.
    """
    values = np.asarray(roots)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.plot(values.real, values.imag, **cast(Any, {"marker": "o", "linestyle": "", **style}))
    axes.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")


def multipliers(axes: Axes, values: ArrayLike) -> None:
    """Draw Floquet multipliers in the complex plane, with the unit circle in grey.

    Args:
        axes: Where to draw.
        values: Complex numbers, of shape (n,), such as an orbit's `multipliers`.
    """
    circle, points = np.exp(1j * np.linspace(0, 2 * np.pi, 181)), np.asarray(values)
    axes.plot(circle.real, circle.imag, color=GREY, linewidth=0.8, label="unit circle")
    axes.plot(points.real, points.imag, "o", label="multipliers")
    axes.set(xlabel=r"Re $\mu$", ylabel=r"Im $\mu$")
    axes.set_aspect("equal", adjustable="datalim")


def sweep_map(axes: Axes, sweep: Sweep, values: ArrayLike, meaning: str, **style: Any) -> None:
    """Draw a value for each point of a sweep as a colour, with a colour bar.

    Args:
        axes: Where to draw.
        sweep: A sweep over a grid in two names. The first runs across, and the second upwards.
        values: Of shape (points,), in the sweep's order. NaN, as of a failed run, is left blank.
        meaning: The label of the colour bar.
        **style: Passed to `Axes.pcolormesh`.

    Raises:
        InputError: The sweep's points are not a grid in two names.
    """
    lines = [list(dict.fromkeys(column)) for column in sweep.points.values.T.tolist()]
    if len(lines) != 2 or len(lines[0]) * len(lines[1]) != len(sweep.points):
        raise InputError("a map needs a sweep over a grid in two names")
    cells = np.reshape(values, (len(lines[0]), -1)).T
    mesh = axes.pcolormesh(*lines, cells, **{"cmap": "Blues", "rasterized": True, **style})
    axes.figure.colorbar(mesh, ax=axes, label=meaning)
    axes.set(xlabel=label(sweep.points.names[0]), ylabel=label(sweep.points.names[1]))


def save_time_course(run: Trajectory, path: Path) -> None:
    """Save a picture of all states against time. The path ends in .png, .svg or .pdf."""
    save(run.plot, path)
