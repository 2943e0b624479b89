"""The parts of the report that any paper gets from its model and claims alone.

A part that a model does not allow says why, and costs the report no other.
"""

from lagcheck.analysis import Equilibrium, find_equilibria
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.orbits import orbit_of_impulses
from lagcheck.analysis.periodic import Orbit
from lagcheck.claims.evidence.limits import described
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.records.record import ClaimRecord, number_cells, tally_text
from lagcheck.documents.markdown import markdown_table
from lagcheck.drawing import label
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import drivers, is_driven, without_idle_seasons
from lagcheck.report import figures
from lagcheck.report.figures.bifurcations import spectra_figure
from lagcheck.report.notebooks.article import Report
from lagcheck.report.notebooks.parts import (
    MAX_STATES,
    course_panels,
    escaped,
    or_why_not,
    say,
    show_run,
    with_inferred,
)
from lagcheck.report.notebooks.pictures import picture_of

_MAX_ROWS, _MAX_RUNS = 20, 8


def show_verdict(report: Report) -> None:
    """The tally, and each claim that does not hold."""
    record = report.record
    own = [claim for claim in record.claims if not claim.ours]
    wrong = [claim for claim in own if claim.verdict in ("differs", "refuted")]
    text = (
        f"We checked {len(own)} claim{'' if len(own) == 1 else 's'} of this paper against its model"
    )
    text += f": {tally_text(record)}." if own else "."
    if wrong:
        text += f" {'This one does' if len(wrong) == 1 else 'These do'} not hold:\n\n"
    say(text + "\n".join(f"- {_in_brief(claim)}" for claim in wrong))


def _in_brief(claim: ClaimRecord) -> str:
    printed, computed = number_cells(claim)
    numbers = f" The paper prints {printed}; its model gives {computed}." if printed else ""
    return f"[{escaped(claim.where)}](#claim-{claim.id}): {claim.says}{numbers}"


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
    shown = set()
    for claim, _ in load_claims(report.paper):
        record = report.record[claim.id]
        report.show_claims(claim.id)
        model = with_inferred(claim.model, record)
        with or_why_not(model):
            if "until" in (record.counterexample or {}).get("run", {}):
                caption = "The run that breaks it. Dashed lines mark where the theorem puts it."
                report.show_counterexample(claim.id, caption)
            elif (picture := picture_of(report, claim, model)) and picture.key not in shown:
                shown.add(picture.key)
                picture.show()


def _model(report: Report) -> Model:
    """The paper's own, with what was inferred for it."""
    model = stated = report.paper.model()
    for claim, _ in load_claims(report.paper):
        if (claim.model.file, claim.model.parameters) == (stated.file, stated.parameters):
            model = with_inferred(model, report.record[claim.id])
    return model
