"""Checks on where solutions go: their limit, and which states die out."""

from collections.abc import Callable
from dataclasses import replace
from itertools import repeat

import numpy as np

from lagcheck.analysis import find_equilibria
from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.steady.equations import is_autonomous
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.limits import (
    SEEN,
    described,
    missed_text,
    require_decided,
    require_no_transient,
    running_out,
)
from lagcheck.claims.evidence.measures import (
    listed,
    outcomes,
    undeclared,
)
from lagcheck.claims.evidence.naming import listed_places, named_in
from lagcheck.claims.evidence.quantities import target_window
from lagcheck.claims.kinds.options import Kind, Options, printed_as, states_in
from lagcheck.claims.kinds.solutions.swings import measured_names, with_swings
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import items_at
from lagcheck.errors import unknown
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex

SETTLED = 1e-6
"""A state is at rest if it moves by less than this share of its size."""

Windows = dict[str, tuple[float, float]]


def check_limit(trial: Trial, options: Options, claim: Claim) -> Finding:
    """With `run`, the claim has that run's parameters and history, and goes on past its end."""
    model, used = trial.model, named_in(claim)
    is_to_positive = _is_to_positive(options)
    windows = {} if is_to_positive else _targets(model, options)
    # The states that must come to rest: those whose value the claim gives or uses.
    named = {*windows, *used, *listed_places(used)}
    watched = [state for state in model.states if state in named]
    says_all_rest = is_to_positive or not (watched or measured_names(model, options) & used)
    if says_all_rest:
        watched = list(model.states)

    def judged(start: Model, limit: Limit) -> Finding:
        if (end := running_out(start, limit)) and windows.get(end[0]) == (0, 0):
            raise Undecided(f"{end[1]}; if that is dying out, use the check `extinction`")
        require_decided(limit)
        if limit.kind == "unbounded":
            bounded = [state for state in model.states if f"{state}_max" in used]
            return _without_bound(model, limit, watched + bounded)
        ends = _resting_states(model, limit)
        if not set(watched) <= set(ends):
            require_no_transient(limit)
            _require_known(claim, options)
            return Finding(holds=False)
        if is_to_positive:
            return Finding(ends, holds=_is_the_positive_equilibrium(model, ends, claim))
        error = SETTLED if limit.is_solved else SEEN
        missed = {
            s: ((lo + hi) / 2, (lo + hi) / 2)
            for s, (lo, hi) in windows.items()
            if not lo - error * abs(lo) <= ends[s] <= hi + error * abs(hi)
        }
        said = f"{described(limit)} {missed_text(missed)}" if missed else ""
        return Finding(ends, holds=not missed if windows else None, evidence=said)

    finding, limits = _from_each(_histories(trial, options), judged)
    if finding.holds is False and not finding.values:
        return finding
    each = [_resting_states(model, limit) for limit in limits]
    if len(limits) > 1:
        ends = _shared(each)
        # A list has a number for each history, and a formula must hold from each.
        alike = set(watched if says_all_rest else printed_as(claim, watched)) - set(windows)
        if not alike <= set(ends):
            told = (f"From history {k}: {described(end)}" for k, end in enumerate(limits, 1))
            return Finding(holds=False, evidence=f"The runs do not end alike. {' '.join(told)}")
        worst = min(each, key=lambda values: all(outcomes(claim, values).values()))
        values = {s: worst[s] for s in watched if s in used or s in windows} | ends
        values |= undeclared(model, {"arrived": len(limits)})
        finding = replace(finding, values=values, holds=True if watched else None)
    if (wanted := max(map(listed_places(used).get, watched, repeat(0)), default=0)) > len(each):
        raise claim.entry.error(f"a list has {wanted} numbers, but needs one for each history")
    finding = replace(finding, values={**finding.values, **listed(each, used)})
    return with_swings(finding, limits, options, claim)


def check_extinction(trial: Trial, options: Options, claim: Claim) -> Finding:
    model = trial.model
    dying, living = (
        [item.choice("state", model.states) for item in items_at(options, key)]
        for key in ("dies", "survives")
    )
    dying = dying if dying or living else list(model.states)

    def judged(start: Model, limit: Limit) -> Finding:
        if end := running_out(start, limit):
            state, how = end
            if state not in living and {*dying, *living} != {state}:
                raise Undecided(f"{how}, so they do not say what becomes of the other states")
            return Finding(holds=state not in living, evidence=f"In it {how}.")
        require_decided(limit, may_lose_digits=True)
        if limit.kind == "unbounded":
            if dying or not all(limit.growing[model.states.index(state)] for state in living):
                return _without_bound(model, limit, dying)
            return Finding(holds=True)
        is_absent = dict(zip(model.states, limit.absent, strict=True))
        missed = [f"${name_to_latex(s)}$ die out" for s in dying if not is_absent[s]]
        missed += [f"${name_to_latex(s)}$ survive" for s in living if is_absent[s]]
        said = f"{described(limit)} But the claim would have {' and '.join(missed)}."
        return Finding(holds=not missed, evidence=said if missed else "")

    finding, limits = _from_each(_histories(trial, options), judged)
    if not all(limit.is_bounded for limit in limits):
        return finding
    return with_swings(finding, limits, options, claim)


def _is_to_positive(options: Options) -> bool:
    is_word = "to" in options and options["to"].is_text and not options["to"].is_empty
    return is_word and bool(options["to"].choice("limit", ["positive"]))


def _targets(model: Model, options: Options) -> Windows:
    if "to" not in options:
        return {}
    return {x: target_window(entry, model) for x, entry in states_in(model, options["to"]).items()}


def _is_the_positive_equilibrium(model: Model, ends: dict[str, float], claim: Claim) -> bool:
    """Raises Undecided if the run ends at one of several, and the claim does not say which."""
    if min(ends.values()) <= 0:
        return False
    if not printed_as(claim, model.states) and is_autonomous(model):
        count = sum(rest.is_positive for rest in find_equilibria(model))
        if count > 1:
            raise Undecided(
                f"the run ends at {in_numbers(ends)}, which is one of {count} positive equilibria; "
                "give the one that is meant under 'to'"
            )
    return True


def _require_known(claim: Claim, options: Options) -> None:
    """A slip in a name must not pass for a limit that is not there."""
    if "also" in claim.entry.mapping():
        return
    known = {*claim.model.states, *measured_names(claim.model, options), *claim.values, "arrived"}
    for name in claim.printed:
        if not {name, *listed_places([name])} & known:
            raise claim.entry.error(unknown("computed value", name, sorted(known)))


def _histories(trial: Trial, options: Options) -> list[Model]:
    """The claim's model with each history under `histories` and `runs`, or else with its own."""
    model, paper = trial.model, trial.paper
    models = [model.with_history(entry.mapping()) for entry in items_at(options, "histories")]
    for entry in items_at(options, "runs"):
        other = paper.run(entry.choice("run", paper.runs)).model
        if (other.equations, other.parameters) != (model.equations, model.parameters):
            raise entry.error(
                f"the run '{entry.text()}' has other parameters or equations than this claim; give "
                "the claim the same 'set', 'parameters' and 'model'"
            )
        models.append(other)
    return models or [model]


def _from_each(
    models: list[Model], judged: Callable[[Model, Limit], Finding]
) -> tuple[Finding, list[Limit]]:
    """The first finding that fails, with its limit; or else the first of all, with every limit.

    A run that cannot be decided leaves the claim open, unless another refutes it.
    """
    if len(models) == 1:
        limit = limit_of(models[0])
        finding = judged(models[0], limit)
        evidence = f"One run from this history. {finding.evidence or described(limit)}"
        return replace(finding, evidence=evidence), [limit]
    findings, limits, doubts = [], [], []
    for number, model in enumerate(models, 1):
        texts = model.texts("history")
        which = f"history {number} of {len(models)}"
        try:
            limits.append(limit_of(model))
            findings.append(judged(model, limits[-1]))
        except Undecided as reason:
            doubts.append(f"from {which}, {reason}")
            continue
        if findings[-1].holds is False:
            example = {"parameters": dict(model.parameters), "history": _as_numbers(model, texts)}
            evidence = f"It fails from {which}. {findings[-1].evidence or described(limits[-1])}"
            return replace(findings[-1], evidence=evidence, counterexample=example), limits[-1:]
    if doubts:
        raise Undecided(doubts[0])
    pairs = zip(findings, limits, strict=True)
    told = list(dict.fromkeys(found.evidence or described(limit) for found, limit in pairs))
    opening = "end alike" if len(told) == 1 else f"end in {len(told)} ways"
    evidence = f"Runs from {len(models)} histories {opening}. {' '.join(told)}"
    return replace(findings[0], evidence=evidence), limits


def _as_numbers(model: Model, texts: dict[str, str]) -> dict[str, float | str]:
    pairs = zip(model.states, model.history, strict=True)
    return {state: float(past) if past.is_number else texts[state] for state, past in pairs}


def _resting_states(model: Model, limit: Limit) -> dict[str, float]:
    is_still = limit.hi - limit.lo <= SETTLED * np.abs(limit.hi)
    return {
        s: float(x) for s, x, still in zip(model.states, limit.hi, is_still, strict=True) if still
    }


def _shared(ends: list[dict[str, float]]) -> dict[str, float]:
    """The states that come to the same rest in every run."""
    return {
        state: x
        for state, x in ends[0].items()
        if all(state in other and abs(other[state] - x) <= SEEN * abs(x) for other in ends)
    }


def _without_bound(model: Model, limit: Limit, watched: list[str]) -> Finding:
    """A solution that ends in finite time has no limit, and nor has a state that keeps growing."""
    if limit.escapes([model.states.index(state) for state in watched]):
        return Finding(holds=False)
    raise Undecided(f"{limit.reason}, so the other states cannot be followed to their end")


KINDS = {
    "limit": Kind(check_limit, optional=("run", "to", "histories", "runs", "of")),
    "extinction": Kind(
        check_extinction, optional=("dies", "survives", "run", "histories", "runs", "of")
    ),
}
