"""Many choices of parameters and histories at once. Each value is worked out when first needed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from lagcheck.analysis.expressions.numeric import Array, as_function, names_in
from lagcheck.analysis.expressions.resting import term_sizes
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.equations import history_state, steady_field
from lagcheck.analysis.steady.levels import Level
from lagcheck.analysis.steady.scales import Scales, model_scales
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.theorems import histories
from lagcheck.claims.theorems.equilibria import STARTS_ON_A_FACE, from_many_starts
from lagcheck.claims.theorems.space import EQUILIBRIA as EQUILIBRIA
from lagcheck.claims.theorems.space import WHICH
from lagcheck.claims.theorems.space import Space as Space
from lagcheck.errors import InputError, unknown
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol

INSET = 1e-3
"""No case lies nearer the end of a range, as a share of it: a paper's ranges are mostly open."""
_STARTS, _STARTS_TO_COUNT, _STARTS_TO_RECOUNT = 4, 12, 48
_ROUNDING, _AT_REST = 1e-11, 1e-6
_BOUNDS = ("_floor_", "_ceiling_", "_room_", "_pace")


class Cases:
    """A batch of cases of a theorem. A case is one choice of the parameters and the history.

    `cases[name]` is an array of shape (cases,), with NaN where the name has no value. The name may
    be a parameter, a name under `let`, or a state, which stands for its value at the theorem's
    equilibrium. A function under `let` is given such a batch, and returns such an array.

    Args:
        space: What the theorem ranges over.
        unit: Shape (cases, axes). Each row places a case in the unit cube, with a column for each
            of `space.axes`: 0 is the low end of a range, and 1 the high end.
        known: Values for some names, as numbers or arrays. They go before those from `unit`.

    Raises:
        InputError: On asking for an unknown name, or for one that is defined through itself.

    Example:
        >>> import sympy as sp
        >>> from lagcheck.claims.theorems.space import Range
        >>> from lagcheck.model import parse_model
        >>> model = parse_model("{equations: {x: x*(K - x)}, parameters: {K: 2}, history: {x: 1}}")
        >>> ranges = {"K": Range(sp.Integer(1), sp.Integer(100), may_be_log=True)}
        >>> space = Space(model, ranges, {}, {}, model.written["equations"])
        >>> cases = Cases.given(space, {"K": np.array([3.0, 50.0])}, count=2)
        >>> cases["x"].round(6).tolist()
        [3.0, 50.0]
    """

    def __init__(self, space: Space, unit: Array, known: Mapping[str, Any] | None = None) -> None:
        self.space, self.unit, self.known = space, unit, dict(known or {})
        self.rows = np.arange(len(unit))
        self.own_history: Model | None = None
        self._pending: list[str] = []

    @classmethod
    def given(cls, space: Space, values: Mapping[str, Any], count: int = 1) -> "Cases":
        """`count` cases with these values. Any other axis is at the middle of its range."""
        return cls(space, np.full((count, len(space.axes)), 0.5), values)

    def __len__(self) -> int:
        return len(self.unit)

    def __getitem__(self, name: str) -> Array:
        return np.broadcast_to(self._get(name), len(self))

    def subset(self, rows: ArrayLike) -> "Cases":
        """The cases at these indices, or under this mask. Its `rows` index the first batch."""
        rows = np.asarray(rows)
        part = Cases(self.space, self.unit[rows], search.select(self.known, rows))
        part.rows, part.own_history = self.rows[rows], self.own_history
        return part

    def first(self, count: int) -> "Cases":
        return self.subset(np.arange(min(count, len(self))))

    def one_by_one(self) -> Iterator["Cases"]:
        """Each case alone, for a run. Their histories are worked out together, which is quicker."""
        for name in self.space.waving_model.parameters:
            self._get(name)
        return (self.subset([row]) for row in range(len(self)))

    def with_known(self, values: Mapping[str, Any]) -> "Cases":
        """The same cases with these values, such as the states of another equilibrium."""
        changed = Cases(self.space, self.unit, {**self.known, **values})
        changed.rows, changed.own_history = self.rows, self.own_history
        return changed

    def at_parameters(self, changes: Mapping[str, Array], follows: bool = False) -> "Cases":
        """The same cases with other values of these parameters, and every name worked out anew.

        The other parameters are held, but for one that the theorem sets equal to a changed one.
        With `follows`, each case keeps to its own equilibrium, by Newton's method from the old.
        """
        space, values = self.space, {WHICH: self[WHICH], **changes}
        for name in space.model.parameters.keys() - changes.keys():
            twins = [key for key in changes if space.formulas.get(name) == symbol(key)]
            values[name] = changes[twins[0]] if twins else self._get(name)
        moved = Cases(space, self.unit, values)
        if follows and len(self):
            x = self.equilibrium
            exists = np.isfinite(x).all(axis=1)
            if (some := moved.subset(exists)).rows.size:
                found = search.newton(
                    space.rates, x[exists], some._steady_inputs(), True, some.scales
                )
                if (is_lost := np.asarray(np.isnan(found).any(axis=1))).any():
                    found[is_lost] = some.subset(is_lost).equilibrium
                x[exists] = found
            moved.known |= dict(zip(space.model.states, x.T, strict=True))
        return moved

    def by_second_methods(self, expression: sp.Expr) -> "Cases":
        """This one case, with each quantity in the expression from its second method, if any."""
        space = self.space
        seconds = {name: space.computed[name].second for name in space.functions_in(expression)}
        again = {name: np.float64(second(self)) for name, second in seconds.items() if second}
        kept = {k: v for k, v in self.known.items() if k not in space.formulas}
        return Cases(space, self.unit, kept | self.parameters | again)

    def resting_at(self, x: Array) -> "Cases":
        """The same cases with constant histories, as near x, shape (cases, n), as they may be."""
        space, levels = self.space, {}
        for state in space.free_states:
            level = x[:, space.model.states.index(state)]
            if span := space.levels.get(state):
                lo, hi = self.value(span.lo), self.value(span.hi)
                lo_in, hi_in = (INSET * np.minimum(hi - lo, np.abs(end)) for end in (lo, hi))
                level = level.clip(lo + lo_in, hi - hi_in)
            levels[f"_level_{state}"] = level
        still = {name: np.zeros(len(self)) for name in space.histories if name.startswith("_swing")}
        moved = self.with_known(still | levels)
        if space.level:
            sizes = np.column_stack([levels[name] for name in space.level.names])
            moved.known |= moved._levelled(space.level, sizes)
        return moved

    def shares(self, names: Iterable[str]) -> Array:
        """Where the values of these axes lie in their ranges, from 0 to 1; shape (cases, names)."""
        columns = []
        for name in names:
            span, value = self.space.axes[name], self[name]
            lo, hi = self.value(span.lo), self.value(span.hi)
            with np.errstate(all="ignore"):
                in_logs = np.log(value / lo) / np.log(hi / lo)
                columns.append(
                    np.where((lo > 0) & span.may_be_log, in_logs, (value - lo) / (hi - lo))
                )
        return np.column_stack(columns)

    def value(self, expression: sp.Expr) -> Array:
        """The expression's value in each case, with shape (cases,); NaN where it has none."""
        if not len(self):
            return np.empty(0)
        values = {name: self._get(name) for name in names_in(expression)}
        with np.errstate(all="ignore"):
            return np.broadcast_to(as_function(expression)(values), len(self))

    def table(self, expressions: Sequence[sp.Expr]) -> Array:
        """Their values, with shape (cases, expressions)."""
        return np.reshape([self.value(e) for e in expressions], (len(expressions), len(self))).T

    def truth(self, inequality: Inequality) -> Array:
        """1 where it holds and 0 where it fails; NaN with no value, or if rounding would decide."""
        is_false, is_true = np.zeros(len(self), bool), np.ones(len(self), bool)
        equalities = [{*pair} for pair in inequality.equalities]
        for smaller, larger, may_equal in inequality.links:
            a, b = self.value(smaller), self.value(larger)
            with np.errstate(invalid="ignore"):
                blur = _ROUNDING * np.minimum(np.abs(a), np.abs(b))
                if {smaller, larger} in equalities:  # a side may be 0, and its terms large
                    gap = self.space.written_out(smaller - larger)
                    blur = _ROUNDING * self.value(term_sizes(gap))
                    blur = np.where(np.isfinite(blur), blur, np.nan)
                is_true &= b - a >= -blur if may_equal else b - a > blur
                is_false |= (a - b > blur) | ((a == b) & (not may_equal))
        return np.select([is_false, is_true], [0, 1], np.nan)

    def are_in_range(self) -> NDArray[np.bool_]:
        """Whether each case's parameters are finite, and lie in the theorem's ranges."""
        is_inside = np.ones(len(self), bool)
        for name, span in self.space.ranges.items():
            is_inside &= (self.value(span.lo) <= self[name]) & (self[name] <= self.value(span.hi))
        for name in self.space.model.parameters:
            is_inside &= np.isfinite(self[name])
        for name in self.space.whole:
            is_inside &= self[name] == self[name].round()
        for limit in self.space.limits:
            is_inside &= self.truth(limit) == 1
        return is_inside

    def are_at_rest(self) -> NDArray[np.bool_]:
        """Whether what each case has for its states is an equilibrium."""
        field, x = steady_field(self.space.model), self.equilibrium
        names = {name for e in field.equations for name in names_in(e)}
        inputs = {name: self._get(name) for name in names - {*self.space.model.states}}
        residual, size = (f(x, inputs) for f in (field.residual, field.size))
        return np.asarray((np.abs(residual) <= _AT_REST * size).all(axis=1))

    @property
    def scales(self) -> Scales:
        """The likely size of each state in each case."""
        if "_typical" not in self.known:
            space, model = self.space, self.space.model
            hint = np.broadcast_to(history_state(model), (len(self), len(model.states)))
            if space.has_equilibria:
                found = space.rates.scales(self._steady_inputs(), hint)
            else:
                found = model_scales(model, self.parameters, hint)
            self.known["_typical"], self.known["_spread"] = found
        return Scales(self.known["_typical"], self.known["_spread"])

    @property
    def parameters(self) -> dict[str, Any]:
        """Each of the model's parameters: an array, or one number if the cases share it."""
        return {name: self._get(name) for name in self.space.model.parameters}

    @property
    def equilibrium(self) -> Array:
        """The theorem's equilibrium, with shape (cases, states); NaN where there is none."""
        return np.column_stack([self[state] for state in self.space.model.states])

    def model(self, row: int) -> Model:
        """The model with one case's parameters."""
        return self.space.model.with_parameters(self.numbers(row, self.space.model.parameters))

    def model_with_history(self, row: int) -> Model:
        """The model with one case's parameters and history, ready to be simulated."""
        if self.own_history:
            return self.own_history
        model = self.space.waving_model
        return replace(model, parameters=self.numbers(row, model.parameters))

    def numbers(self, row: int, names: Any) -> dict[str, float]:
        """The values of these names in one case."""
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
            sizes = np.column_stack([self._placed(each) for each in space.level.names])
            self.known = self._levelled(space.level, sizes) | self.known
            return self.known[name]
        if name.startswith(_BOUNDS):
            return histories.bound_of_history(self, name)
        if name in space.axes:
            return self._placed(name)
        if name in space.formulas:
            formula = space.formulas[name]
            if isinstance(formula, sp.Expr):
                return self.value(formula)
            with np.errstate(all="ignore"):
                return np.broadcast_to(np.asarray(formula.of(self), float), len(self))
        if name in model.parameters:
            return np.float64(model.parameters[name])
        if name in model.states or name == EQUILIBRIA:
            return self._find_equilibria(name == EQUILIBRIA)[name]
        raise InputError(unknown("name", name, [*model.parameters, *space.formulas]))

    def _levelled(self, level: Level, sizes: Array) -> dict[str, Array]:
        """The histories' sizes, moved so that each conserved total has the model's own value."""
        sizes = level.nearest(sizes, {name: self._get(name) for name in level.inputs})
        return dict(zip(level.names, sizes.T, strict=True))

    def _placed(self, name: str) -> Array:
        span, share = self.space.axes[name], self.unit[:, list(self.space.axes).index(name)]
        return self.space.placed(name, share, self.value(span.lo), self.value(span.hi))

    def _find_equilibria(self, must_count: bool) -> dict[str, Array]:
        """The number of positive ones, and one of them; which one is an axis of the search."""
        model = self.space.model
        found = self._newton(_STARTS_TO_COUNT) if must_count else self._positive()
        # With none, or with several, one is likelier to have been missed.
        is_unusual = np.isfinite(found[:, :, 0]).sum(axis=1) != 1
        if must_count and is_unusual.any():
            again = self.subset(is_unusual)._newton(_STARTS_TO_RECOUNT)[:, :_STARTS_TO_COUNT]
            counts = [np.isfinite(each[:, :, 0]).sum(axis=1) for each in (again, found[is_unusual])]
            is_more = (counts[0] > counts[1])[:, None, None]
            found[is_unusual] = np.where(is_more, again, found[is_unusual])
        elif (is_empty := np.isnan(found[:, 0, 0])).any():  # a few starts can all slide to a face
            found = found.copy()
            found[is_empty] = self.subset(is_empty)._newton(_STARTS_TO_COUNT)[:, :_STARTS]
        count = np.isfinite(found[:, :, 0]).sum(axis=1)
        chosen = found[np.arange(len(self)), (self[WHICH] * count).astype(int)]
        states = dict(zip(model.states, chosen.T, strict=True))
        if model.states[0] not in self.space.formulas:
            self.known = states | self.known
        return states | {EQUILIBRIA: count.astype(float)}

    def equilibria_on(self, faces: Array | None = None) -> Array:
        """Shape (cases, k, n): the positive equilibria that a quick search finds, and NaN.

        After them come some on each of these faces: rows with 0 for an absent state, and else 1.
        """
        found = [self._positive()]
        if faces is not None and len(faces):
            found.append(self._newton(len(faces) * STARTS_ON_A_FACE, faces))
        if self.space.model.states[0] in self.space.formulas:
            stated = self.equilibrium[:, None]
            is_real = search.is_equilibrium(self.space.rates, stated[:, 0], self._steady_inputs())
            found.append(
                np.where(
                    (is_real[:, None, None] & (stated >= 0).all(2, keepdims=True)), stated, np.nan
                )
            )
        return np.concatenate(found, axis=1)

    def _positive(self) -> Array:
        if "_positive" not in self.known:
            self.known["_positive"] = self._newton(_STARTS)
        return np.asarray(self.known["_positive"])

    def _steady_inputs(self) -> dict[str, Any]:
        """The parameters that an equilibrium depends on. A delay may itself depend on one."""
        names = {name for e in self.space.rates.equations for name in names_in(e)}
        inputs = {name: self._get(name) for name in sorted(names - set(self.space.model.states))}
        # They are kept with the cases, and so are the integrals among them.
        inputs |= {k: value for k, value in self.known.items() if k.startswith("_integral")}
        self.known |= (inputs := dict(self.space.rates.with_integrals(inputs)))
        return inputs

    def _newton(self, tries: int, faces: Array | None = None) -> Array:
        """Shape (cases, tries, states): the distinct finds in order of size, and then NaN."""
        inputs = self._steady_inputs()
        return from_many_starts(self.space.rates, self.scales, inputs, self[WHICH], tries, faces)
