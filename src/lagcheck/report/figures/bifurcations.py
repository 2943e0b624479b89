"""The pictures of bifurcation analysis: spectra, the diagram in one parameter, the chart in two."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray
from scipy import ndimage

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.continuation.diagram import Diagram
from lagcheck.analysis.continuation.hopf_curves import StabilityChart
from lagcheck.analysis.continuation.maps.iterates import late_iterates
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.maps import Cycle
from lagcheck.analysis.spectrum.roots import characteristic_roots
from lagcheck.drawing import COLOURS, GREY, label, panels
from lagcheck.errors import InputError, unknown
from lagcheck.report.figures.plots import multipliers, spectrum

_EQUILIBRIUM, _ORBIT = COLOURS[0], COLOURS[1]
_STABLE_WASH = "#dcecf6"
_KEY_ORDER = ("stable equilibrium", "unstable equilibrium", "stable orbit", "unstable orbit")
_FOR_MAPS = {
    "stable equilibrium": "stable fixed point",
    "unstable equilibrium": "unstable fixed point",
    "stable orbit": "stable cycle",
    "unstable orbit": "unstable cycle",
    "torus": "Neimark-Sacker point",
}
_LONGEST_MARKED = 4
"""The special points of a map's longer cycles lie too close together to mark."""
_MARKERS = {
    "hopf": "o",
    "fold": "s",
    "branch point": "D",
    "fold of cycles": "^",
    "period doubling": "v",
    "torus": "P",
    "border collision": "X",
}
_PIXELS = 400
"""The side of the raster on which the regions between Hopf curves are found."""
_PROBES = 6
"""About how many points inside a region are tested for stability, besides its corners."""
_HEIGHTS_SAMPLED, _MOST_STRETCHED = 40, 10
"""The view is cut if it is this many times as tall as the branches at so many even places."""
_MAX_PANELS, _ROOTS_DRAWN, _STATES_IN_TITLE = 6, 16, 6


def _marker(shape: str) -> dict[str, Any]:
    return {
        "marker": shape,
        "linestyle": "",
        "color": "black",
        "mfc": "white",
        "ms": 6,
        "zorder": 4,
    }


def _key(axes: Axes, entries: dict[str, Any]) -> None:
    axes.legend(
        entries.values(), entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize=10
    )


def draw_diagram(axes: Axes, diagram: Diagram, state: str | None = None, key: bool = True) -> None:
    """Draw a bifurcation diagram: one state against the parameter, with the special points marked.

    Stable branches are solid and unstable ones dashed. A periodic orbit is drawn by its least and
    its greatest value. For a map this is the orbit diagram: its late iterates lie behind the
    branches, and a cycle is drawn by all its points.

    Args:
        axes: Where to draw.
        diagram: The result of `bifurcation_diagram`.
        state: The name of the state; by default, the model's first.
        key: Whether to put a legend above the plot.

    Raises:
        InputError: The model has no such state.
    """
    states = diagram.model.states
    state = state or states[0]
    if state not in states:
        raise InputError(unknown("state", state, states))
    entries, column = dict[str, Any](), states.index(state)
    if diagram.model.is_map:
        entries["late iterates"] = _draw_iterates(axes, diagram, column)
    for stretch in diagram.stretches:
        is_orbit = stretch.periods is not None
        stability = "stable" if stretch.stable else "unstable"
        name = f"{stability} orbit" if is_orbit else f"{stability} equilibrium"
        style: dict[str, Any] = {"color": _ORBIT if is_orbit else _EQUILIBRIUM}
        style |= (
            {"linestyle": "-", "linewidth": 1.8}
            if stretch.stable
            else {"linestyle": "--", "linewidth": 1.1}
        )
        for edge in stretch.curves:
            [entries[name]] = axes.plot(stretch.values, edge[:, column], label=name, **style)
    entries = {name: entries[name] for name in (*_KEY_ORDER, "late iterates") if name in entries}
    points = [(c.kind, c.value, [c.state[state]]) for c in diagram.crossings]
    points += [(e.kind, e.value, _heights(e.orbit, state)) for e in diagram.events]
    for kind, value, heights in points:
        [mark] = axes.plot([value] * len(heights), heights, label=kind, **_marker(_MARKERS[kind]))
        entries["Hopf point" if kind == "hopf" else kind] = mark
    if diagram.model.is_map:
        entries = {_FOR_MAPS.get(name, name): entry for name, entry in entries.items()}
    axes.set(xlabel=label(diagram.parameter), ylabel=label(state), xlim=(diagram.lo, diagram.hi))
    _leave_out_asymptotes(axes, diagram, column)
    if key and entries:
        _key(axes, entries)


def _heights(orbit: Orbit, state: str) -> list[float]:
    if not isinstance(orbit, Cycle):
        return [orbit.min[state], orbit.max[state]]
    heights = orbit.points[:, orbit.model.states.index(state)]
    return list(heights) if orbit.multiple <= _LONGEST_MARKED else []


@lru_cache(maxsize=1)  # each state's panel shows the same runs
def _iterates(diagram: Diagram) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return late_iterates(diagram.model, *diagram.span)


def iterate_dots(diagram: Diagram, column: int) -> NDArray[np.float64]:
    """A map's late iterates in one state, as rows of (parameter, state), each given once."""
    values, iterates = _iterates(diagram)
    across, heights = np.repeat(values, iterates.shape[1]), iterates[:, :, column].ravel()
    dots = np.column_stack([across, heights])[np.isfinite(heights)]
    # A settled run repeats its points, but for rounding, which single precision hides.
    _, firsts = np.unique(dots.clip(-1e38, 1e38).astype(np.float32), axis=0, return_index=True)
    return dots[firsts]


def _draw_iterates(axes: Axes, diagram: Diagram, column: int) -> Line2D:
    """Draw a map's late iterates as fine dots, and return a larger dot for the key."""
    dots = iterate_dots(diagram, column)
    style: dict[str, Any] = {"linestyle": "", "marker": "o", "color": "black", "mew": 0}
    axes.plot(*dots.T, ms=0.8, alpha=0.5, rasterized=True, zorder=1, label="late iterates", **style)
    return Line2D([], [], ms=2.5, **style)


def _leave_out_asymptotes(axes: Axes, diagram: Diagram, column: int) -> None:
    """A branch that runs off to infinity would flatten everything else."""
    grid = np.linspace(diagram.lo, diagram.hi, _HEIGHTS_SAMPLED + 2)[1:-1]
    heights = [
        edge[k, column]
        for s in diagram.stretches
        for edge in (s.low, s.high)
        for k in np.flatnonzero(np.diff(np.searchsorted(grid, s.values)))
    ]
    if diagram.model.is_map:  # its chaos may reach far beyond the branches
        iterates = _iterates(diagram)[1][:, :, column]
        finite = iterates[np.isfinite(iterates)]
        heights += np.quantile(finite, [0.005, 0.995]).tolist() if finite.size else []
    if heights and np.ptp(axes.get_ylim()) > _MOST_STRETCHED * np.ptp(heights) > 0:
        margin = 0.05 * np.ptp(heights)
        axes.set_ylim(min(heights) - margin, max(heights) + margin)


def diagram_figure(diagram: Diagram) -> Figure:
    """A new figure with `draw_diagram` in a panel for each state, up to the first six."""
    states = diagram.model.states[:_MAX_PANELS]
    figure, grid = panels(
        len(states), 1, height=1.8 + 1.8 * len(states), sharex=True, squeeze=False
    )
    for axes, state in zip(grid[:, 0], states, strict=True):
        draw_diagram(axes, diagram, state, key=state == states[0])
        axes.label_outer()
    return figure


def draw_chart(axes: Axes, chart: StabilityChart) -> None:
    """Draw Hopf curves in the plane of two parameters, and shade where the equilibrium is stable.

    A curve is solid where the bifurcation is supercritical, and dashed where it is subcritical.

    Args:
        axes: Where to draw.
        chart: The result of `hopf_curves`.
    """
    (x_name, *x_range), (y_name, *y_range) = chart.first, chart.second
    entries: dict[str, Any] = {}
    for region in _stable_regions(chart):
        shading = np.ma.masked_equal(region.T, False)
        extent = (x_range[0], x_range[1], y_range[0], y_range[1])
        axes.imshow(
            shading,
            origin="lower",
            extent=extent,
            aspect="auto",
            cmap=ListedColormap([_STABLE_WASH]),
        )
        entries["stable equilibrium"] = Patch(facecolor=_STABLE_WASH, edgecolor=GREY, linewidth=0.5)
    for curve in chart.curves:
        # The sign can also change through a pole, which is no turn but still changes the style.
        is_supercritical = (
            np.nan_to_num(np.nansum([curve.lyapunov[1:], curve.lyapunov[:-1]], axis=0)) < 0
        )
        changes = np.flatnonzero(np.diff(is_supercritical)) + 1
        for first, last in pairwise([0, *changes, len(is_supercritical)]):
            name, style = (
                ("supercritical", "-") if is_supercritical[first] else ("subcritical", "--")
            )
            piece = curve.parameters[first : last + 1].T
            [entries[name]] = axes.plot(*piece, color=_EQUILIBRIUM, linestyle=style, label=name)
        if curve.turns:
            [entries["change of direction"]] = axes.plot(
                *curve.parameters[curve.turns].T, **_marker("s")
            )
    axes.set(xlabel=label(x_name), ylabel=label(y_name), xlim=x_range, ylim=y_range)
    if entries:
        _key(axes, entries)


def spectra_figure(equilibria: Sequence[Equilibrium]) -> Figure:
    """A new figure of the rightmost roots, or a map's multipliers, at the last six equilibria."""
    shown = equilibria[-_MAX_PANELS:]
    figure, grid = panels(len(shown), 1, squeeze=False)
    for axes, equilibrium in zip(grid[:, 0], shown, strict=True):
        if equilibrium.model.is_map:
            multipliers(axes, equilibrium.multipliers)
        else:
            spectrum(axes, characteristic_roots(equilibrium.model, equilibrium.x, _ROOTS_DRAWN))
        place = ", ".join(
            f"{label(s)} = {x:.4g}" for s, x in [*equilibrium.state.items()][:_STATES_IN_TITLE]
        )
        axes.set_title(f"{place}: {'stable' if equilibrium.stable else 'not stable'}")
    return figure


def chart_figure(chart: StabilityChart) -> Figure:
    """A new figure with `draw_chart` as its one panel."""
    figure, axes = panels(height=4.5)
    draw_chart(axes, chart)
    return figure


def _stable_regions(chart: StabilityChart) -> Iterator[NDArray[np.bool_]]:
    """The regions between the curves in which the equilibrium is stable at every point tried."""
    corner = np.array([chart.first[1], chart.second[1]])
    pixel = (np.array([chart.first[2], chart.second[2]]) - corner) / _PIXELS
    is_open = np.ones((_PIXELS, _PIXELS), bool)
    for curve in chart.curves:
        for a, b in pairwise((curve.parameters - corner) / pixel):
            line = np.linspace(a, b, 2 + int(2 * np.abs(b - a).max())).astype(int)
            is_open[*line.clip(0, _PIXELS - 1).T] = False
    regions, count = ndimage.label(is_open)
    for number in range(1, count + 1 if chart.curves else 0):
        inner = np.argwhere(ndimage.binary_erosion(regions == number, iterations=3))
        # The region's far corners are where another boundary would cut it, so they are tried too.
        directions = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        if len(inner):
            probes = [
                *inner[np.argmax(inner @ directions.T, axis=0)],
                *inner[:: 1 + len(inner) // _PROBES],
            ]
            if all(chart.is_stable(*(corner + (probe + 0.5) * pixel)) for probe in probes):
                yield regions == number
