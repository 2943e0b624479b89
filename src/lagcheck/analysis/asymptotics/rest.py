"""Whether a run ends at an equilibrium.

The run only suggests one. Newton's method solves for it, and it is accepted if it attracts the
run: the run is where the linearisation holds, is closing in, and can move in no unstable
direction. A trough between two epidemics looks like rest too, but the disease can invade there.
"""

from dataclasses import replace

import numpy as np

from lagcheck.analysis.asymptotics.ending import GONE, Ending, Mask
from lagcheck.analysis.asymptotics.thresholds import keeps_firing, stays_clear, with_final_totals
from lagcheck.analysis.equilibria.equilibrium import Equilibrium, find_equilibria
from lagcheck.analysis.equilibria.stability import stabilities
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.equations import SteadyField, level_field
from lagcheck.analysis.steady.scales import Scales
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol

_NEAR, _ARRIVED, _UNMOVED = 0.05, 1e-6, 1e-12
"""Distances from the equilibrium, as shares of each state's value there."""
_CLOSING = 0.7
"""The most that a distance may keep of itself, from the ending's first third to its last."""
_LINEAR, _ITERATIONS = 0.03, 12


def attracting_equilibrium(ending: Ending) -> Equilibrium | None:
    """The equilibrium that the run tends to, if it is seen to tend to one."""
    if keeps_firing(ending):
        return None
    levelled = with_final_totals(ending)
    model = levelled or ending.run.model
    x = _suggested(model, ending)
    if x is None:
        return None
    early, late = np.abs(ending.states[[0, 2]] - x).max(axis=1)
    sizes = np.where(x == 0, ending.largest, np.abs(x))
    is_still = np.where(x == 0, (late == 0) | ending.is_noise, late <= _ARRIVED * sizes)
    if np.any((x != 0) & (late > _NEAR * sizes)):
        return None
    # A total over the past has its last value in a constant history only once the run is still.
    if not stays_clear(ending, x, bool(is_still.all())) or (levelled and not is_still.all()):
        return None
    is_linear = _is_linear(level_field(model), model, x, ending)
    if not (is_linear and np.all(is_still | (late <= _CLOSING * early))):
        return Equilibrium(model, x) if ending.is_last and _creeps_to(model, x, ending) else None
    stable = _is_stable(model, x, ending)
    if stable is None:  # as on a line of equilibria, where a closed epidemic ends
        stable = bool(np.all(late <= np.where(x == 0, GONE, _ARRIVED) * sizes))
    has_never_moved = np.all(np.abs(ending.run(ending.run.mesh[:999]) - x) <= _UNMOVED * np.abs(x))
    return Equilibrium(model, x) if stable or (has_never_moved and is_still.all()) else None


def _suggested(model: Model, ending: Ending) -> Array | None:
    """The equilibrium near the run's end, without the states that are falling."""
    last = ending.states[2]
    early, late = np.abs(ending.states[[0, 2]]).max(axis=1)
    is_falling = (late <= (0.95 if ending.is_last else _CLOSING) * early) | ending.is_noise
    if np.any(~is_falling & (np.ptp(last, axis=0) > 2 * _NEAR * late)):
        return None
    guess = np.where(is_falling, 0.0, last.mean(axis=0))
    sizes = np.where(is_falling, np.where(ending.largest > 0, ending.largest, 1.0), late)
    scales = Scales(sizes, np.zeros(1))
    field = level_field(model)
    [x] = search.newton(field, guess[None], model.parameters, False, scales, _ITERATIONS)
    if np.isnan(x).any() and ending.is_zero.any() and guess.min() >= 0:  # as sqrt(x) has no slope
        [x] = search.newton(field, guess[None], model.parameters, True, scales, _ITERATIONS)
    if field.constraints:  # a total's rounding error must not bring an absent state back
        x[(guess == 0) & (np.abs(x) < 1e-13 * sizes)] = 0
    return x if np.isfinite(x).all() else None


def _is_linear(field: SteadyField, model: Model, x: Array, ending: Ending) -> bool:
    """Whether the linearisation at x gives the rates along the run's last third."""
    points, n = ending.states[2, :: len(ending.states[2]) // 16], len(x)
    offsets = np.where(ending.is_noise, 0.0, points - x)
    with np.errstate(all="ignore"):
        terms = field.jacobian(x, model.parameters)[:n] * offsets[:, None, :]
        terms = np.where(offsets[:, None, :] == 0, 0.0, terms)
        miss = np.abs(field.residual(x + offsets, model.parameters)[:, :n] - terms.sum(axis=2))
        rounding = 1e-10 * field.size(x + offsets, model.parameters)[:, :n] + 1e-280
        return bool(np.all(miss <= _LINEAR * np.abs(terms).sum(axis=2).max(axis=0) + rounding))


def _is_stable(model: Model, x: Array, ending: Ending) -> bool | None:
    """In the directions that the run can move in; None if the linearisation cannot tell."""
    model = _without(model, ending.is_frozen, ending.run.until - ending.run.start)
    try:
        [stable] = stabilities(model, x[None], model.parameters)
        return Equilibrium(model, x).verdict.stable if np.isnan(stable) else bool(stable)
    except (NumericalError, UnsupportedModel):
        return None


def _without(model: Model, frozen: Mask, span: float) -> Model:
    """The model in which these states only decay, so that they cannot invade."""
    if not frozen.any():
        return model
    rates = zip(frozen, model.state_symbols, model.equations, strict=True)
    equations = tuple(-symbol("_decay") * state if gone else rate for gone, state, rate in rates)
    return replace(model, equations=equations, parameters={**model.parameters, "_decay": 10 / span})


def _creeps_to(model: Model, x: Array, ending: Ending) -> bool:
    """Whether the run nears x like a power of t, as it does exactly at a bifurcation."""
    distances = np.abs(ending.states - x).max(axis=1)
    sizes = np.where(x == 0, ending.largest, np.abs(x))
    is_closing = (np.diff(distances, axis=0) < 0).all(axis=0) | (distances[2] <= _ARRIVED * sizes)
    if not np.all(is_closing & (distances[2] <= 1e-3 * sizes)):
        return False
    between = [
        other
        for other in find_equilibria(model)
        if np.all(np.abs(other.x - x) <= 2 * distances[2]) and not np.allclose(other.x, x, 1e-5, 0)
    ]
    return not between and _is_stable(model, x, ending) is not False
