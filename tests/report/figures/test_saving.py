"""A kept figure is used only for a figure that is the same in every way."""

import matplotlib as mpl
import pytest
from matplotlib.ticker import FuncFormatter

from lagcheck.drawing import panels, picture
from lagcheck.drawing.narrow import narrowed
from lagcheck.report.figures import saving
from lagcheck.report.figures.saving import contents_of, wide_and_narrow


def plotted():
    figure, (left, right) = panels(1, 2, sharey=True)
    left.plot([0, 1, 2], [0, 1, 4], label="prey")
    left.legend()
    right.scatter([0, 1], [1, 2])
    return figure


def in_percent(value, place):
    return f"{value:.0%}"


def test_equal_figures_have_equal_contents():
    figures = [plotted() for _ in range(4)]
    [contents] = set(map(contents_of, figures))
    assert contents is not None


@pytest.mark.parametrize(
    "change",
    [
        lambda figure: figure.axes[0].lines[0].set_ydata([0, 1, 4 + 1e-12]),
        lambda figure: figure.axes[0].lines[0].set_color("red"),
        lambda figure: figure.axes[0].get_legend().texts[0].set_text("predator"),
        lambda figure: figure.axes[0].sharex(figure.axes[1]),
        lambda figure: figure.axes[1].set_xscale("log"),
        lambda figure: figure.set_figheight(5),
    ],
)
def test_any_change_gives_other_contents(change):
    figure = plotted()
    change(figure)
    assert contents_of(figure) not in (None, contents_of(plotted()))


def test_the_settings_count():
    usual, figure = contents_of(plotted()), plotted()
    with mpl.rc_context({"svg.fonttype": "none"}):
        assert contents_of(figure) != usual


@pytest.mark.parametrize("labelling", [in_percent, lambda value, place: "x"])
def test_a_figure_that_calls_a_notebooks_own_code_is_never_kept(labelling):
    figure = plotted()
    figure.axes[0].xaxis.set_major_formatter(FuncFormatter(labelling))
    assert contents_of(figure) is None


def test_a_kept_figure_is_the_drawn_one(monkeypatch):
    drawn = picture(plotted()).decode(), picture(narrowed(plotted())).decode()
    assert wide_and_narrow(plotted()) == drawn
    monkeypatch.delattr(saving, "picture")
    assert wide_and_narrow(plotted()) == drawn
