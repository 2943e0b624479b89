"""A figure laid out again for a phone, where shrinking it would make its text too small."""

import copy
import math

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text

from lagcheck.drawing import STYLE

WIDTH = 5.2
"""In inches. On a screen of 375 pixels, a point is then a pixel."""
SMALLEST_TEXT = 10.0
"""In points."""
_TALLEST_STACKED, _TALLEST_SOLID = 2.4, 3.8
"""The height in inches of a panel that had others beside it: a flat one, and one in 3-D."""
_BESIDE_AXES = 0.85
"""The inches that the vertical axis's labels take from a legend's room."""
_POINTS_PER_INCH, _GAP_POINTS = 72, 4


def narrowed(figure: Figure) -> Figure:
    """A copy of the figure that is `WIDTH` wide, with its panels in one column.

    Its text keeps its size, and legends above a plot take more rows where they need them.
    """
    with mpl.rc_context(STYLE):
        narrow = copy.deepcopy(figure)
        width, height = figure.get_size_inches()
        for text in narrow.findobj(Text):
            text.set_fontsize(max(float(text.get_fontsize()), SMALLEST_TEXT))
        if not isinstance(narrow.get_layout_engine(), ConstrainedLayoutEngine):
            narrow.set_layout_engine("tight")
        else:
            height = _stack(narrow) or height
        narrow.set_size_inches(min(width, WIDTH), height)
        more = sum(_fit_above(axes) for axes in narrow.axes)
        more += sum(_wrap(legend, WIDTH) for legend in list(narrow.legends))
        narrow.set_figheight(height + more)
    return narrow


def _stack(figure: Figure) -> float | None:
    """Put panels that are side by side under each other, and return the height that they need."""
    panels = [axes for axes in figure.axes if axes.get_subplotspec() and axes.get_visible()]
    places = list(dict.fromkeys(axes.get_subplotspec() for axes in panels))  # twins share one
    grids = {place.get_gridspec() for place in places if place}
    if len(grids) != 1 or (grid := grids.pop()).ncols == 1:
        return None
    column = figure.add_gridspec(len(places), 1)
    for axes in panels:
        axes.set_subplotspec(column[places.index(axes.get_subplotspec())])
        _label_shared_axes(axes)
    for axes in figure.axes:
        if not axes.get_visible():
            axes.remove()
    tallest = _TALLEST_SOLID if any(axes.name == "3d" for axes in panels) else _TALLEST_STACKED
    return len(places) * min(figure.get_figheight() / grid.nrows, tallest)


def _label_shared_axes(axes: Axes) -> None:
    """A panel can no longer lean on the labels of its neighbour to the left."""
    siblings = axes.get_shared_y_axes().get_siblings(axes)
    if len(siblings) > 1 and axes.yaxis.get_visible():
        axes.tick_params(labelleft=True)
        axes.set_ylabel(axes.get_ylabel() or max(other.get_ylabel() for other in siblings))


def _fit_above(axes: Axes) -> float:
    """Wrap the title and a legend that is over the plot, and return the inches that this adds."""
    figure, legend, title = axes.get_figure(root=True), axes.get_legend(), axes.get_title("left")
    assert figure
    room, more, taken = WIDTH - _BESIDE_AXES, 0.0, 0.0
    if title:
        heading = axes.set_title(title, loc="left", wrap=True)
        taken = heading.get_window_extent().width / figure.dpi
    if legend and legend.get_window_extent().y0 >= axes.get_window_extent().y1 - 1:
        more = _wrap(legend, room)
        legend = axes.get_legend()
        assert legend
        width, height = np.divide(legend.get_window_extent().size, figure.dpi)
        if title and taken + width > room:
            axes.set_title(title, loc="left", pad=height * _POINTS_PER_INCH + _GAP_POINTS)
            more += height
    return more


def _wrap(legend: Legend, room: float) -> float:
    """Give a legend fewer columns until it fits into so many inches. Returns its gain in height."""
    owner, dpi = legend.parent, legend.figure.dpi
    handles = [handle for handle in legend.legend_handles if handle]
    labels = [text.get_text() for text in legend.texts]
    before, rows = legend.get_window_extent().height, 1
    place = (
        {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
        if isinstance(owner, Axes)
        else {"loc": "outside upper right"}
    )
    while legend.get_window_extent().width > room * dpi and rows < len(labels):
        rows += 1
        if not isinstance(owner, Axes):  # in a copy, `legend.remove()` acts on the original
            owner.legends.remove(legend)
        legend = owner.legend(handles, labels, ncols=math.ceil(len(labels) / rows), **place)
    return float(legend.get_window_extent().height - before) / dpi
