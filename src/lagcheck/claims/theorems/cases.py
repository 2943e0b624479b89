"""Many choices of parameters and histories at once. Each value is worked out when first needed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis import search
from lagcheck.analysis.conservation import conserved_totals
from lagcheck.analysis.levels import Level
from lagcheck.analysis.numeric import Array, as_function
from lagcheck.analysis.scales import Scales
from lagcheck.analysis.steady import SteadyField, history_state, moving_level_field
from lagcheck.claims.inequalities import Inequality
from lagcheck.errors import InputError, unknown
from lagcheck.model import Model
from lagcheck.model.document import Entry
from lagcheck.model.nodes import TIME, Past, symbol

EQUILIBRIA = "equilibria"
"""The name of the number of positive equilibria."""
WHICH = "_which"
_STARTS, _STARTS_TO_COUNT, _STARTS_TO_DENY = 4, 12, 48
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Range:
    """Even in the logarithm if `may_be_log` and both ends are positive."""

    lo: sp.Expr
    hi: sp.Expr
    may_be_log: bool
    text: str = ""


DEFAULT_LEVELS = Range(sp.Rational(1, 100), sp.Integer(100), True, "0.01 to 100")
"""Of a history, where the theorem gives none."""

_WAVE = {
    "swing": Range(sp.S.Zero, sp.Integer(2), False),
    "speed": Range(sp.Rational(1, 2), sp.Integer(5), True),
    "phase": Range(sp.S.Zero, sp.Integer(6), False),
}


@dataclass(frozen=True, eq=False)
class Space:
    """What a theorem ranges over. `formulas` gives names, and may give parameters and states.

    `seconds` has, for some names that come from Python, a second way to compute them.
    """

    model: Model
    ranges: dict[str, Range]
    formulas: dict[str, sp.Expr | Callable[..., Any]]
    levels: dict[str, Range]
    entry: Entry
    seconds: dict[str, Callable[..., Any]] = field(default_factory=dict)

    def functions_in(self, expression: sp.Expr) -> set[str]:
        """The names from Python on which an expression rests."""
        names: set[str] = set()
        for name in {s.name for s in expression.free_symbols} & set(self.formulas):
            formula = self.formulas[name]
            names |= self.functions_in(formula) if isinstance(formula, sp.Expr) else {name}
        return names

    @cached_property
    def histories(self) -> dict[str, Range]:
        """A history is level*exp(swing*sin(speed*t + phase)), or level where no past is read."""
        read = sp.Tuple(*self.model.equations, *self.model.initial).atoms(Past)
        waving = sorted({self.model.states[past.args[0]] for past in read})
        waves = {f"_{part}_{state}": span for state in waving for part, span in _WAVE.items()}
        return waves | {f"_level_{state}": span for state, span in self.levels.items()}

    @cached_property
    def axes(self) -> dict[str, Range]:
        return self.ranges | self.histories | {WHICH: Range(sp.S.Zero, sp.S.One, False)}

    @cached_property
    def waving_model(self) -> Model:
        """With its history's numbers as parameters, so that one compilation serves every case."""
        history = []
        for state in self.model.states:
            level, swing, speed, phase = (symbol(f"_{p}_{state}") for p in ("level", *_WAVE))
            wave = sp.exp(swing * sp.sin(speed * TIME + phase))
            history.append(level * wave if swing.name in self.histories else level)
        parameters = {**self.model.parameters, **dict.fromkeys(self.histories, 1.0)}
        return replace(self.model, parameters=parameters, history=tuple(history))

    @cached_property
    def ordinary_model(self) -> Model:
        """With parameters from inside their ranges, where a total is not conserved by chance."""
        shares = (0.4142 + 0.618 * np.arange(len(self.axes))) % 1
        case, model = Cases(self, 0.1 + 0.8 * shares[None]), self.model
        # A formula for a delay may rest on the equilibrium, which is not known yet.
        rests_on_states = (name for name in model.parameters if not self.is_plain(name))
        numbers = case.numbers(0, set(model.parameters) - set(rests_on_states))
        return model.with_parameters({k: v for k, v in numbers.items() if np.isfinite(v)})

    def is_plain(self, name: str, pending: tuple[str, ...] = ()) -> bool:
        """Whether a name follows from the ranges by formulas alone."""
        if name in (*self.model.states, EQUILIBRIA, *pending):
            return False
        if name in self.ranges:
            parts = [self.ranges[name].lo, self.ranges[name].hi]
        else:
            parts = [self.formulas.get(name, sp.S.Zero)]
        return all(
            isinstance(part, sp.Expr)
            and all(self.is_plain(s.name, (*pending, name)) for s in part.free_symbols)
            for part in parts
        )

    @cached_property
    def rates(self) -> SteadyField:
        """The steady field. Conserved totals have the values that the model's own history gives."""
        return moving_level_field(self.ordinary_model)

    @cached_property
    def level(self) -> Level | None:
        """The histories with those same totals. None if no total is conserved."""
        model = self.ordinary_model
        totals = [
            total
            for total in conserved_totals(model)
            if total.survives_impulses(model) and total.level(model) is not None
        ]
        free = [f"_level_{state}" for state, span in self.levels.items() if span == DEFAULT_LEVELS]
        if not (totals and free):
            return None
        family = replace(self.waving_model, parameters=model.parameters)
        return Level(model, family, totals, free)


class Cases:
    """`cases[name]` is an array, with a value for each case; NaN where there is none.

    A state's name stands for its value at the theorem's equilibrium. `unit` places each case in
    the unit cube, with a column for each of the space's axes; `known` values go before it.
    """

    def __init__(self, space: Space, unit: Array, known: Mapping[str, Any] | None = None) -> None:
        self.space, self.unit, self.known = space, unit, dict(known or {})
        self.rows = np.arange(len(unit))
        self.own_history: Model | None = None
        self._pending: list[str] = []

    @classmethod
    def given(cls, space: Space, values: Mapping[str, Any], count: int = 1) -> "Cases":
        return cls(space, np.full((count, len(space.axes)), 0.5), values)

    def __len__(self) -> int:
        return len(self.unit)

    def __getitem__(self, name: str) -> Array:
        return np.broadcast_to(self._get(name), len(self))

    def subset(self, rows: NDArray[Any]) -> "Cases":
        """`rows` of the result still counts in the cases that were made first."""
        part = Cases(self.space, self.unit[rows], search.select(self.known, rows))
        part.rows, part.own_history = self.rows[rows], self.own_history
        return part

    def value(self, expression: sp.Expr) -> Array:
        if not len(self):
            return np.empty(0)
        values = {s.name: self._get(s.name) for s in expression.free_symbols}
        with np.errstate(all="ignore"):
            return np.broadcast_to(as_function(expression)(values), len(self))

    def truth(self, inequality: Inequality) -> Array:
        """1 or 0; NaN where a side has no value, or rounding error would decide."""
        is_false, is_true = np.zeros(len(self), bool), np.ones(len(self), bool)
        for smaller, larger, may_equal in inequality.links:
            a, b = self.value(smaller), self.value(larger)
            with np.errstate(invalid="ignore"):
                blur = _ROUNDING * np.minimum(np.abs(a), np.abs(b))
                is_true &= b - a >= -blur if may_equal else b - a > blur
                is_false |= (a - b > blur) | ((a == b) & (not may_equal))
        return np.select([is_false, is_true], [0, 1], np.nan)

    def are_in_range(self) -> NDArray[np.bool_]:
        is_inside = np.ones(len(self), bool)
        for name, span in self.space.ranges.items():
            is_inside &= (self.value(span.lo) <= self[name]) & (self[name] <= self.value(span.hi))
        for name in self.space.model.parameters:
            is_inside &= np.isfinite(self[name])
        if (level := self.space.level) and len(self):
            sizes = np.column_stack([self[name] for name in level.names])
            is_inside &= level.holds(sizes, {name: self._get(name) for name in level.inputs}) > 0
        return is_inside

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: self._get(name) for name in self.space.model.parameters}

    @property
    def equilibrium(self) -> Array:
        return np.column_stack([self[state] for state in self.space.model.states])

    def model(self, row: int) -> Model:
        """The model with one case's parameters."""
        return self.space.model.with_parameters(self.numbers(row, self.space.model.parameters))

    def model_with_history(self, row: int) -> Model:
        if self.own_history:
            return self.own_history
        model = self.space.waving_model
        return replace(model, parameters=self.numbers(row, model.parameters))

    def numbers(self, row: int, names: Any) -> dict[str, float]:
        values = ((name, self._get(name)) for name in names)
        return {name: float(value[row] if np.ndim(value) else value) for name, value in values}

    def _get(self, name: str) -> Any:
        if name not in self.known:
            if name in self._pending:
                circle = " -> ".join([*self._pending[self._pending.index(name) :], name])
                raise self.space.entry.error(f"the theorem's names go in a circle: {circle}")
            self._pending.append(name)
            self.known[name] = self._work_out(name) if len(self) else np.empty(0)
            self._pending.pop()
        return self.known[name]

    def _work_out(self, name: str) -> Any:
        space, model = self.space, self.space.model
        if name.startswith("_level_") and space.level and name in space.level.names:
            return self._levelled(space.level)[name]
        if name in space.axes:
            return self._placed(name)
        if name in space.formulas:
            formula = space.formulas[name]
            if isinstance(formula, sp.Expr):
                return self.value(formula)
            with np.errstate(all="ignore"):
                return np.broadcast_to(np.asarray(formula(self), float), len(self))
        if name in model.parameters:
            return np.float64(model.parameters[name])
        if name in model.states or name == EQUILIBRIA:
            return self._find_equilibria(name == EQUILIBRIA)[name]
        raise InputError(unknown("name", name, [*model.parameters, *space.formulas]))

    def _levelled(self, level: Level) -> dict[str, Array]:
        """The histories' sizes, moved so that each conserved total has the model's own value."""
        sizes = np.column_stack([self._placed(name) for name in level.names])
        sizes = level.nearest(sizes, {name: self._get(name) for name in level.inputs})
        levelled = dict(zip(level.names, sizes.T, strict=True))
        self.known = levelled | self.known
        return levelled

    def _placed(self, name: str) -> Array:
        span, share = self.space.axes[name], self.unit[:, list(self.space.axes).index(name)]
        lo, hi = self.value(span.lo), self.value(span.hi)
        with np.errstate(all="ignore"):
            is_log = (lo > 0) & span.may_be_log
            return np.where(is_log, lo * (hi / lo) ** share, lo + (hi - lo) * share)

    def _find_equilibria(self, must_count: bool) -> dict[str, Array]:
        """The number of positive ones, and one of them; which one is an axis of the search."""
        model = self.space.model
        found = self._newton(_STARTS_TO_COUNT if must_count else _STARTS)
        is_empty = np.asarray(np.isnan(found).all(axis=(1, 2)))
        if must_count and is_empty.any():
            found[is_empty] = self.subset(is_empty)._newton(_STARTS_TO_DENY)[:, :_STARTS_TO_COUNT]
        count = np.isfinite(found[:, :, 0]).sum(axis=1)
        chosen = found[np.arange(len(self)), (self[WHICH] * count).astype(int)]
        states = dict(zip(model.states, chosen.T, strict=True))
        if model.states[0] not in self.space.formulas:
            self.known = states | self.known
        return states | {EQUILIBRIA: count.astype(float)}

    def _newton(self, tries: int) -> Array:
        """Shape (cases, tries, states): the distinct finds in order of size, and then NaN."""
        model, n = self.space.model, len(self.space.model.states)
        rates = self.space.rates
        names = {s.name for e in rates.equations for s in e.free_symbols} - set(model.states)
        parameters = {name: self._get(name) for name in sorted(names)}
        rows = np.repeat(np.arange(len(self)), tries)
        # Each case has starts of its own, and the same ones in whatever company it is.
        offsets, strides = np.random.default_rng(0).random((2, tries, n))
        shares = (offsets + 1000 * strides * self[WHICH][:, None, None]) % 1
        decades = np.resize([1, 1, 3, 3], tries)[:, None]
        hint = np.broadcast_to(history_state(model), (len(self), n))
        scales = Scales(*(part[rows] for part in rates.scales(parameters, hint)))
        starts = scales.typical * (10 ** (decades * (2 * shares - 1))).reshape(-1, n)
        found = search.newton(rates, starts, search.select(parameters, rows), True, scales)
        found = found.reshape(len(self), tries, n)
        for _ in range(2):
            found = np.take_along_axis(found, np.argsort(found.sum(axis=2))[:, :, None], axis=1)
            is_repeat = np.isclose(found[:, 1:], found[:, :-1], rtol=1e-6, atol=0).all(axis=2)
            found[:, 1:][is_repeat] = np.nan
        return found
