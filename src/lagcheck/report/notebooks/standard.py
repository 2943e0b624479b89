"""The parts of the report that any paper gets from its model and claims alone.

A part that a model does not allow says why, and costs the report no other.
"""

from dataclasses import replace

from lagcheck.analysis import Equilibrium, find_equilibria
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.orbits import orbit_of_impulses
from lagcheck.analysis.periodic import Orbit
from lagcheck.claims.evidence.limits import described
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.records.record import ClaimRecord, number_cells
from lagcheck.documents.markdown import markdown_table
from lagcheck.drawing import label
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.latex import model_to_latex
from lagcheck.model.seasons import drivers, is_driven, without_idle_seasons
from lagcheck.report import figures
from lagcheck.report.answer import answer_of
from lagcheck.report.figures.bifurcations import spectra_figure
from lagcheck.report.notebooks.article import Report, show_markdown
from lagcheck.report.notebooks.findings import Exhibit, Gallery
from lagcheck.report.notebooks.layout import folds_of
from lagcheck.report.notebooks.parts import (
    MAX_STATES,
    course_panels,
    escaped,
    or_why_not,
    say,
    show_run,
    show_section,
    with_inferred,
)

_MAX_ROWS, _MAX_RUNS = 20, 8
_MOST_EQUATIONS, _MOST_SYMBOLS = 24, 30
"""With more, they go in the appendix."""
# Estimates of heights on the page, in pixels, at a width of 1440.
_MAIN_TEXT, _OPENING, _EQUATION, _SYMBOL = 9000, 1400, 70, 34


def show_verdict(report: Report) -> None:
    """The answer, in the notebook. The page has it on its first screen, and leaves this out."""
    if answer := answer_of(report.record):
        listed = "\n".join(f"- {_in_brief(claim)}" for claim in answer.claims)
        show_markdown(f"**{answer.question}** {answer.sentence}\n\n{listed}", role="overview")


def _in_brief(claim: ClaimRecord) -> str:
    printed, computed = number_cells(claim)
    numbers = f" The paper prints {printed}; its model gives {computed}." if computed else ""
    return f"**{escaped(claim.where)}: {claim.verdict}.** {claim.says}{numbers}"


def show_model(report: Report) -> None:
    """The equations and the symbols. If they are very many, `show_other_claims` has them."""
    if _model_height(report) is None:
        count = len(report.paper.model().states)
        return say(f"The model is long, with {count} states. [The appendix](#whole-model) has it.")
    report.show_model()
    show_parameters(report)


def _model_height(report: Report) -> float | None:
    """In pixels; None if the model is too long for the main text."""
    model = report.paper.model()
    equations, symbols = len(model_to_latex(model)), len({*report.paper.symbols, *model.parameters})
    height = _EQUATION * equations + _SYMBOL * symbols
    return height if height <= _EQUATION * _MOST_EQUATIONS + _SYMBOL * _MOST_SYMBOLS else None


def _arranged(report: Report) -> tuple[list[Exhibit], Exhibit | None, dict[str, Exhibit]]:
    """The findings, a slight claim whose diagram they need, and the other claims by id."""
    gallery = Gallery(report)
    findings = gallery.findings(_MAIN_TEXT - _OPENING - (_model_height(report) or 0))
    others = gallery.exhibits(findings)
    varying = [name for name in others if gallery.variations[name]]
    main = [others.pop(claim.id) for claim in findings]
    if not varying or varying[0] not in others:
        return main, None, others
    lender = others[varying[0]]
    others[varying[0]] = replace(lender, pictures=[])
    return main, lender, others


def show_findings(report: Report) -> None:
    """The few claims that matter most, each with its figure, under a heading of their own."""
    findings, lender, others = _arranged(report)
    if not (findings or lender):
        return
    show_section("findings", "What we found")
    if lender:
        claim = lender.claim
        say(f"This is the setting of [{escaped(claim.where)}](#claim-{claim.id}).")
        lender.show_pictures()
    for exhibit in findings:
        exhibit.show(report)
    if count := sum(not exhibit.claim.ours for exhibit in others.values()):
        rest = "other claim" if count == 1 else f"other {count} claims"
        say(f"The [appendix](#appendix) has the paper's {rest}.")


def show_other_claims(report: Report) -> None:
    """What the main text left out, with its pictures, in sections by what became of each claim."""
    _, _, others = _arranged(report)
    for fold in folds_of([exhibit.claim for exhibit in others.values()], report.record):
        show_section(fold.anchor, f"{fold.heading} ({len(fold.claims)})")
        for claim in fold.claims:
            others[claim.id].show(report)
    if _model_height(report) is None:
        show_section("whole-model", "The whole model")
        report.show_model()
        show_parameters(report)


def show_parameters(report: Report) -> None:
    """Their values in the model file and in each named set."""
    sets, stated = list(report.paper.sets)[:MAX_STATES], report.paper.model().parameters
    report.show_symbols(*(["default", *sets] if sets else []))
    for name, value in _model(report).parameters.items():
        if value != stated[name]:
            say(f"The paper gives no {label(name)}. Below it is {value:.10g}, as inferred.")


def show_equilibria(report: Report) -> None:
    """With their rightmost roots; with seasons or impulses, the orbit that takes their place."""
    model = without_idle_seasons(_model(report))
    with or_why_not(model):
        if is_driven(model):
            return _show_orbit(report, model)
        if model.threshold_impulses:
            with or_why_not(model):
                _show_firing_cycle(report, model)
        found = find_equilibria(model)
        if not found:
            return say("A search found no equilibrium without a negative state.")
        states = model.states[:MAX_STATES]
        leading = "largest multiplier" if model.is_map else "rightmost root"
        rows = [[*map(label, states), "stability", leading]]
        for equilibrium in found[-_MAX_ROWS:]:
            rows.append(
                [*(f"{equilibrium.state[s]:.7g}" for s in states), *_stability(equilibrium)]
            )
        count = "one equilibrium" if len(found) == 1 else f"{len(found)} equilibria"
        if model.is_map:
            count = "one fixed point" if len(found) == 1 else f"{len(found)} fixed points"
        text = f"At these parameters a search finds {count} with no negative state."
        if len(found) > _MAX_ROWS:
            text += f" These are the last {_MAX_ROWS}."
        if not all(equilibrium.isolated for equilibrium in found):
            text += " Some stand for a continuum."
        if virtual := sum(equilibrium.is_virtual for equilibrium in found):
            text += (
                f" {'One lies' if virtual == 1 else f'{virtual} lie'} beyond a threshold, so a run "
                "from the near side fires before it gets there."
            )
        say(f"{text}\n\n{markdown_table(rows)}")
        positive = [equilibrium for equilibrium in found if equilibrium.is_positive]
        report.show_figure(
            spectra_figure(positive or found),
            "spectrum",
            "The multipliers. A fixed point is stable if all of them lie inside the grey circle."
            if model.is_map
            else "The rightmost characteristic roots. An equilibrium is stable if all of them "
            "lie left of the grey line.",
        )


def _stability(equilibrium: Equilibrium) -> list[str]:
    try:
        root = equilibrium.verdict.root
    except (NumericalError, UnsupportedModel):
        return ["unknown", ""]
    if root is None:
        why = "it lies on a switch" if equilibrium.verdict.is_on_switch else "a kernel hides them"
        return ["stable" if equilibrium.stable else "not stable", f"none: {why}"]
    if equilibrium.model.is_map:
        root = complex(equilibrium.multipliers[0])
    shown = f"{root.real + 0:.5g}" + (f" ± {abs(root.imag):.5g}i" if root.imag else "")
    return ["stable" if equilibrium.stable else "not stable", shown]


def _show_orbit(report: Report, model: Model) -> None:
    say(f"With {drivers(model)}, an orbit of their period takes the place of an equilibrium.")
    _show_multipliers(report, orbit_of_impulses(model), "spectrum")


def _show_firing_cycle(report: Report, model: Model) -> None:
    """The cycle that the history leads to, if impulses at a threshold keep firing."""
    limit = limit_of(model)
    if limit.orbit is None or not limit.orbit.order:
        return say(f"From the model's history: {described(limit)}")
    say(
        f"From the model's history the impulses keep firing, on a cycle of order "
        f"{limit.orbit.order} and period {limit.orbit.period:.7g}."
    )
    _show_multipliers(report, limit.orbit, "multipliers")


def _show_multipliers(report: Report, orbit: Orbit, name: str) -> None:
    model = orbit.model
    rows = [[label(s), f"{orbit.min[s]:.7g}", f"{orbit.max[s]:.7g}"] for s in model.states]
    say(
        f"This one is {'stable' if orbit.stable else 'not stable'}.\n\n"
        + markdown_table([["state", "least", "greatest"], *rows[:_MAX_ROWS]])
    )
    figure, axes = figures.panels(height=3.6)
    figures.multipliers(axes, orbit.multipliers)
    caption = "The largest Floquet multipliers. The orbit is stable if all lie inside the circle."
    if not orbit.is_impulsive:
        caption += " The one at 1 belongs to a shift along the orbit, and does not count."
    report.show_figure(figure, name, caption)


def show_time_courses(report: Report) -> None:
    """The model from its own history, and then the runs of paper.yaml."""
    model = _model(report)
    history = list(model.texts("history").items())[:MAX_STATES]
    start = ", ".join(f"{label(state)} = `{text}`" for state, text in history)
    show_run(report, model, "time-course", f"The solution from the history {start}.")
    for name in list(report.paper.runs)[:_MAX_RUNS]:
        with or_why_not(model):
            report.show_figure(
                course_panels(report.runs[name]), f"run-{name}", f"The run `{name}`."
            )


def show_each_claim(report: Report) -> None:
    """In the file's order, with a picture where its kind of check has one."""
    for exhibit in Gallery(report).exhibits().values():
        exhibit.show(report)


def _model(report: Report) -> Model:
    """The paper's own, with what was inferred for it."""
    model = stated = report.paper.model()
    for claim, _ in load_claims(report.paper):
        if (claim.model.file, claim.model.parameters) == (stated.file, stated.parameters):
            model = with_inferred(model, report.record[claim.id])
    return model
