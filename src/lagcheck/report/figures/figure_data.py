"""The numbers behind a figure, read back from what was drawn."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lagcheck.documents.files import as_csv_text

_MOST_DOTS = 4000

Series = tuple[str, list[Any]]
"""A name, and a column for each of x, y and perhaps z. A column of None is left empty."""


def figure_csv(figure: Figure) -> str:
    """A row for each point. `z` is the third axis or the colour; a straight rule has one number."""
    text = io.StringIO()
    text.write("panel,series,x,y,z\n")
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    for number, axes in enumerate(panels, 1):
        across = (other.get_xlabel() for other in axes.get_shared_x_axes().get_siblings(axes))
        up = (other.get_ylabel() for other in axes.get_shared_y_axes().get_siblings(axes))
        # Of panels that share an axis only one is labelled, and `max` prefers any label to "".
        x, y = axes.get_xlabel() or max(across), axes.get_ylabel() or max(up)
        panel = _plain(f"{number}: {y} against {x}")
        for name, columns in _series(axes):
            names = _csv_row([panel, as_csv_text(_plain(name))])
            padded = [*columns, None][:3]
            form = ",".join("" if column is None else "%.8g" for column in padded)
            rows = np.column_stack([column for column in columns if column is not None]).tolist()
            row_form = names.replace("%", "%%") + f",{form}\n"
            text.writelines(row_form % tuple(row) for row in rows)
    return text.getvalue()


def _csv_row(cells: list[str]) -> str:
    """The cells, quoted where they need it, with no line ending."""
    row = io.StringIO()
    csv.writer(row).writerow(cells)
    return row.getvalue().removesuffix("\r\n")


def _plain(label: str) -> str:
    return re.sub(r"\\mathrm|[$\\{}]|_(?=\{?\d)", "", label)


def _series(axes: Axes) -> Iterator[Series]:
    for number, artist in enumerate([*axes.lines, *axes.collections], 1):
        label = str(artist.get_label())
        name = f"series {number}" if label.startswith("_") else label
        if isinstance(artist, Line2D) and artist.get_rasterized():
            yield _thinned(name, _line(axes, artist))
        elif isinstance(artist, Line2D):
            yield name, _line(axes, artist)
        elif isinstance(artist, QuadMesh):
            corners = np.asarray(artist.get_coordinates())
            x, y = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2).T
            colours: Any = np.ma.filled(np.ma.asarray(artist.get_array(), float), np.nan)
            yield name, [x, y, colours.ravel()]
        elif isinstance(artist, PolyCollection):
            for outline in artist.get_paths():
                yield name, list(np.asarray(outline.vertices).T)
        elif isinstance(artist, PathCollection):
            yield name, list(np.asarray(artist.get_offsets()).T)


def _thinned(name: str, columns: list[Any]) -> Series:
    """A cloud of dots, such as an orbit diagram's, would run to megabytes."""
    count = len(columns[0])
    if count <= _MOST_DOTS:
        return name, columns
    kept = np.linspace(0, count - 1, _MOST_DOTS).astype(int)
    return f"{name} ({_MOST_DOTS} of {count})", [column[kept] for column in columns]


def _line(axes: Axes, line: Line2D) -> list[Any]:
    if hasattr(line, "get_data_3d"):
        return list(line.get_data_3d())
    x, y = np.asarray(line.get_xydata()).T
    if line.get_transform() == axes.get_xaxis_transform():
        return [x[:1], None]
    return [None, y[:1]] if line.get_transform() == axes.get_yaxis_transform() else [x, y]
