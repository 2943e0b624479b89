"""The basic reproduction number in each case."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from lagcheck.analysis.reproduction import NextGeneration, next_generation
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.space import Computed
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import drivers, is_driven

_ACCURACY = 1e-9


def reproduction_number(model: Model, infected: Sequence[str]) -> Computed:
    """By the next-generation method, at the free state that the claim's own parameters have."""

    @cache  # a theorem is also read only to check its form
    def own() -> NextGeneration:
        if is_driven(model):
            raise UnsupportedModel(
                f"a search does not compute R0 for a model with {drivers(model)}; give the "
                "paper's formula for it, or use the check `r0` at one set of parameters",
                model.file,
            )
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
