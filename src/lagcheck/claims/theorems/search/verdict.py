"""What a search amounts to: whether the theorem holds, the record of it, and the words for it."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lagcheck.analysis.steady.equations import history_state
from lagcheck.claims.evidence.custom import CheckCrashed
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.existence import Never
from lagcheck.claims.theorems.conclusions.periodic.cycles import CycleStability
from lagcheck.claims.theorems.conclusions.periodic.orbit import OrbitStability
from lagcheck.claims.theorems.search.counterexamples import (
    counterexample_record,
    examine,
    nearer_the_paper,
    number_text,
    setting_at,
    simplified,
)
from lagcheck.claims.theorems.search.plane import plane_record
from lagcheck.claims.theorems.search.rounds import MOST_OPEN, Search, Tally
from lagcheck.claims.theorems.theorem import BEND, Theorem
from lagcheck.model.latex import name_to_latex


@dataclass(frozen=True)
class Judgement:
    """`holds` is None if the search can say neither; `evidence` then says why."""

    holds: bool | None
    evidence: str
    search: dict[str, Any]
    counterexample: dict[str, Any] | None


class _Example(NamedTuple):
    """A counterexample or a witness, if there is one: its record, and its case for the picture."""

    record: dict[str, Any] | None = None
    case: Cases | None = None


def conclude(theorem: Theorem, found: Search, command: str, has_example: bool) -> Judgement:
    """`command` shows the claim's own setting. With `has_example`, that is a counterexample."""
    searched = _first_confirmed(theorem, found.total, command)
    if isinstance(theorem.conclusion, Never):
        witness = _stated(theorem, command) if theorem.has_example else searched
        return _of_existence(theorem, found, witness, has_example)
    own = _stated(theorem, command) if has_example or theorem.has_example else _Example()
    stated, rediscovered, total = own.record, searched.record, found.total
    search = _search_record(theorem, found, own.case or searched.case)
    search["counterexample"] = rediscovered
    if rediscovered:
        when = (
            f"after {_cases(total.held)} that held"
            if total.held
            else "where the theorem looked weakest"
        )
        evidence = f"The search found a counterexample {when}."
        if theorem.wider and not stated:
            evidence += (
                " The claim gives no ranges, so it was read as one about all values of the same "
                "signs. This counterexample is from ranges that we chose, and was then moved "
                "towards the paper's values."
            )
        return Judgement(False, evidence, search, stated or rediscovered)
    doubt = _doubt(theorem, found)
    evidence = " ".join(filter(None, [_survival(theorem, found), doubt]))
    if stated:
        missed = "The claim's own example is a counterexample, though the search found none."
        return Judgement(False, f"{missed} {evidence}", search, stated)
    return Judgement(None if doubt else True, evidence, search, None)


def _stated(theorem: Theorem, command: str) -> _Example:
    """The record of the claim's own setting, which is said to be a counterexample or a witness."""
    examination = examine(theorem, theorem.space.model)
    if not examination.breaks_it:
        unmet = [
            f"the hypothesis {text} is not met"
            for text, holds, _ in examination.hypotheses
            if not holds
        ]
        cause = "; ".join(unmet) or examination.observation.seen
        does = "bear out" if isinstance(theorem.conclusion, Never) else "break"
        raise CheckCrashed(f"the claim's example does not {does} its theorem: {cause}")
    model = theorem.space.model
    record = counterexample_record(model, {}, examination, command)
    sizes = history_state(model) if theorem.conclusion.is_global else ()
    levels = {f"_level_{state}": size for state, size in zip(model.states, sizes, strict=False)}
    return _Example(record, examination.case and examination.case.with_known(levels))


def _of_existence(
    theorem: Theorem, found: Search, example: _Example, check_fails: bool
) -> Judgement:
    """A confirmed witness supports the theorem. Nothing that a search does can refute it."""
    total, witness = found.total, example.record
    is_shown = witness and witness["confirmed"] and not check_fails
    search = _search_record(theorem, found, example.case if is_shown else None)
    search |= {"cases": 0, "at_edge": 0, "needed": 1, "counterexample": None, "witness": None}
    search["hypotheses"] = [each | {"role": "untested"} for each in search["hypotheses"]]
    if check_fails:
        evidence = "The claim's own check fails, but other parameters may bear the theorem out."
    elif witness and witness["confirmed"]:
        shown = (f"${name_to_latex(k)}$ = {v:.7g}" for k, v in witness["parameters"].items())
        evidence = f"It happens at {', '.join(shown)}. {witness['seen']} {witness['confirmed']}"
        return Judgement(True, evidence, search | {"cases": 1, "witness": witness}, None)
    elif witness or total.violations:
        evidence = "It seems to happen in a case, but a second method did not confirm that."
    elif total.held:
        evidence = (
            f"The search found no parameters at which it happens, in {_cases(total.held)}. That "
            "does not show that there are none; give some with 'example: true', or other ranges."
        )
    else:
        evidence = _doubt(theorem, found)
    return Judgement(None, evidence, search, None)


def _search_record(theorem: Theorem, found: Search, example: Cases | None) -> dict[str, Any]:
    total = found.total
    return {
        "cases": total.held,
        "at_edge": found.edge.held,
        "open": total.open,
        "needed": theorem.needed,
        "ranges": {name: span.text for name, span in theorem.space.ranges.items()},
        "wider_ranges": {
            name: span.text
            for name, span in (theorem.wider.space.ranges if theorem.wider else {}).items()
        },
        "wider_cases": found.wide.held,
        "aimed": found.aimed.held,
        "screened": found.aimed.screened + found.wide.screened,
        "without_subject": found.without_subject,
        "outside": total.outside,
        "fixed": _fixed(theorem),
        "subject": _subject(theorem),
        "histories": _histories(theorem),
        "bent_fails": found.bent_fails,
        "has_teeth": found.can_fail,
        "hypotheses": [
            {"text": hypothesis.text, "role": role, "cases": tally.held}
            for hypothesis, tally, role in _roles(theorem, found)
        ],
        "tightened_fails": bool(found.tightened.violations) if theorem.tightened else None,
        "plane": plane_record(theorem, found, example),
    }


def _first_confirmed(theorem: Theorem, tally: Tally, command: str) -> _Example:
    stated = theorem.space.model
    for place in _places(theorem, tally):
        parameters, history = setting_at(theorem, place)
        model = stated.with_parameters(parameters).with_history(history)
        examination = examine(theorem, model)
        if examination.breaks_it and examination.observation.confirmed:
            changed = (k for k, value in parameters.items() if value != stated.parameters[k])
            options = [f"--set {name}={number_text(parameters[name])}" for name in changed]
            options += [f"--history {shlex.quote(f'{k}={text}')}" for k, text in history.items()]
            shown = " ".join([command, *options])
            record = counterexample_record(model, history, examination, shown)
            levels = {k: np.float64(v) for k, v in place.items() if k.startswith("_level_")}
            return _Example(record, examination.case and examination.case.with_known(levels))
    return _Example()


def _places(theorem: Theorem, tally: Tally) -> Iterator[dict[str, float]]:
    """The violations in their simplest forms first; those may fail by too little to confirm."""
    for place in tally.violations:
        rounded = simplified(theorem, place)
        if theorem.wider:
            yield nearer_the_paper(theorem, rounded)
        yield rounded
    yield from tally.violations


def _fixed(theorem: Theorem) -> dict[str, float]:
    """The parameters that kept the claim's own values."""
    space = theorem.space
    moved = {*space.ranges, *space.formulas}
    return {name: value for name, value in space.model.parameters.items() if name not in moved}


def _subject(theorem: Theorem) -> str:
    """Which equilibrium the states' names stood for; empty if the theorem speaks of none."""
    space, conclusion = theorem.space, theorem.conclusion
    event = conclusion.event if isinstance(conclusion, Never) else conclusion
    if isinstance(event, CycleStability):
        return "the cycle of that order that the claim's history leads to, or else an unstable one"
    if isinstance(event, OrbitStability):
        return "the orbit of the impulses' period that the claim's history leads to, or circles"
    if space.model.states[0] in space.formulas:
        return "the equilibrium that the formulas give"
    probe = Cases(space, np.full((1, len(space.axes)), 0.5))
    for hypothesis in theorem.hypotheses:
        probe.truth(hypothesis)
    conclusion.applies(probe)
    if space.model.states[0] not in probe.known:
        return ""
    return "a positive equilibrium, found by Newton's method; where there are several, any of them"


def _histories(theorem: Theorem) -> dict[str, str]:
    space = theorem.space
    told = dict.fromkeys(space.model.states, "within two decades of its scale and its own history")
    told |= {state: span.text for state, span in space.levels.items()}
    told |= {state: f"tied, as {formula}" for state, formula in space.ties.items()}
    return told if theorem.conclusion.is_global else {}


def _roles(theorem: Theorem, found: Search) -> Iterator[tuple[Inequality, Tally, str]]:
    for k, (hypothesis, tally) in enumerate(zip(theorem.hypotheses, found.without, strict=True)):
        role = "fixes a parameter" if hypothesis in theorem.solved else _role(tally, found.total)
        yield hypothesis, tally, "standing" if k < theorem.standing else role


def _role(without: Tally, total: Tally) -> str:
    if total.violations or not total.held:
        return "untested"
    if without.violations:
        return "needed"
    return "seems unneeded" if without.held else "never fails alone"


def _cases(count: int) -> str:
    return "1 case" if count == 1 else f"{count:,} cases"


def _survival(theorem: Theorem, found: Search) -> str:
    total = found.total
    if not total.held:
        return ""
    said = f"The conclusion held in all {_cases(total.held)} that the search decided"
    if found.edge.held:
        said += f", {found.edge.held:,} of them near the edge of the hypotheses"
    said += f"; {total.open:,} more stayed open." if total.open else "."
    said += "".join(f" {sentence}" for sentence in _beside_the_cases(theorem, found))
    roles: dict[str, list[str]] = {}
    for hypothesis, tally, role in _roles(theorem, found):
        shown = f"${hypothesis.latex}$"
        if role == "seems unneeded":
            shown += f" ({_cases(tally.held)})"
        roles.setdefault(role, []).append(shown)
    sentences = {
        "needed": " Without {}, it would not hold: the same search then finds a counterexample.",
        "seems unneeded": " It also held without {}, which seems not to be needed.",
        "never fails alone": " The need for {} was not tested, as no decided case lacks only that.",
    }
    said += "".join(
        text.format(", or ".join(roles[k])) for k, text in sentences.items() if k in roles
    )
    if found.bent_fails:
        said += f" As a control, the test does reject a conclusion that is made {BEND:.0%} wrong."
    if theorem.tightened:
        how = "refutes" if found.tightened.violations else "does not refute"
        said += f" The same search {how} another statement, a control: {theorem.tightened.text}."
    return said


def _beside_the_cases(theorem: Theorem, found: Search) -> Iterator[str]:
    """What else was tried, and what was left out."""
    if found.aimed.screened and theorem.conclusion.is_global:
        yield f"What it implies for the equilibria was tried in {_cases(found.aimed.screened)}."
    if theorem.conclusion.is_global and theorem.space.model.threshold_impulses:
        yield "Each history lay on the near side of every threshold."
    if theorem.wider:
        yield f"It also held in {_cases(found.wide.held)} from ranges of six decades or more."
    if found.without_subject:
        yield (
            f"In {_cases(found.without_subject)} more the hypotheses held, but what the conclusion "
            "speaks of does not exist."
        )
    if found.total.outside:
        yield (
            f"In {_cases(found.total.outside)} more an impulse made a population negative, which "
            "is outside the model."
        )


def _doubt(theorem: Theorem, found: Search) -> str:
    total = found.total
    if total.violations:
        return "The search saw a violation that a second method did not confirm."
    if not total.held + total.open and found.without_subject:
        return (
            "What the conclusion speaks of exists in no case that meets the hypotheses; if an "
            "equilibrium with a state at zero is meant, give it under 'at'."
        )
    if not total.held + total.open and total.outside:
        return "In every case an impulse makes a population negative, which is outside the model."
    if not total.held + total.open:
        return f"No case meets the hypotheses: {_never_met(theorem)}."
    if deepening := total.deepening + found.aimed.deepening + found.wide.deepening:
        return (
            f"But in {_cases(deepening)} a population's troughs deepen ever faster until they pass "
            "1e-300, as they do near a heteroclinic cycle. The theorem may well fail there."
        )
    if total.open > MOST_OPEN * (total.held + total.open):
        return (
            f"With {total.open:,} of {_cases(total.held + total.open)} open, it is not supported."
        )
    if total.held < theorem.needed:
        return f"That is short of the {theorem.needed:,} decided cases that support takes."
    if not found.can_fail:
        return "Nothing shows that this search could fail: it did not break a bent conclusion."
    return ""


def _never_met(theorem: Theorem) -> str:
    cases = Cases(theorem.space, np.random.default_rng(0).random((4096, len(theorem.space.axes))))
    never = [f"${h.latex}$" for h in theorem.hypotheses if not (cases.truth(h) == 1).any()]
    if any(h.equalities and f"${h.latex}$" in never for h in theorem.hypotheses):
        return (
            f"{', '.join(never)} is never met; if an equality fixes a parameter, give that "
            "parameter's formula under 'over'"
        )
    if never:
        return f"{', '.join(never)} is never met"
    return "each is met somewhere, but not all together"


def statement_record(theorem: Theorem) -> dict[str, Any]:
    """The theorem as it was tested, in Markdown, to hold against the paper."""
    return {
        "if": [f"${hypothesis.latex}$" for hypothesis in theorem.hypotheses],
        "then": theorem.conclusion.text,
        "with": theorem.equations,
    } | ({"for_some": True} if isinstance(theorem.conclusion, Never) else {})
