"""What is to be optimised, and its lasting value at given parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.equilibria.stability import stabilities
from lagcheck.analysis.expressions.numeric import Array, Values, as_function, evaluate
from lagcheck.analysis.expressions.resting import at_rest
from lagcheck.analysis.optimisation.averages import mean_in_limit, value_at_end
from lagcheck.analysis.optimisation.balances import require_smooth_parameter
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.equations import (
    history_state,
    is_autonomous,
    moving_level_field,
    steady_field,
)
from lagcheck.errors import BlowUp, InputError, NotANumber, SolverError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME

OVER = ("time", "impulses", "equilibria")
_STARTS, _ITERATIONS = 32, 50
"""Of Newton's method, at each set of parameters."""
_SAME_DIGITS = 8
_FEW = 0.1

Kind = Literal["equilibrium", "cycle", "irregular", "run", "none", "undecided"]


@dataclass(frozen=True, eq=False)
class Goal:
    """Make `objective` greatest (`sign` 1) or least (-1), with the parameters in their `ranges`.

    With `until`, an expression in the parameters, the objective is taken at that time of a run.
    Otherwise it is taken in the long run, as `over` says:

    - "time": at the stable equilibrium, or as a mean over the stable orbit;
    - "impulses": on that orbit just before the periodic impulse, as a catch is;
    - "equilibria": at the positive equilibria, stable or not.
    """

    model: Model
    objective: sp.Expr
    ranges: Mapping[str, tuple[float, float]]
    sign: int = 1
    over: str = "time"
    until: sp.Expr | None = None

    def __post_init__(self) -> None:
        if not self.ranges:
            raise InputError("give a parameter to vary, with its range")
        for name, (lo, hi) in self.ranges.items():
            require_smooth_parameter(self.model, name)
            if not lo < hi:
                raise InputError(f"the range of '{name}' must rise, not go from {lo:g} to {hi:g}")
        if self.until is not None and self.over != "time":
            raise InputError("'over' is about the long run, so it cannot go with 'until'")
        if self.until is not None and not all(
            s.name in self.model.parameters for s in self.until.free_symbols
        ):
            raise InputError("'until' may use only numbers and parameters")
        if self.over == "impulses" and len(self.model.periodic_impulses) != 1:
            raise InputError("a value over the impulses needs a model with one periodic impulse")
        if self.over == "equilibria":
            steady_field(self.model)  # which refuses a model that has none

    @property
    def has_equilibria(self) -> bool:
        """Whether the objective can be read from equilibria, with no run."""
        may_fire = bool(self.model.threshold_impulses) and self.over != "equilibria"
        return self.until is None and is_autonomous(self.model) and not may_fire

    def place_of(self, parameters: Mapping[str, float]) -> Array:
        """The inverse of `parameters_at`, for one set of them."""
        return np.array([(parameters[k] - lo) / (hi - lo) for k, (lo, hi) in self.ranges.items()])

    def parameters_at(self, places: Array) -> dict[str, Array]:
        """The varied parameters at `places`, shape (..., k), which go from 0 to 1 in each range."""
        ranges = enumerate(self.ranges.items())
        return {
            name: lo * (1 - places[..., k]) + hi * places[..., k] for k, (name, (lo, hi)) in ranges
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """The objective's `value` at one `place` in the ranges, and the states `x`, or their means.

    The value is NaN if the `kind` is "none", where nothing lasts, or "undecided". `equilibria`,
    shape (count, n), are all that were found there. `may_cycle` says that a cycle may do better,
    and `is_neutral` that no equilibrium is stable but one is on the edge of it.
    """

    place: Array
    kind: Kind
    value: float = math.nan
    x: Array = field(default_factory=lambda: np.empty(0))
    reason: str = ""
    equilibria: Array = field(default_factory=lambda: np.empty((0, 0)))
    may_cycle: bool = False
    is_neutral: bool = False

    def merit(self, goal: Goal) -> float:
        """The greater, the better."""
        return goal.sign * self.value if math.isfinite(self.value) else -math.inf


def at_equilibria(goal: Goal, places: Array, seeds: Array | None = None) -> list[Outcome]:
    """At each of `places`, shape (m, k), the best stable equilibrium that has no negative state.

    Newton's method starts from `seeds`, shape (count, n), or else from all over the orthant.
    """
    model = goal.model
    parameters = {**model.parameters, **goal.parameters_at(places)}
    owners, x = _equilibria(model, parameters, len(places), seeds)
    own = search.select(parameters, owners)
    resting = at_rest(goal.objective, model.state_symbols)
    if TIME in resting.free_symbols:
        cause = "what is optimised depends on t, so it has no value at rest; give 'until'"
        raise UnsupportedModel(cause, model.file)
    with np.errstate(all="ignore"):
        values = as_function(resting)(steady_field(model).values(x, own)) + np.zeros(len(x))
    counts = (x > 0).all(axis=1)
    is_circled = is_neutral = np.zeros(len(x), bool)
    if goal.over != "equilibria" and len(x):
        stable = stabilities(model, x, own)
        counts, is_neutral = stable == 1, np.isnan(stable)
        jacobians = np.nan_to_num(steady_field(model).jacobian(x, own))
        is_circled = ~counts & (np.linalg.slogdet(-jacobians)[0] >= 0) & x.any(axis=1)  # no saddle
    merits = np.where(np.isfinite(values), goal.sign * values, -np.inf)

    def outcome(number: int) -> Outcome:
        here = owners == number
        found = Outcome(places[number], "none", equilibria=x[here])
        best = max(np.flatnonzero(here & counts), key=lambda row: merits[row], default=None)
        if best is None:
            neutral = bool(is_neutral[here].any())
            return replace(found, may_cycle=goal.over != "equilibria", is_neutral=neutral)
        may_cycle = bool(np.any(here & is_circled & (merits > merits[best])))
        kind: Kind = "equilibrium" if np.isfinite(values[best]) else "none"
        return replace(found, kind=kind, value=float(values[best]), x=x[best], may_cycle=may_cycle)

    return [outcome(number) for number in range(len(places))]


def off_thresholds(rests: list[Outcome]) -> list[Outcome]:
    """Without the few samples that fall exactly on a bifurcation, where a run takes very long."""
    clear = [rest for rest in rests if not rest.is_neutral]
    return clear if len(clear) >= (1 - _FEW) * len(rests) else rests


def _equilibria(
    model: Model, parameters: Values, count: int, seeds: Array | None
) -> tuple[NDArray[np.intp], Array]:
    """The equilibria for `count` sets of parameters, each once, and the set that each is of."""
    level, n = moving_level_field(model), len(model.states)
    history = np.broadcast_to(np.nan_to_num(np.abs(history_state(model, parameters))), (count, n))
    scales = level.scales(parameters, history)
    each = _STARTS if seeds is None else len(seeds)
    owners = np.repeat(np.arange(count), each)
    if seeds is None:
        owners = np.random.default_rng(0).permutation(owners)  # so that each meets every face
    scales = type(scales)(scales.typical[owners], scales.spread[owners])
    if seeds is None:
        starts = search.on_every_face(search.positive_starts(len(owners), scales))
        starts[np.unique(owners, return_index=True)[1]] = history
    else:
        starts = np.tile(seeds, (count, 1))
    own = search.select(parameters, owners)
    found = search.newton(level, starts, own, True, scales, _ITERATIONS)
    rows = np.flatnonzero(np.isfinite(found).all(axis=1))
    with np.errstate(divide="ignore"):
        keys = np.column_stack([owners[rows], np.log(found[rows]).round(_SAME_DIGITS)])
    rows = rows[np.unique(keys, axis=0, return_index=True)[1]]
    return owners[rows], found[rows]


def from_a_run(goal: Goal, place: Array) -> Outcome:
    """The outcome of the run from the model's own history."""
    changes = {name: float(value) for name, value in goal.parameters_at(place).items()}
    model = goal.model.with_parameters(changes)
    try:
        return (
            _in_the_long_run(goal, model, place)
            if goal.until is None
            else _at_end(goal, model, place)
        )
    except (BlowUp, NotANumber) as error:
        return Outcome(place, "none", reason=str(error).removeprefix(f"{model.file}: "))
    except SolverError as error:
        return Outcome(place, "undecided", reason=str(error).removeprefix(f"{model.file}: "))


def _at_end(goal: Goal, model: Model, place: Array) -> Outcome:
    until = evaluate(goal.until, model.parameters)
    if not until > model.start_time:
        return Outcome(place, "none", reason="the run ends before it starts")
    value, x = value_at_end(model, goal.objective, until)
    return Outcome(place, "run" if math.isfinite(value) else "none", value, x)


def _in_the_long_run(goal: Goal, model: Model, place: Array) -> Outcome:
    spacings = (evaluate(impulse.every, model.parameters) for impulse in model.periodic_impulses)
    if not all(spacing > 0 for spacing in spacings):
        return Outcome(place, "none", reason="no time passes between the impulses")
    limit = limit_of(model)
    if limit.kind == "undecided" and not isinstance(limit.error, BlowUp | NotANumber):
        return Outcome(place, "undecided", reason=limit.reason)
    if limit.ending and limit.ending.run.held_at_start:
        reason = "the run starts beyond a threshold; give a history on its near side"
        return Outcome(place, "undecided", reason=reason)
    if not limit.is_bounded:
        return Outcome(place, "none", reason=limit.reason)
    if np.any((limit.lo < 0) & ~limit.absent & (history_state(model) >= 0)):
        return Outcome(place, "none", reason="a state turns negative")
    resting = at_rest(goal.objective, model.state_symbols)
    if limit.kind == "equilibrium" and TIME not in resting.free_symbols:
        state = dict(zip(model.states, limit.hi, strict=True))
        value, x = evaluate(resting, {**model.parameters, **state}), limit.hi
    else:
        value, x = mean_in_limit(model, goal.objective, limit, goal.over == "impulses")
    if not math.isfinite(value):
        return Outcome(place, "none", reason="what is optimised has no value there")
    return Outcome(place, limit.kind, value, x)  # type: ignore[arg-type]


def better(goal: Goal, first: Outcome, second: Outcome) -> Outcome:
    """The better of two outcomes at one place; the second if neither has a value."""
    return first if first.merit(goal) > second.merit(goal) else second


def outcomes_at(goal: Goal, places: Array) -> list[Outcome]:
    """The best outcome at each of `places`, shape (m, k). A run is made where one may matter."""
    if not goal.has_equilibria:
        return [from_a_run(goal, place) for place in places]
    return [
        better(goal, rest, from_a_run(goal, rest.place)) if rest.may_cycle else rest
        for rest in at_equilibria(goal, places)
    ]


def outcomes_along(
    model: Model, objective: str, name: str, values: Array, over: str = "time"
) -> Array:
    """The lasting value of `objective` at these `values`, shape (m,), of the parameter `name`.

    It is NaN where nothing lasts. `over` is as for Goal.

    >>> from lagcheck.model import parse_model
    >>> model = parse_model("{equations: {x: x*(1 - x - E)}, parameters: {E: 0}, history: {x: 1}}")
    >>> outcomes_along(model, "E*x", "E", np.array([0.2, 0.5, 2])).round(9).tolist()
    [0.16, 0.25, 0.0]
    """
    goal = Goal(model, model.expression(objective), {name: (0.0, 1.0)}, over=over)
    return np.array([each.value for each in outcomes_at(goal, np.asarray(values, float)[:, None])])
