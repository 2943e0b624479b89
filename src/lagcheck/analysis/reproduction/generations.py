"""R0 as the spectral radius of the next-generation matrix F V^-1.

The method is that of P. van den Driessche and J. Watmough (2002), "Reproduction numbers and
sub-threshold endemic equilibria for compartmental models of disease transmission", Mathematical
Biosciences 180.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.reproduction.flows import NO_WAY_OUT, Flows, Split
from lagcheck.analysis.reproduction.free_states import FreeState, free_states
from lagcheck.analysis.steady.equations import steady_field
from lagcheck.errors import InputError, UnsupportedModel, unknown
from lagcheck.model import Model

_STEP = 1e-3
_OFFSETS, _STENCIL = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12
"""A central difference of the fourth order."""
_INDEX_DECIMALS = 10
_SINGULAR = 1e-13


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """R0 at one state free of infection, for one split into new infections and transitions."""

    free: FreeState
    flows: Flows
    split: Split
    weights: Array

    @property
    def model(self) -> Model:
        return self.free.model

    @property
    def matrices(self) -> tuple[Array, Array]:
        """F, the new infections, and V, the transitions, in the order of the infected states."""
        return self.flows.matrices(self.weights, self.split)

    @cached_property
    def value(self) -> float:
        """R0. It is NaN if the transitions alone would keep the infection alive."""
        return float(self.of_weights(self.weights[None])[0])

    def at(self, parameters: Values) -> Array:
        """R0 at m other values of the parameters, shape (m,). Each is a number or has shape (m,).

        It is NaN where the free state is lost, or where a gain has turned into a loss.
        """
        values = {**self.model.parameters, **parameters}
        return self.of_weights(self.flows.weights(self.free.at(values), values))

    def of_weights(self, weights: Array) -> Array:
        """R0 for each row of `weights`, shape (m, flows)."""
        is_valid = np.asarray(np.isfinite(weights).all(axis=1))
        weights = np.where(is_valid[:, None], weights, 0.0)
        is_valid &= (self.flows.signs_of(weights) * self.flows.signs >= 0).all(axis=1)
        new, transitions = self.flows.matrices(weights, self.split)
        gross, _ = self.flows.matrices(np.abs(weights), self.split)
        is_valid &= (new >= -_SINGULAR * gross).all(axis=(1, 2))
        # In units of each state's own stay, the test does not depend on how far apart rates are.
        exits = np.einsum("mii->mi", transitions)
        is_valid &= (exits > 0).all(axis=1)
        exits = np.where(is_valid[:, None], exits, 1.0)[:, None, :]
        new, transitions = new / exits, transitions / exits
        is_valid &= np.linalg.eigvals(transitions).real.min(axis=1) > _SINGULAR
        transitions[~is_valid] = np.eye(transitions.shape[1])
        radii = np.abs(np.linalg.eigvals(new @ np.linalg.inv(transitions))).max(axis=1)
        return np.where(is_valid, radii, np.nan)

    def indices(self) -> dict[str, float]:
        """The sensitivity index (p/R0) dR0/dp of each parameter p. The free state moves with p."""
        return sensitivity_indices(self.at, self.model.parameters)


def sensitivity_indices(
    function: Callable[[Values], Array], parameters: Mapping[str, float]
) -> dict[str, float]:
    """The slope of log(function) by the logarithm of each parameter, where it has one."""
    steps = np.kron(np.eye(len(parameters)), _STEP * _OFFSETS)
    moved = {k: v * np.exp(step) for (k, v), step in zip(parameters.items(), steps, strict=True)}
    if not moved:
        return {}
    with np.errstate(all="ignore"):
        slopes = np.log(function(moved)).reshape(-1, len(_OFFSETS)) @ _STENCIL / _STEP
    rounded = zip(parameters, slopes.round(_INDEX_DECIMALS) + 0.0, strict=True)
    return {name: float(slope) for name, slope in rounded if np.isfinite(slope)}


def next_generation(
    model: Model, infected: Sequence[str], near: Mapping[str, float] | None = None
) -> NextGeneration:
    """The basic reproduction number, with the usual split, at the usual state free of infection.

    `infected` names the states that carry the infection. `near` gives some states of the free
    equilibrium, if the model has several. Raises UnsupportedModel, with the reason, if no
    equilibrium is free of infection or the method does not apply there. Raises InputError if the
    infection also passes through a state that is not named.

    >>> from lagcheck.model import parse_model
    >>> model = parse_model('''
    ... equations: {S: 1 - S - beta*S*I, I: beta*S(t - 1)*I(t - 1) - 2*I}
    ... parameters: {beta: 3}
    ... history: {S: 1, I: 0.1}''')
    >>> generation = next_generation(model, ["I"])
    >>> round(generation.value, 9), generation.indices()
    (1.5, {'beta': 1.0})
    """
    return next(next_generations(model, infected, near))


def next_generations(
    model: Model, infected: Sequence[str], near: Mapping[str, float] | None = None
) -> Iterator[NextGeneration]:
    """Every reading of R0, with that of `next_generation` first: each free state and each split.

    At one free state, all the splits give values on the same side of 1.
    """
    require_infected(model, infected)
    first, *others = free_states(model, infected, near)
    _require_whole_cycle(first, infected)
    yield from _at_free_state(first, infected)
    for free in others:
        try:
            yield from _at_free_state(free, infected)
        except UnsupportedModel:  # as where there are no hosts either
            continue


def require_infected(model: Model, infected: Sequence[str]) -> None:
    """Raise InputError unless these are some of the model's states, each named once."""
    for name in infected:
        if name not in model.states:
            raise InputError(unknown("state", name, model.states))
    if not infected or len(set(infected)) < len(infected):
        raise InputError("name at least one infected state, and each only once")


def _require_whole_cycle(free: FreeState, infected: Sequence[str]) -> None:
    """Infections that pass through a state that is not listed would go uncounted."""
    model, absent = free.model, np.flatnonzero(free.x == 0)
    gains = steady_field(model).jacobian(free.x, model.parameters)[np.ix_(absent, absent)] > 0
    _, labels = scipy.sparse.csgraph.connected_components(gains, connection="strong")
    cycles = {model.states[k]: label for k, label in zip(absent, labels, strict=True)}
    of_infected = {cycles[name] for name in infected}
    missing = [k for k, label in cycles.items() if label in of_infected and k not in infected]
    if missing:
        raise InputError(
            f"the infection also passes through {', '.join(missing)}, so the infected states are "
            f"{', '.join(k for k in model.states if k in (*infected, *missing))}"
        )


def _at_free_state(free: FreeState, infected: Sequence[str]) -> Iterator[NextGeneration]:
    model = free.model
    flows = Flows(model, infected, free.x)
    weights = flows.weights(free.x, model.parameters)
    require_cooperation(flows, weights)
    readings = (NextGeneration(free, flows, split, weights) for split in flows.splits())
    valid = (reading for reading in readings if np.isfinite(reading.value))
    first = next(valid, None)
    if first is None:
        raise UnsupportedModel(NO_WAY_OUT, model.file)
    yield first
    yield from valid


def require_cooperation(flows: Flows, weights: Array) -> None:
    """R0 is a threshold only if, within a cycle of infection, no state holds another back."""
    _, opposite = flows.matrices(weights * np.abs(flows.signs), frozenset())
    _, cycles = scipy.sparse.csgraph.connected_components(opposite != 0, connection="strong")
    if flows.model.is_map and np.any(np.diag(opposite) > 1 + _SINGULAR):
        name = flows.infected[int(np.argmax(np.diag(opposite)))]
        raise UnsupportedModel(
            f"more than all of '{name}' leave it in one step, so the next-generation method does "
            "not apply",
            flows.model.file,
        )
    for row, column in np.argwhere(opposite > 0):
        if row != column and cycles[row] == cycles[column]:
            raise UnsupportedModel(
                f"'{flows.infected[column]}' lowers the rate of '{flows.infected[row]}' while both "
                "are rare, so the next-generation method does not apply",
                flows.model.file,
            )
