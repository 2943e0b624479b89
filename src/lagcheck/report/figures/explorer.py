"""The figure with a slider: a run for each value of a parameter, beside its diagram."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lagcheck.analysis.continuation.diagram import Diagram
from lagcheck.errors import InputError, SolverError, unknown
from lagcheck.model import Model
from lagcheck.report import figures
from lagcheck.report.figures.bifurcations import draw_diagram, iterate_dots
from lagcheck.report.plain_maths import name_to_html
from lagcheck.solve import Trajectory, simulate

_STOPS, _POINTS = 41, 600
_MOST_POINTS, _MOST_DOTS, _MOST_STEPS = 2000, 6000, 200_000
_STEPS_TO_BLOW_UP, _SHARE_BEFORE_FAILURE = 10, 0.98
_DASHES = (":", "-.", "--")


@dataclass(frozen=True)
class Explorer:
    """A bifurcation diagram with a run below it, for `Report.show_explorer`.

    The page has a slider over 41 evenly spaced values of the parameter and the thresholds. A run
    for each is solved beforehand, from the model's own history.

    Args:
        diagram: The result of `bifurcation_diagram`.
        until: The time at which each run ends.
        states: The states that the run shows. The diagram shows the first of them.
        thresholds: Values of the parameter to mark, by their labels, such as "printed" and
            "computed". The slider starts at the first.

    Raises:
        InputError: A state is not the model's, or a threshold lies outside the diagram.
    """

    diagram: Diagram
    until: float
    states: Sequence[str]
    thresholds: Mapping[str, float]

    def __post_init__(self) -> None:
        for state in self.states:
            if state not in self.diagram.model.states:
                raise InputError(unknown("state", state, self.diagram.model.states))
        for name, value in self.thresholds.items():
            if not self.diagram.lo <= value <= self.diagram.hi:
                raise InputError(f"the threshold '{name}', {value:g}, is outside the diagram")

    @cached_property
    def values(self) -> list[float]:
        """The parameter's value at each of the slider's positions, in rising order."""
        even = np.linspace(self.diagram.lo, self.diagram.hi, _STOPS)
        return sorted({_stop(value) for value in (*even, *self.thresholds.values())})

    @property
    def first(self) -> int:
        """The position at which the slider starts, as an index into `values`."""
        return self.values.index(_stop(next(iter(self.thresholds.values()), self.diagram.lo)))

    def run(self, value: float) -> Trajectory:
        """The run at this value of the parameter. One that fails ends a little before it does."""
        model = self.diagram.model.with_parameters({self.diagram.parameter: value})
        try:
            return _sampled(model, self.until)
        except SolverError as error:
            end = model.start_time + _SHARE_BEFORE_FAILURE * (error.time - model.start_time)
            end = error.time - _STEPS_TO_BLOW_UP if model.is_map else end
            return _sampled(model, max(model.start_time, end))

    def figure(self) -> Figure:
        """The slider's first position, for print and for a browser with no scripts."""
        figure, (top, bottom) = figures.panels(2, 1, height=5.6)
        value = self.values[self.first]
        draw_diagram(top, self.diagram, self.states[0])
        entries = top.get_legend()
        handles: list[Any] = list(entries.legend_handles) if entries else []
        labels = [text.get_text() for text in entries.texts] if entries else []
        for k, (name, threshold) in enumerate(self.thresholds.items()):
            labels.append(f"{name} {_stop_text(threshold)}")
            style = {"color": figures.GREY, "linestyle": _DASHES[k % len(_DASHES)]}
            handles.append(top.axvline(threshold, label=name, **style))
        top.legend(handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        figures.time_course(bottom, self.run(value), self.states)
        bottom.set_title(f"{figures.label(self.diagram.parameter)} = {value:.4g}")
        return figure

    def as_json(self) -> dict[str, Any]:
        """What explorer.js draws."""
        diagram, states = self.diagram, self.diagram.model.states
        column = states.index(self.states[0])
        return {
            "parameter": name_to_html(diagram.parameter),
            "values": self.values,
            "discrete": diagram.model.is_map,
            "until": self.until,
            "iterates": _dots(diagram, column) if diagram.model.is_map else None,
            "states": [
                {
                    "name": name_to_html(state),
                    "colour": figures.COLOURS[states.index(state) % len(figures.COLOURS)],
                }
                for state in self.states
            ],
            "runs": [
                {"t": _rounded(run.t, 6), "states": [_rounded(run[s], 4) for s in self.states]}
                for run in map(self.run, self.values)
            ],
            "branches": [
                {
                    "stable": bool(stretch.stable),
                    "orbit": stretch.periods is not None,
                    "x": _rounded(stretch.values, 6),
                    "y": _rounded(edge[:, column], 5),
                }
                for stretch in diagram.stretches
                for edge in stretch.curves
            ],
            "thresholds": [{"name": k, "value": float(v)} for k, v in self.thresholds.items()],
        }

    def controls(self) -> dict[str, Any]:
        """What the page needs before any script has run."""
        return {
            "parameter": self.diagram.parameter,
            "last": len(self.values) - 1,
            "first": self.first,
            "value": self.values[self.first],
            "thresholds": [
                {
                    "name": name,
                    "value": float(value),
                    "text": _stop_text(value),
                    "stop": self.values.index(_stop(value)),
                }
                for name, value in self.thresholds.items()
            ],
        }


def _sampled(model: Model, until: float) -> Trajectory:
    if model.is_map:
        solution = simulate(model, until, through_troughs=True)
        # An odd stride still shows both points of a cycle of period 2.
        return solution.sample(1 + 2 * (solution.steps // (2 * _POINTS)))
    solution = simulate(model, until, max_steps=_MOST_STEPS)
    run = solution.sample((solution.until - solution.start) / _POINTS or None, both_sides=True)
    if len(run.t) > _MOST_POINTS:  # so many jumps cannot be told apart
        return solution.sample((solution.until - solution.start) / _POINTS)
    return run


def _dots(diagram: Diagram, column: int) -> dict[str, list[float]]:
    """A map's late iterates, few enough for a browser to draw them at each move of the slider."""
    dots = iterate_dots(diagram, column)
    if len(dots) > _MOST_DOTS:
        dots = dots[np.sort(np.random.default_rng(0).choice(len(dots), _MOST_DOTS, replace=False))]
    return {"x": _rounded(dots[:, 0], 5), "y": _rounded(dots[:, 1], 4)}


def _stop_text(value: float) -> str:
    """With four decimals, as papers print a threshold, unless its size makes that useless."""
    return f"{value:.4f}" if 0.01 <= abs(value) < 1e4 else f"{value:.5g}"


def _stop(value: float) -> float:
    """Rounded, so that two values which a reader cannot tell apart share one position."""
    return float(f"{value:.7g}")


def _rounded(numbers: ArrayLike, digits: int) -> list[float]:
    return [float(f"{number:.{digits}g}") for number in np.asarray(numbers).tolist()]
