"""Checks at one set of parameters: values, an equilibrium, its stability, inequalities."""

import itertools
from dataclasses import replace

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.equilibria.equilibrium import Verdict, held_clause, held_totals
from lagcheck.analysis.spectrum.simulated import simulated_roots
from lagcheck.claims.evidence.choosing import choose_equilibrium
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided, together
from lagcheck.claims.evidence.naming import are_counts_right, asked_for, named_apart, used_names
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.evidence.readings.roots import listed_roots, roots_of
from lagcheck.claims.kinds.equilibria import counted
from lagcheck.claims.kinds.maps import largest_multiplier
from lagcheck.claims.kinds.options import Kind, Options, near_in, printed_as
from lagcheck.claims.kinds.solutions.driven import driven_stability
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.printed import Printed
from lagcheck.documents.entries import items_at, mapping_at
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.model.model import uses_states
from lagcheck.model.seasons import is_driven

_MAX_ROUNDED_INPUTS = 10


def check_value(trial: Trial, options: Options, claim: Claim) -> Finding:
    inputs = {name: Printed.read(e) for name, e in mapping_at(options, "rounded").items()}
    if not inputs:
        return Finding(evidence="Evaluated from the parameters.")
    if len(inputs) > _MAX_ROUNDED_INPUTS:
        raise options["rounded"].error(f"at most {_MAX_ROUNDED_INPUTS} rounded inputs are allowed")
    ends = ([p.value - p.rounding, p.value + p.rounding] for p in inputs.values())
    corners = [
        Quantities(trial.model, dict(zip(inputs, corner, strict=True))).define(claim.values)
        for corner in itertools.product(*ends)
    ]
    return Finding(
        {name: printed.value for name, printed in inputs.items()},
        spans={k: (min(c[k] for c in corners), max(c[k] for c in corners)) for k in claim.values},
        evidence="Evaluated from the paper's rounded inputs, each varied within its last digit.",
    )


def check_equilibrium(trial: Trial, options: Options, claim: Claim) -> Finding:
    counts = counted(trial.model, claim)
    names = {*claim.printed, *used_names(claim)}
    if counts.values and "near" not in options and not _needs_states(trial.model, names):
        return replace(counts, evidence=counts.evidence + _held(trial.model))
    equilibrium, said = chosen_equilibrium(trial.model, options, claim)
    if equilibrium is None:
        return Finding(holds=False, evidence=said)
    evidence = f"Solved from the model's equations by Newton's method. {said}"
    return together(Finding(equilibrium.state, evidence=evidence + _held(trial.model)), counts)


def _needs_states(model: Model, names: set[str]) -> bool:
    """Whether any of these names is a state, or a definition that holds one."""
    defined = (model.expression(name) for name in names & {*model.scope.definitions})
    return bool(names & {*model.states}) or any(uses_states(model.scope, each) for each in defined)


def chosen_equilibrium(
    model: Model, options: Options, claim: Claim
) -> tuple[Equilibrium | None, str]:
    """The equilibrium, and a sentence on it. None if the print is wrong whichever is meant."""
    choice = choose_equilibrium(model, near_in(model, options), printed_as(claim, model.states))
    if choice.equilibrium:
        return choice.equilibrium, choice.said
    if not choice.is_misprinted or claim.given:  # a hypothesis may hold at one and not another
        raise Undecided(choice.said)
    return None, f"{choice.said[0].upper()}{choice.said[1:]}."


def _held(model: Model) -> str:
    """A further sentence for the evidence, if the model conserves totals."""
    totals = held_totals(model)
    return f" Here {held_clause(totals, quote='`')}." if totals else ""


def check_stability(trial: Trial, options: Options, claim: Claim) -> Finding:
    claimed = options["stable"].flag() if "stable" in options else None
    model = trial.model
    against = [item.choice("state", model.states) for item in items_at(options, "against")]
    if is_driven(model):
        return driven_stability(model, near_in(model, options), claimed, against, claim)
    equilibrium, said = chosen_equilibrium(trial.model, options, claim)
    if equilibrium is None:
        return Finding(holds=False, evidence=said)
    verdict = _verdict(equilibrium, against)
    stable, root, _ = verdict
    if claimed is not None and stable is None:
        neutral = "the rightmost root is on the imaginary axis"
        if model.is_map:
            neutral = "the largest multiplier is on the unit circle"
        raise Undecided(f"{neutral}, so it cannot decide stability")
    if root is None and {"growth", "omega", "multiplier", "spectral_radius"} & set(trial.printed):
        on_switch = "the equilibrium lies on a switch, so it has no one rightmost root"
        raise Undecided(on_switch if verdict.is_on_switch else verdict.reason)
    if root is None:
        values, seen = {}, verdict.without_root
    else:
        shown = f"{root.real:.8g}" + (f" ± {abs(root.imag):.8g}i" if root.imag else "")
        values = {"growth": root.real, "omega": abs(root.imag)}
        disturbed = ", ".join(f"${name_to_latex(state)}$" for state in against)
        whose = f" for a disturbance in {disturbed}" if against else ""
        seen = f"the rightmost characteristic root{whose} is {shown}"
        if model.is_map:
            values, shown = largest_multiplier(root, claim)
            seen = f"the largest multiplier{whose} is {shown}"
    is_stable = bool(stable) if against else equilibrium.stable
    state = "stable" if is_stable else "not stable"
    main = Finding(
        named_apart(values, model, claim) | equilibrium.state,
        holds=None if claimed is None else claimed == is_stable,
        evidence=f"{said} At this one set of parameters {seen}, so it is {state}.{_held(model)}",
    )
    further = listed_roots(equilibrium, claim, against), _measures(equilibrium, claim, against)
    return together(main, *further, counted(model, claim))


def _verdict(equilibrium: Equilibrium, against: list[str]) -> Verdict:
    if not against:
        return equilibrium.verdict
    root = roots_of(equilibrium, 1, against)[0]
    return Verdict(root.real < 0 if root.real else None, root)


def _measures(equilibrium: Equilibrium, claim: Claim, against: list[str]) -> Finding:
    """The count of unstable roots, and the growth in a simulation, if the claim asks for them."""
    model, asked, parts = equilibrium.model, asked_for(claim), []
    if "unstable_roots" in asked:
        count = sum(root.real > 0 for root in roots_of(equilibrium, 1, against))
        values = named_apart({"unstable_roots": count}, model, claim)
        said = f"The number of roots with a positive real part is {count}."
        if model.is_map:
            said = f"The number of multipliers outside the unit circle is {count}."
        parts.append(Finding(values, holds=are_counts_right(values, claim), evidence=said))
    if "simulated_growth" in asked:
        if against:
            raise Undecided("a simulation disturbs all the states, so it cannot go with `against`")
        rate = float(simulated_roots(model, equilibrium.x)[0].real)
        said = f"In a simulation, a small disturbance grows at the rate {rate:.6g}."
        parts.append(Finding(named_apart({"simulated_growth": rate}, model, claim), evidence=said))
    return together(*parts)


def check_inequality(trial: Trial, options: Options, claim: Claim) -> Finding:
    counts = counted(trial.model, claim)
    values, said = dict(counts.values), counts.evidence
    if near_in(trial.model, options):
        equilibrium, said = chosen_equilibrium(trial.model, options, claim)
        if equilibrium is None:
            return Finding(holds=False, evidence=said)
        values |= equilibrium.state
    quantities = Quantities(trial.model, values)
    quantities.define(claim.values)
    if options["holds"].is_empty:
        raise options["holds"].error("'holds' needs at least one inequality")
    holds, shown = quantities.all_hold(options["holds"].items())
    return Finding(values, holds=holds, evidence=f"{said} {shown}".strip())


KINDS = {
    "value": Kind(check_value, optional=("rounded",)),
    "equilibrium": Kind(check_equilibrium, optional=("near",)),
    "stability": Kind(check_stability, optional=("near", "stable", "against")),
    "inequality": Kind(check_inequality, ("holds",), ("near",)),
}
