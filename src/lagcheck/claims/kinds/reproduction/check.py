"""R0 under the reading that a claim means, and the words for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.expressions.resting import at_rest
from lagcheck.analysis.reproduction import NextGeneration, next_generations
from lagcheck.analysis.reproduction.closed_form import r0_formula
from lagcheck.analysis.reproduction.generations import sensitivity_indices
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.naming import named_apart
from lagcheck.claims.evidence.readings.fitting import Misfit, misfit
from lagcheck.claims.formulas import correction
from lagcheck.claims.kinds.options import Options, near_in, printed_names
from lagcheck.claims.kinds.reproduction.periodic import check_periodic_r0
from lagcheck.claims.kinds.reproduction.thresholds import compare_thresholds, formula_at
from lagcheck.claims.kinds.reproduction.uses import uses_size
from lagcheck.claims.papers.claim import Claim
from lagcheck.model.language.nodes import TIME
from lagcheck.model.latex import name_to_latex
from lagcheck.model.seasons import is_driven

_INDEX = "index_"
_SAME = 1e-9


@dataclass(frozen=True)
class _Reading:
    """One way to define R0: a function of the parameters, and a sentence on it."""

    generation: NextGeneration
    function: Callable[[Values], Array]
    value: float
    said: str


def check_r0(trial: Trial, options: Options, claim: Claim) -> Finding:
    """`R0` and the state free of infection; `index_p` for each parameter p, if one is asked for."""
    model, entry = trial.model, options["infected"]
    items = [entry] if entry.is_text else entry.items()
    infected = [item.choice("state", model.states) for item in items]
    if is_driven(model):
        return check_periodic_r0(model, infected, options, claim)
    with entry.blamed():
        generations = list(next_generations(model, infected, near_in(model, options)))
    readings = [_Reading(each, each.at, each.value, _described(each)) for each in generations]
    finding, needs_size = Finding(), uses_size(claim, _r0_name(claim))
    if "formula" in options:
        formula = at_rest(model.scope.read(options["formula"]), model.state_symbols)
        if TIME in formula.free_symbols:
            raise options["formula"].error("a formula for R0 cannot depend on t")
        finding, meant = _judged(formula, generations, claim)
        if meant:  # its number must then be of the same free state
            readings = [each for each in readings if each.generation.free is meant.free]
            own = _as_printed(formula, readings[0])
            if needs_size and not np.isclose(own.value, readings[0].value, rtol=_SAME, atol=0):
                readings.insert(0, own)
            else:
                readings.append(own)
            claim = replace(claim, holds=[])  # the formula has said which R0 the conditions mean
    reading, values, wrong = _meant(readings, claim)
    if needs_size and "formula" not in options and _has_other_checks(claim):
        _require_one_reading(reading, wrong, readings, claim)
    said = [reading.said]
    if reading is not readings[0]:
        said.append(f"That fits the claim; the most usual reading gives {readings[0].value:.8g}.")
    elif any(wrong) and (others := _other_values(readings)):
        said.append(f"Other splits or free states give {others}.")
    return replace(finding, values=values, evidence=" ".join([*said, finding.evidence]).strip())


def _judged(
    formula: sp.Expr, generations: list[NextGeneration], claim: Claim
) -> tuple[Finding, NextGeneration | None]:
    """The verdict on the formula, and the free state at which it is right, if there is one."""
    agreeing, said = compare_thresholds(formula, generations, claim)
    if agreeing:
        return Finding(identity=True, evidence=said), agreeing
    derived = r0_formula(generations[0])
    if derived is None:
        return Finding(identity=False, evidence=said), None
    if _has_root(derived) and not _has_root(formula) and not _has_root(derived**2):
        derived = derived**2
    corrections = [correction("$R_0$", formula, derived)]
    return Finding(identity=False, evidence=said, corrections=corrections), None


def _has_root(formula: sp.Expr) -> bool:
    return any(power.exp.is_Rational and power.exp.q == 2 for power in formula.atoms(sp.Pow))


def _as_printed(formula: sp.Expr, usual: _Reading) -> _Reading:
    def function(parameters: Values) -> Array:
        return formula_at(formula, usual.generation, parameters)

    value = float(function(usual.generation.model.parameters)[0])
    said = f"{usual.said} The paper's own formula gives {value:.8g}."
    return _Reading(usual.generation, function, value, said)


def _meant(readings: list[_Reading], claim: Claim) -> tuple[_Reading, dict[str, float], Misfit]:
    """The reading that fits the claim best, with its values. The more usual one wins a tie."""
    tried = []
    for reading in readings:
        # Another free state has another threshold, so only a printed number may choose it.
        is_usual = reading.generation.free is readings[0].generation.free
        values = _values(reading, claim)
        if not is_usual and not _is_printed(values, claim):
            continue
        tried.append((reading, values, _misfit(reading, values, claim)))
        if not any(tried[-1][2]):
            break
    # Last digits do not choose among readings that are all far off, lest `diff` jump between them.
    return min(tried, key=lambda each: (each[2].far, 0 if each[2].far else each[2].close))


def _is_printed(values: dict[str, float], claim: Claim) -> bool:
    """Whether any number is printed for what the check finds, or for a formula in it."""
    return bool(claim.printed.keys() & {*values, *claim.values})


def _misfit(reading: _Reading, values: dict[str, float], claim: Claim) -> Misfit:
    model, free = reading.generation.model, reading.generation.free

    def found_at(changes: Mapping[str, float]) -> dict[str, float]:
        parameters = {**model.parameters, **changes}
        state = dict(zip(model.states, free.at(parameters)[0].tolist(), strict=True))
        return state | {_r0_name(claim): float(reading.function(parameters)[0])}

    return misfit(values, claim, found_at)


def _has_other_checks(claim: Claim) -> bool:
    """Whether this check has others beside it under `also`, or is inside `solve`."""
    is_inner = claim.check is not None and "of" in claim.check.mapping()
    return is_inner or "also" in claim.entry.mapping()


def _require_one_reading(
    chosen: _Reading, wrong: Misfit, readings: list[_Reading], claim: Claim
) -> None:
    """What other checks make of R0 is not known here, so it cannot choose among the readings."""
    for other in readings:
        is_rival = other.generation.free is chosen.generation.free and not np.isclose(
            other.value, chosen.value, rtol=_SAME, atol=0
        )
        if is_rival and _misfit(other, _values(other, claim), claim) == wrong:
            raise Undecided(
                f"the claim uses the size of R0, which may be read as {chosen.value:.6g} or as "
                f"{other.value:.6g}; give the paper's own `formula` for it"
            )


def _values(reading: _Reading, claim: Claim) -> dict[str, float]:
    model = reading.generation.model
    values = {_r0_name(claim): reading.value} | reading.generation.free.state
    if any(_INDEX in text for text in [*printed_names(claim).values(), *claim.entry.texts()]):
        for name, index in sensitivity_indices(reading.function, model.parameters).items():
            if _INDEX + name not in model.scope.declared:
                values[_INDEX + name] = index
    return values


def _r0_name(claim: Claim) -> str:
    """A definition named R0 is the paper's formula, which this check is there to test."""
    model = claim.model
    if "R0" not in (*model.states, *model.parameters):
        return "R0"
    [name] = named_apart({"R0": 0.0}, model, claim)
    return name


def _other_values(readings: list[_Reading]) -> str:
    shown = dict.fromkeys(f"{each.value:.6g}" for each in readings if np.isfinite(each.value))
    return ", ".join(list(shown)[1:7])


def _described(generation: NextGeneration) -> str:
    free, flows = generation.free, generation.flows
    names = [f"${name_to_latex(name)}$" for name in flows.infected]
    new = (flows.all[number] for number in sorted(generation.split))
    links = dict.fromkeys(f"in {names[flow.row]} from {names[flow.column]}" for flow in new)
    choice = f", where {free.choice}" if free.choice else ""
    return (
        f"The state free of infection is {in_numbers(free.state)}{choice}. With new infections "
        f"{', '.join(links) or 'nowhere'}, the next-generation matrix has the spectral radius "
        f"{generation.value:.8g}."
    )
