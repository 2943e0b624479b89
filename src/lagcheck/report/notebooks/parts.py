"""What the sections of the default report share: prose, a run, and saying why a part is missing."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.figure import Figure

from lagcheck.claims.records.record import ClaimRecord
from lagcheck.errors import LagcheckError
from lagcheck.model import Model
from lagcheck.report import figures
from lagcheck.report.figures.horizon import telling_run
from lagcheck.report.notebooks.article import Report, show_markdown
from lagcheck.solve import Trajectory

MAX_STATES = 6


def show_run(report: Report, model: Model, name: str, caption: str) -> None:
    """The solution from the model's history, for as long as it takes to show what it does."""
    with or_why_not(model):
        run, error = telling_run(model)
        if run:
            report.show_figure(course_panels(run.for_a_picture()), name, caption)
        if error:
            raise error


def course_panels(run: Trajectory) -> Figure:
    """A panel for each state, as their sizes may differ by far."""
    states = list(run.states)
    if len(states) > MAX_STATES:
        return run.plot()
    height = course_height(len(states))
    figure, grid = figures.panels(len(states), 1, height, squeeze=False, sharex=True)
    for axes, state in zip(grid.flat, states, strict=True):
        figures.time_course(axes, run, [state])
        axes.label_outer()
    return figure


def course_height(states: int) -> float:
    """The height of `course_panels` in inches. Many states share one panel."""
    return max(3.0, 0.7 + 1.35 * states) if states <= MAX_STATES else 4.0


def with_inferred(model: Model, record: ClaimRecord) -> Model:
    """The model with the parameter that was inferred for this claim, if there is one."""
    found = record.inferred
    return model.with_parameters({found["parameter"]: found["value"]}) if found else model


@contextmanager
def or_why_not(model: Model) -> Iterator[None]:
    """A failure inside is shown as a sentence, and the report goes on."""
    try:
        yield
    except LagcheckError as error:
        reason = re.sub(rf"{re.escape(model.file)}(:\d+)?: ", "", str(error))
        say(f"*No more can be shown here:* {escaped(reason.rstrip('.'))}.")
    except Exception as error:  # a fault in drawing must not cost the verdicts their page
        say(f"*No more can be shown here:* lagcheck failed with {escaped(repr(error))}.")


def escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]$]", r"\\\g<0>", text)


def show_section(anchor: str, heading: str) -> None:
    """Begin a section from within a cell, so that there is none where there is nothing to show."""
    show_markdown(f"## {heading}", role="section", anchor=anchor, heading=heading)


def say(text: str) -> None:
    show_markdown(text, role="prose")
