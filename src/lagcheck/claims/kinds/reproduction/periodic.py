"""The check `r0` for a model with seasons or periodic impulses."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.reproduction.periodic import PeriodicGeneration, periodic_generations
from lagcheck.claims.evidence.findings import Finding, Undecided
from lagcheck.claims.evidence.measures import outcomes
from lagcheck.claims.evidence.naming import named_apart
from lagcheck.claims.kinds.options import Options, near_in
from lagcheck.claims.papers.claim import Claim
from lagcheck.errors import InputError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.model import read_constant

_MOST_SPLITS, _OTHER_PLACES, _SPREAD = 8, 4, 0.2
_SAME = 1e-7


def check_periodic_r0(
    model: Model, infected: Sequence[str], options: Options, claim: Claim
) -> Finding:
    """`R0`, under the first split that fits the claim, and the verdict on a `formula`."""
    with options["infected"].blamed():
        readings = _readings(model, infected, options)

    def finding(reading: PeriodicGeneration) -> Finding:
        return Finding(
            named_apart({"R0": reading.value}, model, claim),
            evidence=f"On the orbit free of infection, of period {reading.free.period:.8g}, a rare "
            f"infection grows by the factor {reading.multiplier:.8g} in each period. It is level "
            f"once the new infections are divided by {reading.value:.8g}. The averaged rates would "
            f"give {reading.averaged:.8g}.",
        )

    if "formula" in options:
        formula = read_constant(model.scope, options["formula"])
        meant, agrees, said = _judged(formula, readings, options)
        found = finding(meant)
        return replace(found, identity=agrees, evidence=f"{found.evidence} {said}")
    fitting = (found for found in map(finding, readings) if _fits(found, claim))
    return next(fitting, None) or finding(readings[0])


def _fits(finding: Finding, claim: Claim) -> bool:
    printed = (
        (claim.printed[k], value) for k, value in finding.values.items() if k in claim.printed
    )
    is_printed = all(number.agreement(value) != "no" for number, value in printed)
    return is_printed and all(outcomes(claim, finding.values).values())


def _readings(model: Model, infected: Sequence[str], options: Options) -> list[PeriodicGeneration]:
    found = periodic_generations(model, infected, near_in(model, options))
    readings = [next(found)]
    with suppress(UnsupportedModel):  # a less usual split may not be expressible
        for reading in islice(found, _MOST_SPLITS):
            readings.append(reading)
    return readings


def _judged(
    formula: sp.Expr, readings: list[PeriodicGeneration], options: Options
) -> tuple[PeriodicGeneration, bool, str]:
    """The reading that a formula means, whether it is right, and a sentence on that."""
    own, infected = readings[0].free.model, readings[0].infected
    fitting, places = set(range(len(readings))), 0
    for model in _models_about(own):
        try:
            there = readings if model is own else _readings(model, infected, options)
            value, truth = evaluate(formula, model.parameters), there[0].value
            fitting = {
                k
                for k in fitting
                if k < len(there) and abs(there[k].value - value) <= _SAME * value
            }
        except (NumericalError, UnsupportedModel, InputError):
            continue
        places += 1
        if (value - 1) * (truth - 1) < 0 and min(abs(value - 1), abs(truth - 1)) > _SAME:
            place = ", ".join(f"{name} = {x:.6g}" for name, x in model.parameters.items())
            said = f"At {place} the formula gives {value:.8g}, but R0 is {truth:.8g}."
            return readings[0], False, said
    if fitting and places > _OTHER_PLACES // 2:
        said = f"The formula has that value at each of {places} sets of parameters."
        return readings[min(fitting)], True, said
    raise Undecided(
        f"the formula gives {evaluate(formula, own.parameters):.8g}, and the R0 of the periodic "
        f"model is {readings[0].value:.8g}; whether they share their threshold was not decided"
    )


def _models_about(model: Model) -> Iterator[Model]:
    """The model, and others with smaller parameters, so that a share stays within 0 and 1."""
    yield model
    random = np.random.default_rng(0)
    for _ in range(_OTHER_PLACES):
        factors = random.uniform(1 - _SPREAD, 1, len(model.parameters))
        moved = zip(model.parameters.items(), factors, strict=True)
        yield model.with_parameters({name: value * factor for (name, value), factor in moved})
