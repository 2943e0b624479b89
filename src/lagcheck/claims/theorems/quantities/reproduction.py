"""The basic reproduction number in each case."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.reproduction import NextGeneration, next_generation
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.space import Computed
from lagcheck.errors import InputError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven

_ACCURACY, _PERIODIC_ACCURACY = 1e-9, 1e-7


def reproduction_number(model: Model, infected: Sequence[str]) -> Computed:
    """By the next-generation method, at the free state that the claim's own parameters have."""
    if is_driven(model):
        return _periodic(model, infected)

    @cache  # a theorem is also read only to check its form
    def own() -> NextGeneration:
        return next_generation(model, infected)

    def afresh(case: Cases) -> float:
        try:
            return next_generation(case.model(0), infected).value
        except (NumericalError, UnsupportedModel):
            return np.nan

    return Computed(
        lambda cases: own().at(cases.parameters),
        afresh,
        accuracy=_ACCURACY,
        infected=tuple(infected),
    )


def _periodic(model: Model, infected: Sequence[str]) -> Computed:
    """With seasons or impulses, on the orbit free of infection, which each case solves for anew."""
    from lagcheck.analysis.reproduction.periodic import periodic_generations  # slow to load

    @cache
    def at(values: tuple[float, ...]) -> float:
        moved = model.with_parameters(dict(zip(model.parameters, values, strict=True)))
        return next(periodic_generations(moved, infected)).value

    def in_one(cases: Cases, row: int) -> float:
        try:
            return at(tuple(cases.numbers(row, model.parameters).values()))
        except (InputError, NumericalError, UnsupportedModel):
            return np.nan

    def in_each(cases: Cases) -> Array:
        at(tuple(model.parameters.values()))  # a model that has no R0 is refused, with the cause
        return np.array([in_one(cases, row) for row in range(len(cases))])

    return Computed(in_each, accuracy=_PERIODIC_ACCURACY, takes_runs=True)
