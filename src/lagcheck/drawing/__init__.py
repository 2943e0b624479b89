"""The figures' one style, the plot of states against time, and saving a picture."""

import io
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from lagcheck.documents.files import write_whole
from lagcheck.errors import InputError, unknown
from lagcheck.model.latex import name_to_latex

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


class Course(Protocol):
    @property
    def t(self) -> NDArray[np.float64]: ...

    @property
    def states(self) -> Mapping[str, NDArray[np.float64]]: ...


class _ShownFigure(Figure):
    """A notebook shows it with no need of pyplot."""

    def _repr_png_(self) -> bytes:
        return picture(self, "png")


def use_style() -> None:
    """Make `STYLE` matplotlib's default, for all later figures."""
    mpl.rcParams.update(STYLE)


def panels(
    rows: int = 1, columns: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page's text.

    Args:
        rows, columns: The grid of plots.
        height: In inches. By default it grows with the rows.
        options: Passed to `Figure.subplots`, such as `sharex=True`.

    Returns:
        The figure, and its axes: one, or an array with a member for each plot.
    """
    figure = _ShownFigure(figsize=(7.4, height or 1.0 + 2.2 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def label(name: str) -> str:
    """A state's or parameter's name, typeset."""
    return f"${name_to_latex(name)}$"


def legend_above(axes: Axes) -> None:
    """A legend in one row over the plot, where it hides no curve."""
    count = len(axes.get_legend_handles_labels()[1])
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=min(count, 6), borderaxespad=0.1)


def run_style(run: Course) -> dict[str, Any]:
    """Options for `Axes.plot`: none for a curve, and points for the iterates of a map."""
    if not getattr(run, "is_discrete", False):
        return {}
    size = float(np.clip(40 / np.sqrt(len(run.t) or 1), 1, 4.5))
    return {"linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0}


def time_course(axes: Axes, run: Course, states: Iterable[str] | None = None) -> None:
    """Draw states against time, each in the colour that it has in every figure.

    Args:
        axes: Where to draw.
        run: A `Trajectory`, or anything with times `t` and a mapping `states` of arrays as long.
        states: The names to draw; by default, all.

    Raises:
        InputError: If the run has no state of one of those names.
    """
    names = list(states or run.states)
    for name in names:
        if name not in run.states:
            raise InputError(unknown("state", name, run.states))
        colour = COLOURS[list(run.states).index(name) % len(COLOURS)]
        axes.plot(run.t, run.states[name], label=label(name), color=colour, **run_style(run))
    axes.set(xlabel="time $t$", ylabel=label(names[0]) if len(names) == 1 else "size")
    if 1 < len(names) <= 12:
        legend_above(axes)


def picture(figure: Figure, kind: str = "svg") -> bytes:
    """The figure as a file, with no date in it, so that it is the same on every run."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}[kind]
    buffer = io.BytesIO()
    with mpl.rc_context(STYLE):
        figure.savefig(buffer, format=kind, metadata=undated)
    return buffer.getvalue()


def picture_format(path: Path) -> str:
    """One of `FORMATS`, by the file's ending. Any other ending is an InputError."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f"a plot's name must end in .{', .'.join(FORMATS)}", str(path))
    return kind


def save(draw: Callable[[], Figure], path: Path) -> None:
    """Draw a figure in the shared style, and write it in the format that the name gives."""
    with mpl.rc_context(STYLE):
        write_whole(path, picture(draw(), picture_format(path)))


def course_figure(run: Course, states: Iterable[str] = (), axes: Axes | None = None) -> Figure:
    """The figure of `time_course`, on these axes or on new ones."""
    with mpl.rc_context(STYLE):
        axes = axes or panels(height=4)[1]
        time_course(axes, run, states)
    figure = axes.get_figure(root=True)
    assert figure
    return figure
