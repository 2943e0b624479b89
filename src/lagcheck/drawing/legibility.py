"""Whether a figure can be read: the size of its text, and labels that are in the way."""

import re
from collections.abc import Iterator
from itertools import combinations

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from lagcheck.drawing import STYLE
from lagcheck.drawing.narrow import narrowed

_SLACK = 1.5
"""In pixels. A text's box is a little larger than its ink."""
_GLYPH_SIZE = 100
"""The size at which matplotlib stores the outlines of letters in an SVG."""


def smallest_text(svg: str, width: float) -> float:
    """The least font size in a picture, in pixels, when the picture is shown `width` pixels wide.

    A subscript counts with the size of its formula.
    """
    view = re.search(r'viewBox="0 0 ([\d.]+) ', svg)
    assert view
    scales = re.findall(r'<!-- .*? -->\s*<g [^>]*scale\(([\d.]+) -[\d.]+\)"', svg)
    sizes = [_GLYPH_SIZE * float(scale) for scale in scales]
    sizes += [float(size) for size in re.findall(r'font-size="([\d.]+)"', svg)]
    return min(sizes) * width / float(view[1])


def misplaced_labels(figure: Figure) -> list[str]:
    """Each label, title or legend that covers a curve or another label, or is cut off.

    The figure is tried as it is, and as a phone shows it.

    Example:
        >>> from lagcheck.drawing import panels
        >>> figure, axes = panels()
        >>> _ = axes.plot([0, 1], [0, 1], label="prey")
        >>> _ = axes.text(0.1, 0.8, "clear"), axes.text(0.5, 0.5, "in the way", va="center")
        >>> misplaced_labels(figure)
        ["'in the way' sits on the curve 'prey'"]
    """
    with mpl.rc_context(STYLE):
        narrow = narrowed(figure)
        wide = list(dict.fromkeys(_faults(figure)))
        more = [fault for fault in dict.fromkeys(_faults(narrow)) if fault not in wide]
    return wide + [f"on a phone, {fault}" for fault in more]


def _faults(figure: Figure) -> Iterator[str]:
    figure.draw_without_rendering()
    labels = [(name, box.padded(-_SLACK)) for name, box in _labels(figure)]
    for name, box in labels:
        if not all(figure.bbox.contains(*corner) for corner in box.corners()):
            yield f"{name} is cut off"
        for axes in figure.axes:
            inside = Bbox.intersection(box, axes.bbox)
            if inside is not None and axes.get_visible():
                yield from (f"{name} sits on {curve}" for curve in _curves_in(axes, inside))
    for (first, box), (second, other) in combinations(labels, 2):
        if box.overlaps(other):
            yield f"{first} overlaps {second}"


def _labels(figure: Figure) -> Iterator[tuple[str, Bbox]]:
    texts, legends = list(figure.texts), list(figure.legends)
    for axes in figure.axes:
        if axes.get_visible():
            texts += [child for child in axes.get_children() if isinstance(child, Text)]
            legends += filter(None, [axes.get_legend()])
    for text in texts:
        if text.get_text() and text.get_visible():
            # An annotation's own extent would take in its arrow, which may well touch a curve.
            yield f"'{text.get_text()}'", Text.get_window_extent(text)
    for legend in legends:
        if legend.texts:
            yield f"the legend with '{legend.texts[0].get_text()}'", legend.get_window_extent()


def _curves_in(axes: Axes, box: Bbox) -> Iterator[str]:
    """The names of the lines and sets of points that enter a box, which is given in pixels."""
    for artist in [*axes.lines, *axes.collections]:
        if isinstance(artist, PathCollection):
            points = artist.get_offset_transform().transform(artist.get_offsets())
            enters = box.count_contains(points) > 0
        elif isinstance(artist, LineCollection):
            paths = map(artist.get_transform().transform_path, artist.get_paths())
            enters = any(_crosses(path, box) for path in paths)
        elif isinstance(artist, mpl.lines.Line2D):
            path = artist.get_transform().transform_path(artist.get_path())
            is_dotted = artist.get_linestyle() == "None"
            enters = box.count_contains(path.vertices) > 0 if is_dotted else _crosses(path, box)
        else:
            continue
        if enters and artist.get_visible():
            name = str(artist.get_label())
            yield "a curve" if name.startswith("_") else f"the curve '{name}'"


def _crosses(path: Path, box: Bbox) -> bool:
    """A NaN leaves a gap in a curve, so each piece is tried by itself."""
    points = np.asarray(path.vertices)
    pieces = np.ma.clump_unmasked(np.ma.masked_invalid(points.sum(1)))  # type: ignore[no-untyped-call]
    return any(Path(points[piece]).intersects_bbox(box, filled=False) for piece in pieces)
