"""One step of a map, and its slopes by the present and the past, at many times at once."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, Values, as_joint_function, as_numbers
from lagcheck.analysis.expressions.resting import term_sizes
from lagcheck.analysis.steady.equations import from_above
from lagcheck.model import Model
from lagcheck.model.language.nodes import Past, symbol
from lagcheck.model.maps import map_lags

Mask = NDArray[np.bool_]
_Entries = Callable[[Values], list[Any]]


class _Rules:
    """A map's formulas, with a name for each value that they read."""

    def __init__(self, states: tuple[sp.Symbol, ...], rules: tuple[sp.Expr, ...]) -> None:
        self.pasts = list(sp.ordered(sp.Tuple(*rules).atoms(Past)))
        named = {past: symbol(f"_past{k}") for k, past in enumerate(self.pasts)}
        self.inputs = [*states, *named.values()]
        self.rules = [rule.xreplace(named) for rule in rules]
        self.values = as_joint_function(self.rules)

    @cached_property
    def sizes(self) -> _Entries:
        return as_joint_function(map(term_sizes, self.rules))

    @cached_property
    def slopes(self) -> _Entries:
        return as_joint_function(rule.diff(each) for rule in self.rules for each in self.inputs)


_rules = lru_cache(maxsize=64)(_Rules)


class Step:
    """The map x(t + 1) = F(inputs, t), at a model's parameters.

    There are q inputs: the n states now, and then each delayed state that the formulas read.

    Attributes:
        model: The map.
        states, lags: Shape (q,). Input k is the state `states[k]`, `lags[k]` steps back.

    >>> from lagcheck import parse_model
    >>> step = Step(parse_model("{next: {x: x*x(t - 2)}, history: {x: 1}}"))
    >>> step.lags.tolist(), step.slopes(np.array([[3.0, 5.0]]), np.zeros(1)).tolist()
    ([0, 2], [[[5.0, 3.0]]])
    """

    def __init__(self, model: Model) -> None:
        self.model, self._rules = model, _rules(model.state_symbols, model.next)
        pasts, n = self._rules.pasts, len(model.states)
        lags = map_lags(model) if pasts else {}
        self.states = np.array([*range(n), *(int(past.args[0]) for past in pasts)])
        self.lags = np.array([*[0] * n, *(lags[past] for past in pasts)])

    @property
    def longest_lag(self) -> int:
        return int(self.lags.max())

    def inputs(self, points: Array, rows: NDArray[np.intp]) -> Array:
        """The inputs, shape (m, q), at m rows of successive `points`, which wrap round."""
        return np.asarray(points[(rows[:, None] - self.lags) % len(points), self.states])

    def __call__(self, inputs: Array, times: Array) -> Array:
        """The states one step on, shape (m, n), from inputs (m, q) at times (m,)."""
        with np.errstate(all="ignore"):
            return self._table(self._rules.values, inputs, times)

    def sizes(self, inputs: Array, times: Array) -> Array:
        """The same with no term cancelling another: the scale of the rounding error."""
        with np.errstate(all="ignore"):
            return self._table(self._rules.sizes, inputs, times)

    def slopes(self, inputs: Array, times: Array) -> Array:
        """The slopes of F by its inputs, shape (m, n, q). At zero they are those from above."""
        with np.errstate(all="ignore"):
            slopes = from_above(lambda at: self._table(self._rules.slopes, at, times), inputs)
        return slopes.reshape(len(inputs), -1, len(self.states))

    def underflows(self, inputs: Array, times: Array) -> bool:
        """Whether a part of a formula is too small for floating point at these inputs."""
        try:
            with np.errstate(all="ignore", under="raise"):
                self._table(self._rules.values, inputs, times)
        except FloatingPointError:
            return True
        return False

    def growth(self, slopes: Array, among: Mask, sizes: Array) -> Array:
        """The logarithm of a small disturbance's size after each step, shape (m,).

        Args:
            slopes: Shape (m, n, q), at m successive steps of a run.
            among: Shape (n,). The states that are disturbed; the others stay undisturbed.
            sizes: Shape (n,). The unit in which each state's disturbance is measured.

        Returns:
            It is -inf from where the disturbance vanishes, and NaN from where a slope has no value.
        """
        is_counted = among[:, None] & among[self.states]
        slopes = np.where(is_counted, slopes * sizes[self.states] / sizes[:, None], 0.0)
        if among.sum() == 1 and not slopes[:, :, self.lags > 0].any():  # the slopes just multiply
            with np.errstate(all="ignore"):
                return np.cumsum(np.log(np.abs(slopes.sum(axis=(1, 2)))))
        shape = (self.longest_lag + 1, len(sizes))
        # Uneven shares, so that no symmetry of the model holds the disturbance.
        past = among * (1 + np.sin(np.arange(math.prod(shape)).reshape(shape)) / 2)
        places, factors = self.lags * len(sizes) + self.states, np.zeros(len(slopes))
        with np.errstate(all="ignore"):
            for k, slope in enumerate(slopes):
                newest = slope @ past.take(places)
                past[1:] = past[:-1]
                past[0] = newest
                factors[k] = size = np.abs(past).max()
                if size == 0:
                    break
                past /= size
            return np.cumsum(np.log(factors))

    def _table(self, function: _Entries, inputs: Array, times: Array) -> Array:
        names = (each.name for each in self._rules.inputs)
        values = as_numbers(self.model.parameters) | dict(zip(names, inputs.T, strict=True))
        entries = function(values | {"t": times})
        table = np.empty((len(inputs), len(entries)))
        for column, entry in enumerate(entries):
            table[:, column] = entry
        return table
