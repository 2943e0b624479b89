"""The kinds of check. Each reads its options from the claim's `check` and returns a Finding."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy as sp

from lagcheck.analysis import Crossing, hopf_points, stability_changes
from lagcheck.analysis.equilibria import neutral_band
from lagcheck.analysis.steady import at_rest, steady_equations
from lagcheck.claims.claim import Claim
from lagcheck.claims.custom import run_function
from lagcheck.claims.evidence import Finding, Trial, Undecided, the_equilibrium
from lagcheck.claims.formulas import correction
from lagcheck.claims.identities import is_identity
from lagcheck.claims.printed import Printed
from lagcheck.claims.quantities import Quantities
from lagcheck.errors import unknown
from lagcheck.model import Model
from lagcheck.model.document import Entry, mapping_at
from lagcheck.model.nodes import symbol

Options = dict[str, Entry]

SETTLED = 1e-6
"""A run has settled if, in its last tenth, no state moves by this share of its largest value."""
_MAX_ROUNDED_INPUTS = 10


@dataclass(frozen=True)
class Kind:
    check: Callable[[Trial, Options, Claim], Finding]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


def read_check(entry: Entry) -> tuple[Kind, Options]:
    """`check: equilibrium` is short for `check: {kind: equilibrium}`."""
    named = entry if entry.is_text else entry.mapping().get("kind")
    if named is None:
        raise entry.error("'kind' is missing from check")
    kind = KINDS[named.choice("kind of check", KINDS)]
    if not entry.is_text:
        return kind, entry.fields(["kind", *kind.required], kind.optional)
    if kind.required:
        raise entry.error(f"a check of kind '{entry.text()}' needs '{kind.required[0]}'")
    return kind, {"kind": entry}


def _states(model: Model, entry: Entry) -> dict[str, Entry]:
    for name, value in entry.mapping().items():
        if name not in model.states:
            raise value.error(unknown("state", name, model.states))
    return entry.mapping()


def _near(model: Model, options: Options) -> dict[str, float] | None:
    if "near" not in options:
        return None
    return {name: Quantities(model).value(e) for name, e in _states(model, options["near"]).items()}


def _value(trial: Trial, options: Options, claim: Claim) -> Finding:
    inputs = {name: Printed.read(e) for name, e in mapping_at(options, "rounded").items()}
    if not inputs:
        return Finding(evidence="Evaluated from the parameters.")
    if len(inputs) > _MAX_ROUNDED_INPUTS:
        raise options["rounded"].error(f"at most {_MAX_ROUNDED_INPUTS} rounded inputs are allowed")
    ends = ([p.value - p.unit / 2, p.value + p.unit / 2] for p in inputs.values())
    corners = [
        Quantities(trial.model, dict(zip(inputs, corner, strict=True))).define(claim.values)
        for corner in itertools.product(*ends)
    ]
    return Finding(
        {name: printed.value for name, printed in inputs.items()},
        spans={k: (min(c[k] for c in corners), max(c[k] for c in corners)) for k in claim.values},
        evidence="Evaluated from the paper's rounded inputs, each varied within its last digit.",
    )


def _equilibrium(trial: Trial, options: Options, claim: Claim) -> Finding:
    state = the_equilibrium(trial.model, _near(trial.model, options)).state
    return Finding(state, evidence="Solved from the model's equations by Newton's method.")


def _stability(trial: Trial, options: Options, claim: Claim) -> Finding:
    claimed = options["stable"].flag() if "stable" in options else None
    equilibrium = the_equilibrium(trial.model, _near(trial.model, options))
    root = equilibrium.roots[0]
    if claimed is not None and abs(root.real) <= neutral_band(trial.model, equilibrium.x):
        raise Undecided(
            "the rightmost root is on the imaginary axis, so it cannot decide stability"
        )
    shown = f"{root.real:.8g}" + (f" ± {abs(root.imag):.8g}i" if root.imag else "")
    return Finding(
        {"growth": root.real, "omega": abs(root.imag), **equilibrium.state},
        holds=None if claimed is None else claimed == equilibrium.stable,
        evidence=f"At this one set of parameters the rightmost characteristic root is {shown}, so "
        f"the equilibrium is {'stable' if equilibrium.stable else 'not stable'}.",
    )


def _crossing(find: Callable[..., list[Crossing]], what: str) -> Callable[..., Finding]:
    def check(trial: Trial, options: Options, claim: Claim) -> Finding:
        ranges = list(options["vary"].mapping().values())
        if len(ranges) != 1 or len(ranges[0].items()) != 2:
            raise options["vary"].error("'vary' takes one parameter and its range: {tau: [0, 5]}")
        name, (lo, hi) = ranges[0].label, map(Quantities(trial.model).value, ranges[0].items())
        which = options["which"].text() if "which" in options else "1"
        if not which.isdecimal() or int(which) < 1:
            raise options["which"].error("'which' counts from 1")
        with ranges[0].blamed():
            found = find(trial.model, name, lo, hi, _near(trial.model, options))
        searched = (
            f"Following the equilibrium for {name} from {lo:g} to {hi:g} gives {len(found)} {what}"
        )
        searched += "s" * (len(found) != 1)
        if len(found) < int(which):
            return Finding(holds=False, evidence=f"{searched}.")
        point = found[int(which) - 1]
        values = {"omega": point.omega} if point.omega else {}
        if point.crossing is not None:
            values |= {"period": 2 * math.pi / point.omega, "crossing": point.crossing}
        if point.lyapunov is not None:
            values["lyapunov"] = point.lyapunov
        values = {name: point.value} | values | point.state | {name: point.value}
        return Finding(values, holds=True, evidence=f"{searched}.")

    return check


def _limit(trial: Trial, options: Options, claim: Claim) -> Finding:
    name = options["run"].text()
    model, run = trial.model, trial.runs[name]
    late = run.between(run.t[-1] - (run.t[-1] - run.t[0]) / 10)
    bands = {state: SETTLED * np.abs(values).max() for state, values in run.states.items()}
    targets = _states(model, options["to"]) if "to" in options else {}
    for state in targets or [state for state in claim.printed if state in bands] or bands:
        if len(late.t) < 3 or np.ptp(late[state]) > bands[state]:
            raise Undecided(f"{state} has not settled by the end of the run '{name}'")
    reached = [
        abs(run.final[s] - Quantities(model).value(e)) <= bands[s] for s, e in targets.items()
    ]
    return Finding(
        run.final,
        holds=all(reached) if targets else None,
        evidence=f"One run, '{name}', which has settled by t = {run.t[-1]:g}.",
    )


def _inequality(trial: Trial, options: Options, claim: Claim) -> Finding:
    near = _near(trial.model, options)
    values = the_equilibrium(trial.model, near).state if near else {}
    quantities = Quantities(trial.model, values)
    quantities.define(claim.values)
    results = [quantities.compare(entry) for entry in options["holds"].items()]
    if not results:
        raise options["holds"].error("'holds' needs at least one inequality")
    shown = "; ".join(f"{text} is {str(holds).lower()}" for holds, text in results)
    return Finding(
        values, holds=all(holds for holds, _ in results), evidence=f"In numbers, {shown}."
    )


def _formula(trial: Trial, options: Options, claim: Claim) -> Finding:
    model = trial.model

    def read(entry: Entry) -> sp.Expr:
        return at_rest(model.scope.read(entry), model.state_symbols)

    if set(options) == {"kind", "left", "right"}:
        sides = read(options["left"]), read(options["right"])
        same = is_identity(*sides)
        how = "simplifies to zero" if same else "is not zero at a sample point"
        evidence = f"The difference of the two sides {how}."
        corrections = [] if same else [correction("the left side", *sides)]
        return Finding(identity=same, evidence=evidence, corrections=corrections)
    if set(options) != {"kind", "equilibrium"}:
        raise options["kind"].error(
            "a formula check takes 'left' and 'right', or else 'equilibrium'"
        )
    point = {symbol(name): read(e) for name, e in _states(model, options["equilibrium"]).items()}
    for _ in model.states:  # one state's formula may use the others
        point = {state: formula.xreplace(point) for state, formula in point.items()}
    if len(point) < len(model.states) or any(f.has(*model.state_symbols) for f in point.values()):
        raise options["equilibrium"].error("every state needs a formula, and not in a circle")
    equations = dict(zip(model.states, steady_equations(model), strict=True))
    unmet = [name for name, e in equations.items() if not is_identity(e.xreplace(point), sp.S.Zero)]
    if unmet:
        evidence = (
            f"Put into the model, the formulas do not make the rate of {', '.join(unmet)} zero."
        )
        return Finding(identity=False, evidence=evidence)
    return Finding(identity=True, evidence="Put into the model, every rate simplifies to zero.")


def _python(trial: Trial, options: Options, claim: Claim) -> Finding:
    return run_function(trial, options["function"])


def _none(trial: Trial, options: Options, claim: Claim) -> Finding:
    raise Undecided(options["reason"].text())


KINDS = {
    "value": Kind(_value, optional=("rounded",)),
    "equilibrium": Kind(_equilibrium, optional=("near",)),
    "stability": Kind(_stability, optional=("near", "stable")),
    "critical": Kind(
        _crossing(stability_changes, "stability change"), ("vary",), ("near", "which")
    ),
    "hopf": Kind(_crossing(hopf_points, "Hopf point"), ("vary",), ("near", "which")),
    "limit": Kind(_limit, ("run",), ("to",)),
    "inequality": Kind(_inequality, ("holds",), ("near",)),
    "formula": Kind(_formula, optional=("left", "right", "equilibrium")),
    "python": Kind(_python, ("function",)),
    "none": Kind(_none, ("reason",)),
}
