"""The work-precision diagrams."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks import RESULTS
from benchmarks.curves import FIXED_STEP, JITCDDE, LAGCHECK, LOOSE, SCIPY, TIGHT, Curve, quickest

COLUMNS = 4
ERRORS_SHOWN = (1e-3, 1e-9)
# Okabe and Ito's colours, and a marker each for print.
STYLES = {
    LAGCHECK: ("#0072B2", "o"),
    JITCDDE: ("#D55E00", "s"),
    FIXED_STEP: ("#009E73", "D"),
    SCIPY: ("#000000", "^"),
}


def draw(panels: Mapping[str, Sequence[Curve]]) -> None:
    rows = math.ceil((len(panels) + 1) / COLUMNS)
    figure = Figure(figsize=(3.2 * COLUMNS, 3.2 * rows), layout="constrained")
    handles, axes = {}, None
    for number, (title, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, COLUMNS, number, title=title, sharey=axes)
        _panel(axes, curves)
        handles |= {line.get_label(): line for line in axes.get_legend_handles_labels()[0]}
    key = figure.add_subplot(rows, COLUMNS, len(panels) + 1)
    key.set_axis_off()
    note = f"Lower is quicker.\nSolid: the best setting at {TIGHT:.0e}.\nFaint: the other."
    key.legend(handles=handles.values(), title=note, loc="center", alignment="left", frameon=False)
    figure.savefig(RESULTS / "work-precision.svg", metadata={"Date": None})
    figure.savefig(RESULTS / "work-precision.png", dpi=130)


def _panel(axes: Axes, curves: Sequence[Curve]) -> None:
    for curve in curves:
        colour, marker = STYLES[curve.solver]
        is_best = curve is quickest(curves, curve.solver, TIGHT)
        shown = [point for point in curve.points if point.error <= ERRORS_SHOWN[0]]
        axes.loglog(
            [point.error for point in shown],
            [point.seconds for point in shown],
            color=colour,
            marker=marker,
            markersize=3.5,
            linewidth=1,
            alpha=1 if is_best else 0.2,
            label=curve.solver if is_best else None,
        )
    for error in (LOOSE, TIGHT):
        axes.axvline(error, color="0.5", linestyle=":", linewidth=1)
    axes.set(xlim=ERRORS_SHOWN, xlabel="largest error", ylabel="seconds")
    axes.grid(axis="y", color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
