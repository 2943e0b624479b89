"""The figures' one style, and the plots that most reports need."""

import io
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lagcheck.errors import InputError
from lagcheck.files import write_whole
from lagcheck.model.latex import name_to_latex
from lagcheck.solve import Sweep, Trajectory

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness."""
GREY = "#6b6b6b"
FORMATS = ("png", "svg", "pdf")

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.xmargin": 0.02,
    "font.size": 11,
    "legend.fontsize": 10.5,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.7,
    "legend.handletextpad": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "savefig.dpi": 150,
    "svg.hashsalt": "lagcheck",
}


def use_style() -> None:
    mpl.rcParams.update(STYLE)


def panels(
    rows: int = 1, columns: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page's text, and its axes. `options` go to `Figure.subplots`."""
    figure = Figure(figsize=(7.4, height or 1.0 + 2.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def label(name: str) -> str:
    """A state's or parameter's name, typeset."""
    return f"${name_to_latex(name)}$"


def legend_above(axes: Axes) -> None:
    """A legend in one row over the plot, where it hides no curve."""
    count = len(axes.get_legend_handles_labels()[1])
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=min(count, 6), borderaxespad=0.1)


def time_course(axes: Axes, run: Trajectory, states: Iterable[str] | None = None) -> None:
    """States against time."""
    names = list(states or run.states)
    for name in names:
        colour = COLOURS[list(run.states).index(name) % len(COLOURS)]
        axes.plot(run.t, run[name], label=label(name), color=colour)
    axes.set(xlabel="time $t$", ylabel=label(names[0]) if len(names) == 1 else "size")
    if 1 < len(names) <= 12:
        legend_above(axes)


def compare_runs(axes: Axes, runs: Mapping[str, Trajectory], state: str) -> None:
    """One state against time, for several labelled runs."""
    for name, run in runs.items():
        axes.plot(run.t, run[state], label=name)
    axes.set(xlabel="time $t$", ylabel=label(state))
    legend_above(axes)


def phase_portrait(
    axes: Axes,
    runs: Iterable[Trajectory],
    states: Iterable[str],
    mark: Mapping[str, float] | None = None,
) -> None:
    """Runs in the space of two states (three on 3D axes). Rings are starts; a star is `mark`."""
    names = list(states)
    for run in runs:
        [line] = axes.plot(*(run[name] for name in names), linewidth=1.1)
        axes.plot(
            *(run[name][:1] for name in names), "o", color=line.get_color(), mfc="white", ms=5
        )
    if mark:
        axes.plot(
            *([mark[name]] for name in names), "*", color="black", ms=11, zorder=5, clip_on=False
        )
    axes.set(**{f"{axis}label": label(name) for axis, name in zip("xyz", names, strict=False)})


def spectrum(axes: Axes, roots: ArrayLike, **style: Any) -> None:
    """Characteristic roots in the complex plane, with the imaginary axis drawn."""
    values = np.asarray(roots)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.plot(values.real, values.imag, **cast(Any, {"marker": "o", "linestyle": "", **style}))
    axes.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")


def sweep_map(axes: Axes, sweep: Sweep, values: ArrayLike, meaning: str, **style: Any) -> None:
    """A value for each point of a grid in two names, as colour. A point that failed is blank."""
    lines = [list(dict.fromkeys(column)) for column in sweep.points.values.T.tolist()]
    if len(lines) != 2 or len(lines[0]) * len(lines[1]) != len(sweep.points):
        raise InputError("a map needs a sweep over a grid in two names")
    cells = np.reshape(values, (len(lines[0]), -1)).T
    mesh = axes.pcolormesh(*lines, cells, **{"cmap": "Blues", "rasterized": True, **style})
    axes.figure.colorbar(mesh, ax=axes, label=meaning)
    axes.set(xlabel=label(sweep.points.names[0]), ylabel=label(sweep.points.names[1]))


def picture(figure: Figure, kind: str = "svg") -> bytes:
    """The figure as a file, with no date in it, so that it is the same on every run."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}[kind]
    buffer = io.BytesIO()
    with mpl.rc_context(STYLE):
        figure.savefig(buffer, format=kind, metadata=undated)
    return buffer.getvalue()


def picture_format(path: Path) -> str:
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f"a plot's name must end in .{', .'.join(FORMATS)}", str(path))
    return kind


def save(draw: Callable[[], Figure], path: Path) -> None:
    """Draw a figure in the shared style, and write it in the format that the name gives."""
    with mpl.rc_context(STYLE):
        write_whole(path, picture(draw(), picture_format(path)))


def save_time_course(run: Trajectory, path: Path) -> None:
    def draw() -> Figure:
        figure, axes = panels(height=4)
        time_course(axes, run)
        return figure

    save(draw, path)
