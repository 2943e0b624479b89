"""The check `r0` for a model with seasons or periodic impulses."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import scipy
import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.asymptotics.spans import driving_period
from lagcheck.analysis.expressions.numeric import as_function, as_numbers
from lagcheck.analysis.reproduction.periodic import PeriodicGeneration, periodic_generations
from lagcheck.claims.evidence.findings import Finding, Undecided
from lagcheck.claims.evidence.measures import outcomes
from lagcheck.claims.evidence.naming import named_apart
from lagcheck.claims.kinds.options import Options, near_in
from lagcheck.claims.kinds.reproduction.thresholds import meets_hypotheses, population_sizes
from lagcheck.claims.papers.claim import Claim
from lagcheck.errors import InputError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, symbol
from lagcheck.model.model import read_constant

_MOST_SPLITS, _OTHER_PLACES, _SPREAD = 8, 4, 0.2
_SAME = 1e-7
_FACTORS = np.geomspace(1, 1e3, 121)
"""By which a parameter is moved in search of the formula's threshold."""
_BESIDE = 1e-5
"""The share of a parameter by which R0 is taken to each side of that threshold."""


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
            f"infection grows by {reading.multiplier_text} in each period. It is level "
            f"once the new infections are divided by {reading.value:.8g}. The averaged rates would "
            f"give {reading.averaged:.8g}.",
        )

    if "formula" in options:
        formula = read_constant(model.scope, options["formula"])
        meant, agrees, said = _judged(formula, readings, options, claim)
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
    formula: sp.Expr, readings: list[PeriodicGeneration], options: Options, claim: Claim
) -> tuple[PeriodicGeneration, bool, str]:
    """The reading that a formula means, whether it is right, and a sentence on that."""
    own, infected = readings[0].free.model, readings[0].infected
    held = _in_step(own)
    proviso = f" The delay stays in step with the period, by holding {', '.join(held)}."
    proviso = proviso if held else ""

    sizes = population_sizes(own, readings[0].free(0.0))

    def readings_at(model: Model) -> list[PeriodicGeneration]:
        """A parameter that names the size of the population goes on doing so."""
        if sizes:
            free = _readings(model, infected, options)[0].free(0.0)
            model = model.with_parameters({name: float(free @ w) for name, w in sizes.items()})
        return _readings(model, infected, options)

    def compared(models: Iterable[Model]) -> Iterator[_Comparison]:
        for model in models:
            with suppress(NumericalError, UnsupportedModel, InputError):
                there = readings if model is own else readings_at(model)
                at, truth = there[0].free.model, there[0].value
                values = {k: np.array([x]) for k, x in {"R0": truth, **at.parameters}.items()}
                if meets_hypotheses(claim, at, values, 1)[0]:
                    yield _Comparison(at, evaluate(formula, at.parameters), truth, there)

    places = list(compared(_models_about(own, held)))
    fitting = [k for k in range(len(readings)) if all(place.has_value_of(k) for place in places)]
    if fitting and len(places) > _OTHER_PLACES // 2:
        said = f"The formula has that value at each of {len(places)} sets of parameters."
        return readings[fitting[0]], True, said + proviso
    pairs = (_about_the_threshold(formula, place.model, held) for place in places)
    beside = list(compared(model for pair in pairs for model in pair))
    if wrong := next((place for place in (*places, *beside) if place.is_on_the_wrong_side), None):
        return readings[0], False, wrong.text
    if sum(place.is_on_the_right_side for place in beside) > _OTHER_PLACES:
        said = (
            f"The formula is another function, but lies on the same side of 1 at each of "
            f"{len(beside)} sets of parameters just beside its threshold."
        )
        return readings[0], True, said + proviso
    raise Undecided(
        f"the formula gives {evaluate(formula, own.parameters):.8g}, and the R0 of the periodic "
        f"model is {readings[0].value:.8g}; whether they share their threshold was not decided"
    )


@dataclass(frozen=True)
class _Comparison:
    """The formula's value and that of R0 at one set of parameters, with each reading of R0."""

    model: Model
    printed: float
    truth: float
    readings: list[PeriodicGeneration]

    def has_value_of(self, reading: int) -> bool:
        with suppress(IndexError, NumericalError):
            return abs(self.readings[reading].value - self.printed) <= _SAME * self.printed
        return False

    @property
    def is_on_the_right_side(self) -> bool:
        return (self.printed - 1) * (self.truth - 1) > 0

    @property
    def is_on_the_wrong_side(self) -> bool:
        is_clear = min(abs(self.printed - 1), abs(self.truth - 1)) > _SAME
        return is_clear and not self.is_on_the_right_side

    @property
    def text(self) -> str:
        place = ", ".join(f"{name} = {x:.8g}" for name, x in self.model.parameters.items())
        return f"At {place} the formula gives {self.printed:.8g}, but R0 is {self.truth:.8g}."


def _in_step(model: Model) -> list[str]:
    """The parameters that keep a delay a whole number of periods, as many papers assume."""
    period = driving_period(model) or math.inf
    parameters = {symbol(name) for name in model.parameters}
    lags = (TIME - past.args[1] for past in sp.Tuple(*model.equations).atoms(Past))
    held = set()
    for lag in (lag for lag in lags if lag.free_symbols <= parameters):
        count = evaluate(lag, model.parameters) / period
        if round(count) and math.isclose(count, round(count)):
            held |= {name.name for name in lag.free_symbols}
            held |= {name for name in model.parameters if _sets_the_period(model, name)}
    return sorted(held)


def _sets_the_period(model: Model, name: str) -> bool:
    moved = model.with_parameters({name: model.parameters[name] * (1 - _SPREAD / math.pi)})
    return driving_period(moved) != driving_period(model)


def _models_about(model: Model, held: Collection[str]) -> Iterator[Model]:
    """The model, and others with smaller parameters, so that a share stays within 0 and 1."""
    yield model
    random = np.random.default_rng(0)
    for _ in range(_OTHER_PLACES):
        factors = random.uniform(1 - _SPREAD, 1, len(model.parameters))
        moved = zip(model.parameters.items(), factors, strict=True)
        yield model.with_parameters({k: x * factor for (k, x), factor in moved if k not in held})


def _about_the_threshold(formula: sp.Expr, model: Model, held: Collection[str]) -> list[Model]:
    """A model on each side of where the formula is 1, or none. They differ in one parameter.

    It is the one that has the least way to go, and that is lowered if any can be. None passes from
    below 1 to above it, since it may be a share.
    """
    values, excess = as_numbers(model.parameters), as_function(formula - 1)
    crossings = []
    for name in sorted({name.name for name in formula.free_symbols} - {*held}):
        own = model.parameters[name]
        for is_raised, factors in enumerate((1 / _FACTORS, _FACTORS)):
            grid = own * factors[(own * factors < 1) | (own > 1) | (factors <= 1)]
            with np.errstate(all="ignore"):
                signs = np.sign(excess(values | {name: grid}) + np.zeros(len(grid)))
            for k in np.flatnonzero(signs[:-1] * signs[1:] <= 0)[:1].tolist():
                crossings.append((is_raised, k, name, grid[k], grid[k + 1]))
    for _, _, name, *ends in sorted(crossings):

        def gap(value: float, name: str = name) -> float:
            return float(excess(values | {name: np.float64(value)}))

        root = scipy.optimize.brentq(gap, *ends, xtol=_SAME * _SAME * abs(ends[0]))
        if abs(gap(root)) < _SAME:  # or else it is a pole
            return [model.with_parameters({name: root * (1 + by)}) for by in (-_BESIDE, _BESIDE)]
    return []
