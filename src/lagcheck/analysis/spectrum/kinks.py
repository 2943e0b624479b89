"""The sides of an equilibrium that lies on a switch: abs, min, max, where or floor.

Each side is a smooth model. Only sides that a nearby solution can reach count, and sides with the
same linearisation are as good as one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, evaluate, values_at
from lagcheck.analysis.expressions.resting import looking_back
from lagcheck.analysis.expressions.switches import Switch, with_switches_set
from lagcheck.analysis.spectrum.linearise import DelayedSum, linearise, linearised, slope_sizes
from lagcheck.analysis.steady.equations import history_state, state_scales, steady_field
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import Where

_MOST_SWITCHES = 6
_SAME = 1e-9


class OnSwitch(UnsupportedModel):
    """The equilibrium has no one linearisation, since it lies on a switch."""


@dataclass(frozen=True, eq=False)
class Side:
    """`model` holds for small changes u that make every one of `bounds` positive.

    A bound is a linear function of u and its past: the sum of the entries of a DelayedSum.
    """

    model: Model
    system: DelayedSum
    bounds: list[DelayedSum]


def active_switches(model: Model, x: Array) -> list[Switch]:
    """Those that x lies on, to within rounding."""
    field = steady_field(model)
    gaps = field.gaps(x, model.parameters)
    return [switch for switch, gap in zip(field.switches, gaps, strict=True) if gap == 0]


def on_switch(model: Model, x: Array, trouble: str) -> OnSwitch:
    """The error for an equilibrium on a switch, with the line of the first equation to hold it."""
    node = active_switches(model, x)[0].node
    name = next(
        state
        for state, equation in zip(model.states, model.equations, strict=True)
        if looking_back(equation).has(node)
    )
    place = ", ".join(
        f"{state} = {value:.6g}" for state, value in zip(model.states, x, strict=True)
    )
    return OnSwitch(
        f"the equilibrium {place} lies on a switch in the equation of '{name}', {trouble}",
        model.file,
        model.written["equations"].mapping()[name].line,
    )


def smooth_model(model: Model, x: Array) -> Model:
    """A model whose linearisation at x holds on every side. Raises OnSwitch if there is none."""
    if not active_switches(model, x):
        return model
    first, *others = sides(model, x)
    if any(differences(first, other, x).any() for other in others):
        raise on_switch(model, x, "so it has no one set of characteristic roots")
    return first.model


def sides(model: Model, x: Array) -> list[Side]:
    """The sides of x that solutions can reach. Raises OnSwitch if the rates jump there."""
    switches = active_switches(model, x)
    arguments = list(dict.fromkeys(switch.argument for switch in switches))
    if len(arguments) > _MOST_SWITCHES:
        raise on_switch(model, x, "and on too many others to decide its stability")
    is_population = populations(model, x)
    values = values_at(model, x)
    found = []
    for signs in product((1, -1), repeat=len(arguments)):
        settings, gaps = {}, []
        for switch in switches:
            sign = signs[arguments.index(switch.argument)]
            if isinstance(switch.node, Where):
                settings[switch.node] = switch.node.args[1 if sign > 0 else 2]
            else:
                whole = round(evaluate(switch.resting, values))
                settings[switch.node] = sp.Integer(whole if sign > 0 else whole - 1)
            gaps.append(sign * (switch.resting if switch.is_distributed else switch.argument))
        bounds = [linearised((gap,), model, x) for gap in with_switches_set(gaps, settings)]
        if _can_be_reached(bounds, is_population, state_scales(model).of(x)):
            equations = with_switches_set([*map(looking_back, model.equations)], settings)
            side = replace(model, equations=equations)
            field = steady_field(side)
            rates, sizes = (f(x, model.parameters) for f in (field.residual, field.size))
            if not np.all(np.abs(rates) <= _SAME * sizes):
                raise on_switch(model, x, "where the rates jump, so no linearisation holds there")
            found.append(Side(side, linearise(side, x), bounds))
    if not found:
        raise on_switch(model, x, "and no side of it can be linearised")
    return found


def populations(model: Model, x: Array) -> NDArray[np.bool_]:
    """The states that are absent at x and cannot turn negative near it.

    Their history is not negative, and only they feed each other, with no loss through a delay.
    """
    system = linearise(model, x)
    is_population = (x == 0) & (history_state(model) >= 0)
    is_own = (system.rows == system.columns) & (system.lags == 0)
    if model.is_map:  # a step can take a state past zero
        is_own &= system.weights >= -1
    for _ in x:
        is_drain = ~is_own & ((system.weights < 0) | ~is_population[system.columns])
        is_population[system.rows[is_drain]] = False
    return np.asarray(is_population)


def differences(one: Side, other: Side, x: Array) -> NDArray[np.bool_]:
    """Where the two linearisations differ, with shape (n, n)."""
    noise = _SAME * (slope_sizes(one.model, x) + slope_sizes(other.model, x))
    responses = zip(*_responses([one.system, other.system]), strict=True)
    return np.asarray(np.any([np.abs(a - b) > noise for a, b in responses], axis=0))


def _responses(systems: list[DelayedSum]) -> Iterator[NDArray[np.inexact]]:
    """Each system's response to waves of a few frequencies, which tells its lags apart."""
    longest = max(system.lags.max(initial=0) for system in systems) or 1.0
    for system in systems:
        waves = np.exp(-1j * np.outer(system.lags / longest, [0, 1, 2.7]))
        yield system.gather(system.weights[:, None] * waves).transpose(2, 0, 1)


def _can_be_reached(
    bounds: list[DelayedSum], is_population: NDArray[np.bool_], sizes: Array
) -> bool:
    """False if a bound needs a negative population, or two bounds contradict each other."""
    bounds = [bound for bound in bounds if len(bound.weights)]
    if any(np.all(is_population[bound.columns] & (bound.weights < 0)) for bound in bounds):
        return False
    responses = [(response * sizes).ravel() for response in _responses(bounds)] if bounds else []
    units = [response / np.linalg.norm(response) for response in responses if response.any()]
    return not any(np.linalg.norm(a + b) < _SAME for a, b in combinations(units, 2))
