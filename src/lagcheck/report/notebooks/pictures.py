"""The picture that the default report shows under a claim, by its kind of check."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.optimisation import find_optimum, outcomes_along
from lagcheck.analysis.reproduction import next_generation
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds import read_check
from lagcheck.claims.kinds.harvest.optimum import goals_in
from lagcheck.claims.kinds.harvest.reading import own_name
from lagcheck.claims.kinds.options import Options, near_in, printed_as
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.letters import canonical
from lagcheck.drawing import label
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven
from lagcheck.report import figures
from lagcheck.report.figures.bifurcations import spectra_figure
from lagcheck.report.figures.horizon import telling_run
from lagcheck.report.figures.yields import yield_figure
from lagcheck.report.notebooks.article import Report
from lagcheck.report.notebooks.parts import (
    MAX_STATES,
    course_panels,
    show_run,
)
from lagcheck.solve import simulate

_MAX_INDICES, _CONTROL_POINTS = 16, 81


class Picture(NamedTuple):
    """`show` draws it into the report. Of several with one `key`, the first is enough."""

    show: Callable[[], None]
    key: object


def picture_of(report: Report, claim: Claim, model: Model) -> Picture | None:
    """None for a kind that has no picture, or a claim that computed nothing to show."""
    record = report.record[claim.id]
    if "until" in (run := (record.counterexample or {}).get("run", {})):
        caption = "The run that breaks it."
        if run.get("marks"):
            caption += " Dashed lines mark the levels of which the theorem speaks."
        return Picture(partial(report.show_counterexample, claim.id, caption), claim.id)
    options = read_check(claim.check)[1] if claim.check else {}
    draw = _BY_KIND.get(options["kind"].text()) if options else None
    if draw is None or (draw is not _show_long_run and not record.computed):
        return None
    if draw is _show_equilibrium and not (record.is_negative or record.main):
        return None  # the section on the equilibria says enough
    texts = tuple(text for key, entry in options.items() if key != "kind" for text in entry.texts())
    setting = (model.file, tuple(model.parameters.values()), model.history, texts)
    return Picture(partial(draw, report, claim, model, options), (draw, setting))


def _show_equilibrium(report: Report, claim: Claim, model: Model, options: Options) -> None:
    """The run, against the levels that were printed and computed."""
    computed, run = report.record[claim.id].computed, telling_run(model)[0]
    if run is None or len(model.states) > MAX_STATES:
        return
    figure, printed = course_panels(run.for_a_picture()), printed_as(claim, model.states)
    for axes, state in zip(figure.axes, model.states, strict=True):
        if state in computed:
            axes.axhline(computed[state], color=figures.GREY, linestyle="--", label="computed")
        if state in printed:
            axes.axhline(printed[state].value, color="black", linestyle=":", label="printed")
        axes.autoscale(axis="y")
    caption = "The solution from the model's history. Dashed lines mark the computed equilibrium"
    caption += ", and dotted ones the printed values." if printed else "."
    report.show_figure(figure, f"{claim.id}-run", caption)


def _show_long_run(report: Report, claim: Claim, model: Model, options: Options) -> None:
    show_run(report, model, f"{claim.id}-run", f"The solution at the parameters of `{claim.id}`.")


def _show_course(report: Report, claim: Claim, model: Model, options: Options) -> None:
    if "until" not in options:
        return _show_long_run(report, claim, model, options)
    computed = report.record[claim.id].computed
    figure = course_panels(
        simulate(model, Quantities(model).value(options["until"])).for_a_picture()
    )
    caption = f"The run of `{claim.id}`."
    for axes, state in zip(figure.axes, model.states, strict=False):
        for extreme in (f"{state}_min", f"{state}_max"):
            is_named = {extreme, f"{extreme}_time"} & set(claim.printed)
            if is_named and {extreme, f"{extreme}_time"} <= set(computed):
                axes.plot(computed[f"{extreme}_time"], computed[extreme], "o", color="black")
                caption = f"The run of `{claim.id}`. A dot marks each extreme, as computed."
    report.show_figure(figure, f"{claim.id}-run", caption)


def _show_roots(report: Report, claim: Claim, model: Model, options: Options) -> None:
    computed = report.record[claim.id].computed
    if is_driven(model) or not set(model.states) <= set(computed):
        _show_long_run(report, claim, model, options)
    else:
        rest = Equilibrium(model, np.array([computed[state] for state in model.states]))
        what = "multipliers" if model.is_map else "rightmost characteristic roots"
        caption = f"The {what} at the parameters of `{claim.id}`."
        report.show_figure(spectra_figure([rest]), f"{claim.id}-roots", caption)


def _show_optimum(report: Report, claim: Claim, model: Model, options: Options) -> None:
    computed = report.record[claim.id].computed
    optima = filter(None, map(find_optimum, goals_in(model, options)))
    # Of several readings, the picture must show the one that the record has.
    best = computed[own_name(model, "optimum")]
    optimum = next((each for each in optima if math.isclose(each.value, best, rel_tol=1e-5)), None)
    if optimum:
        printed = {
            name: number.value for name, number in printed_as(claim, optimum.goal.ranges).items()
        }
        figure = yield_figure(optimum, _objective(options), {"printed": printed})
        caption = "The objective along each parameter that is varied, through the optimum."
        report.show_figure(figure, f"{claim.id}-optimum", caption)


def _show_control(report: Report, claim: Claim, model: Model, options: Options) -> None:
    """What each constant control would earn for good, beside the one that was found."""
    computed = report.record[claim.id].computed
    formula = next(options[key] for key in ("maximise", "minimise", "profit") if key in options)
    control = options["control"]
    name = canonical(control.text()) if control.is_text else ""
    if not (formula.is_text and computed.get(name, 0) > 0):
        return  # several controls have no one axis
    values = np.linspace(0, 2 * computed[name], _CONTROL_POINTS)
    figure, axes = figures.panels(height=3.6)
    axes.plot(
        values,
        outcomes_along(model, formula.formula(), name, values, "equilibria"),
        label="at the equilibrium",
    )
    axes.axvline(computed[name], color=figures.COLOURS[1], label="computed")
    for number in printed_as(claim, [name]).values():
        axes.axvline(number.value, color=figures.COLOURS[2], linestyle=":", label="printed")
    axes.set(xlabel=label(name), ylabel=_objective(options))
    figures.legend_above(axes)
    caption = f"The value at the positive equilibrium, for each constant {label(name)}."
    if "discount" in options:
        caption += " With a discount, the best control need not lie at its peak."
    report.show_figure(figure, f"{claim.id}-control", caption)


def _objective(options: Options) -> str:
    return "profit" if "profit" in options else "objective"


def _show_indices(report: Report, claim: Claim, model: Model, options: Options) -> None:
    infected = [state.choice("state", model.states) for state in options["infected"].items()]
    indices = next_generation(model, infected, near_in(model, options)).indices()
    names = sorted((k for k in indices if indices[k]), key=lambda k: abs(indices[k]))[
        -_MAX_INDICES:
    ]
    if not names:
        return
    figure, axes = figures.panels(height=1.2 + 0.28 * len(names))
    axes.barh(list(map(label, names)), [indices[name] for name in names], height=0.6)
    axes.axvline(0, color=figures.GREY)
    axes.set_xlabel("sensitivity index of $R_0$")
    caption = "The per cent by which $R_0$ rises as each parameter rises by one per cent."
    report.show_figure(figure, f"{claim.id}-indices", caption)


_BY_KIND = {
    "equilibrium": _show_equilibrium,
    **dict.fromkeys(["cycle", "limit", "extinction", "chaos"], _show_long_run),
    "stability": _show_roots,
    **dict.fromkeys(["optimal control", "bionomic"], _show_control),
    "run": _show_course,
    "optimum": _show_optimum,
    "r0": _show_indices,
}
