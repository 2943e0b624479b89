"""What a search amounts to: whether the theorem holds, the record of it, and the words for it."""

import shlex
from dataclasses import dataclass
from typing import Any

import numpy as np

from lagcheck.claims.custom import CheckCrashed
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.counterexamples import (
    counterexample_record,
    examine,
    number_text,
    setting_at,
    simplified,
)
from lagcheck.claims.theorems.search import Search, Tally
from lagcheck.claims.theorems.theorem import Theorem


@dataclass(frozen=True)
class Outcome:
    """`holds` is None if the search can say neither; `evidence` then says why."""

    holds: bool | None
    evidence: str
    search: dict[str, Any]
    counterexample: dict[str, Any] | None


def conclude(theorem: Theorem, found: Search, command: str, has_example: bool) -> Outcome:
    """`command` shows the claim's own setting. With `has_example`, that is a counterexample."""
    rediscovered = _first_confirmed(theorem, found.total, command)
    stated = None
    if has_example or theorem.has_example:
        examination = examine(theorem, theorem.space.model)
        if not examination.breaks_it:
            unmet = [f"{text} fails" for text, holds, _ in examination.hypotheses if not holds]
            cause = "; ".join(unmet) or examination.sighting.seen
            raise CheckCrashed(f"the claim's example does not break its theorem: {cause}")
        stated = counterexample_record(theorem.space.model, {}, examination, command)
    total = found.total
    search = {
        "cases": total.held,
        "at_edge": found.edge.held,
        "open": total.open,
        "needed": theorem.needed,
        "ranges": {name: span.text for name, span in theorem.space.ranges.items()},
        "has_teeth": found.has_teeth,
        "hypotheses": [
            {"text": hypothesis.text, "role": _role(tally, total), "cases": tally.held}
            for hypothesis, tally in zip(theorem.hypotheses, found.without, strict=True)
        ],
        "tightened_fails": bool(found.tightened.violations) if theorem.tightened else None,
        "counterexample": rediscovered,
    }
    if rediscovered:
        when = f"after {_cases(total.held)} that held" if total.held else "at its first try"
        evidence = f"The search, with no hint, broke it {when}."
        return Outcome(False, evidence, search, stated or rediscovered)
    doubt = _doubt(theorem, found)
    evidence = " ".join(filter(None, [_survival(theorem, found), doubt]))
    if stated:
        return Outcome(False, f"The search did not find this. {evidence}", search, stated)
    return Outcome(None if doubt else True, evidence, search, None)


def _first_confirmed(theorem: Theorem, tally: Tally, command: str) -> dict[str, Any] | None:
    stated = theorem.space.model
    for place in tally.violations:
        parameters, history = setting_at(theorem, simplified(theorem, place))
        model = stated.with_parameters(parameters).with_history(history)
        examination = examine(theorem, model)
        if examination.breaks_it and examination.sighting.confirmed:
            changed = (k for k, value in parameters.items() if value != stated.parameters[k])
            options = [f"--set {name}={number_text(parameters[name])}" for name in changed]
            options += [f"--history {shlex.quote(f'{k}={text}')}" for k, text in history.items()]
            return counterexample_record(model, history, examination, " ".join([command, *options]))
    return None


def _role(without: Tally, total: Tally) -> str:
    if total.violations or not total.held:
        return "untested"
    if without.violations:
        return "needed"
    return "seems unneeded" if without.held else "never fails alone"


def _cases(count: int) -> str:
    return f"{count:,} case{'s' * (count != 1)}"


def _survival(theorem: Theorem, found: Search) -> str:
    total = found.total
    if not total.held:
        return ""
    said = f"It held in all {_cases(total.held)} that the search decided"
    said += f", {found.edge.held:,} of them near the edge of the hypotheses" * bool(found.edge.held)
    said += f"; {total.open:,} more stayed open." if total.open else "."
    roles: dict[str, list[str]] = {}
    for hypothesis, tally in zip(theorem.hypotheses, found.without, strict=True):
        role, shown = _role(tally, total), f"${hypothesis.latex}$"
        roles.setdefault(role, []).append(
            shown + f" ({_cases(tally.held)})" * (role == "seems unneeded")
        )
    sentences = {
        "needed": " The same search breaks it without {}.",
        "seems unneeded": " It also held without {}, which seems not to be needed.",
        "never fails alone": " No case that could be decided fails only {}.",
    }
    said += "".join(
        text.format(", or ".join(roles[k])) for k, text in sentences.items() if k in roles
    )
    if theorem.tightened:
        how = "breaks" if found.tightened.violations else "does not break"
        said += f" The same search {how} the control, that {theorem.tightened.text}."
    return said


def _doubt(theorem: Theorem, found: Search) -> str:
    total = found.total
    if total.violations:
        return "The search saw a violation that a second method did not confirm."
    if not total.held + total.open:
        return f"No case meets the hypotheses: {_never_met(theorem)}."
    if total.held < theorem.needed:
        return f"That is short of the {theorem.needed:,} decided cases that support takes."
    if not found.has_teeth:
        return "Nothing shows that this search could fail; give it a 'tightened' conclusion."
    return ""


def _never_met(theorem: Theorem) -> str:
    cases = Cases(theorem.space, np.random.default_rng(0).random((4096, len(theorem.space.axes))))
    never = [f"${h.latex}$" for h in theorem.hypotheses if not (cases.truth(h) == 1).any()]
    if never:
        return f"{', '.join(never)} is never met"
    return "each is met somewhere, but not all together where the conclusion has a subject"


def statement_record(theorem: Theorem) -> dict[str, Any]:
    """The theorem as it was tested, in Markdown, to hold against the paper."""
    return {
        "if": [f"${hypothesis.latex}$" for hypothesis in theorem.hypotheses],
        "then": theorem.conclusion.text,
        "with": theorem.equations,
    }
