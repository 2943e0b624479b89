"""The steady equations as one parameter moves over a range."""

import numpy as np

from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import history_state, moving_level_field
from lagcheck.analysis.steady.scales import Scales
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.maps import step_parameters

OFF_ROUND = 0.4142
"""A share of a range that avoids round values, where a model's special points tend to lie."""


def require_range(model: Model, parameter: str, lo: float, hi: float) -> None:
    """Raise InputError unless the model has this parameter, and lo < hi are both finite.

    The lag of a map has no range, and raises UnsupportedModel.
    """
    model.require_parameter(parameter)
    if not -np.inf < lo < hi < np.inf:
        raise InputError(f"the range of '{parameter}' must rise, and is {lo:g} to {hi:g}")
    if model.is_map and parameter in step_parameters(model):
        raise UnsupportedModel(
            f"{parameter} counts the steps of a map, so it is whole and cannot be varied "
            "continuously; set it to each whole number in turn, or use the check `frequencies`",
            model.file,
        )


class BranchEquations:
    """The equations that a model's equilibria solve, for lo <= parameter <= hi.

    `totals` are conserved all through the range. Each has the value that the history gives it.
    `field` holds the rates, and then one equation for each total.
    """

    def __init__(self, model: Model, parameter: str, lo: float, hi: float) -> None:
        require_range(model, parameter, lo, hi)
        self.model, self.parameter, self.lo, self.hi = model, parameter, lo, hi
        ordinary = self.model_at(lo + OFF_ROUND * (hi - lo))
        self.field, self.totals = moving_level_field(ordinary), conserved_totals(ordinary)

    def model_at(self, value: float) -> Model:
        """The model with the parameter at this value."""
        return self.model.with_parameters({self.parameter: value})

    def values(self, value: float | Array) -> Values:
        """All the parameters by name, with the moving one at this value or array of values."""
        return {**self.model.parameters, self.parameter: value}

    def scales(self, value: float | Array) -> Scales:
        """The states' likely sizes at this value, or array of values."""
        return self.field.scales(self.values(value), history_state(self.model, self.values(value)))

    @property
    def own_value(self) -> float:
        """The model's own value of the parameter, or the nearest in the range."""
        return float(np.clip(self.model.parameters[self.parameter], self.lo, self.hi))

    def held_totals(self, value: float | None = None) -> dict[str, float]:
        """The totals as text, with their levels at this value of the parameter, or at its own."""
        model = self.model_at(self.own_value if value is None else value)
        return {total.text(model): total.value(model) for total in self.totals}

    def is_isolated(self, z: Array) -> bool:
        """False if other equilibria lie arbitrarily near z at the same value of the parameter."""
        return search.is_isolated(self.field, z[:-1], self.values(z[-1]), self.scales(z[-1]))
