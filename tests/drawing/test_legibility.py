"""The library's figures can be read, on a desk and on a phone."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

from lagcheck import parse_model, simulate
from lagcheck.analysis import find_equilibria
from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.continuation.hopf_curves import hopf_curves
from lagcheck.analysis.optimisation import Goal, find_optimum
from lagcheck.drawing import STYLE, legend_above, panels, picture
from lagcheck.drawing.legibility import misplaced_labels, smallest_text
from lagcheck.drawing.narrow import narrowed
from lagcheck.report import figures
from lagcheck.report.figures.bifurcations import chart_figure, diagram_figure, spectra_figure
from lagcheck.report.figures.counterexamples import run_figure
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.figures.yields import yield_figure

MODEL = """
equations: {prey: prey*(1 - prey(t - tau)), young: prey - young, adults: young - adults}
parameters: {tau: 1.8}
history: {prey: 0.5, young: 0.5, adults: 0.5}
"""


@pytest.fixture(autouse=True)
def _styled():
    with mpl.rc_context(STYLE):
        yield


@pytest.fixture(scope="module")
def diagram():
    return bifurcation_diagram(parse_model(MODEL), "tau", 1.2, 1.7)


def side_by_side(diagram):
    run = simulate(diagram.model, 20).sample(0.1)
    figure, (left, right) = panels(1, 2)
    figures.compare_runs(left, {"printed": run, "computed": run}, "prey")
    figures.phase_portrait(right, [run], ["prey", "young"])
    return figure


def harvest(_):
    model = parse_model("{equations: {x: x*(1 - x - E)}, parameters: {E: 0}, history: {x: 1}}")
    optimum = find_optimum(Goal(model, model.expression("E*x"), {"E": (0, 0.9)}))
    return yield_figure(optimum, marks={"printed": {"E": 0.4}, "the paper's bound": {"E": 0.8}})


def chart(_):
    model = parse_model(
        "{equations: {x: r*x*(1 - x(t - tau))}, parameters: {r: 1, tau: 1}, history: {x: 0.5}}"
    )
    return chart_figure(hopf_curves(model, ("r", 0.5, 2), ("tau", 0.5, 2), lines=1))


LIBRARY = {
    "yield": harvest,
    "chart": chart,
    "course": lambda diagram: simulate(diagram.model, 20).sample(0.1).plot(),
    "side by side": side_by_side,
    "diagram": diagram_figure,
    "spectra": lambda diagram: spectra_figure(find_equilibria(diagram.model)),
    "counterexample": lambda diagram: run_figure(diagram.model, {"until": 20}),
    "explorer": lambda diagram: Explorer(
        diagram, 20, diagram.model.states, {"printed": 1.5, "computed": 1.5708}
    ).figure(),
}


@pytest.mark.parametrize("name", LIBRARY)
def test_a_figure_of_the_library_is_legible(diagram, name):
    figure = LIBRARY[name](diagram)
    legends = list(figure.legends)
    assert misplaced_labels(figure) == []
    assert figure.legends == legends
    assert smallest_text(picture(narrowed(figure)).decode(), 375) >= 10


def test_the_size_of_text_is_read_from_the_picture():
    figure, axes = panels()
    axes.text(0.5, 0.5, "$x_0$", fontsize=7.4)
    assert smallest_text(picture(figure).decode(), 720) == pytest.approx(10)


def test_a_legend_on_a_curve_is_found_but_not_a_label_in_its_gap():
    figure, axes = panels()
    axes.plot([0, 0.3, np.nan, 0.7, 1], [0, 0, np.nan, 0, 0], label="level")
    axes.text(0.5, 0, "gap", ha="center", va="center")
    axes.legend(loc="center left")
    assert misplaced_labels(figure) == ["the legend with 'level' sits on the curve 'level'"]


def test_narrowing_stacks_the_panels_wraps_the_legend_and_leaves_the_original():
    figure, row = panels(1, 2, sharey=True)
    row[0].set_ylabel("size")
    for number in range(4):
        row[1].plot([0, number], label=f"a long name, {number}")
    legend_above(row[1])
    narrow = narrowed(figure)
    narrow.draw_without_rendering()
    upper, lower = narrow.axes
    assert upper.bbox.y0 > lower.get_legend().get_window_extent().y1
    assert lower.get_legend().get_window_extent().x0 > 0
    assert (lower.get_ylabel(), row[1].get_ylabel(), figure.get_figwidth()) == ("size", "", 7.4)


def with_a_colour_bar():
    figure, (left, right) = panels(1, 2)
    figure.colorbar(left.pcolormesh(np.eye(3)), ax=left)
    right.twinx().plot([0, 1])
    right.inset_axes((0.1, 0.6, 0.3, 0.3))
    return figure


def with_no_layout():
    figure = Figure(figsize=(10, 3))
    left, _ = figure.subplots(1, 2)
    figure.colorbar(left.imshow(np.eye(3)))
    return figure


def with_subfigures():
    figure = Figure(layout="constrained")
    for part in figure.subfigures(1, 2):
        part.subplots(2, 1)
    return figure


def with_one_subfigure_used():
    figure = Figure(layout="constrained")
    figure.subfigures(2, 1)[0].subplots(1, 2)
    return figure


def with_a_hidden_panel():
    figure, grid = panels(2, 2, sharex=True, sharey=True)
    grid[1, 1].set_visible(False)
    return figure


@pytest.mark.parametrize(
    "draw",
    [
        with_a_colour_bar,
        with_no_layout,
        with_subfigures,
        with_one_subfigure_used,
        with_a_hidden_panel,
    ],
)
def test_any_figure_of_a_notebook_can_be_narrowed(draw):
    assert smallest_text(picture(narrowed(draw())).decode(), 375) >= 10
