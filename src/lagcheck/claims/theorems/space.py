"""What a theorem ranges over: its parameters, the names that it defines, and its histories."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import SteadyField, is_autonomous, moving_level_field
from lagcheck.analysis.steady.levels import Level
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.documents.entries import Entry
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, symbol
from lagcheck.model.maps import step_parameters

EQUILIBRIA = "equilibria"
"""The name of the number of positive equilibria."""
WHICH = "_which"
"""The axis that picks one of several positive equilibria."""
_FIRST_SHARE, _GOLDEN_STEP = 0.4142, 0.618
"""They give shares of the ranges that stand in no simple ratio to each other."""


@dataclass(frozen=True)
class Range:
    """Even in the logarithm if `may_be_log` and both ends are positive."""

    lo: sp.Expr
    hi: sp.Expr
    may_be_log: bool
    text: str = ""

    def at(self, share: Array, lo: Array, hi: Array) -> Array:
        """The value this share of the way through the range, given the values of its ends."""
        with np.errstate(all="ignore"):
            is_log = (lo > 0) & self.may_be_log
            return np.where(is_log, lo * (hi / lo) ** share, lo + (hi - lo) * share)


@dataclass(frozen=True)
class Computed:
    """A quantity that has no formula.

    Attributes:
        of: Takes a batch of `Cases`, and gives an array with a value, or NaN, for each.
        second: Takes a batch of one case, and finds its value by another method.
        inputs: The expressions on which it is known to rest.
        accuracy: A bound on its relative error.
        size: Takes a batch, and gives what the value is a share of in a margin.
        infected: The infected states, if it is their basic reproduction number.
        takes_runs: Whether each value takes a simulation, so that a search must be sparing.
    """

    of: Callable[[Any], Any]
    second: Callable[[Any], float] | None = None
    inputs: tuple[sp.Expr, ...] = ()
    accuracy: float = 1e-10
    size: Callable[[Any], Array] | None = None
    infected: tuple[str, ...] = ()
    takes_runs: bool = False


@dataclass(frozen=True, eq=False)
class Space:
    """`formulas` gives names, and may give parameters and states.

    A state's history stays within its range in `levels`, or is the formula in `ties` of the other
    states' histories, or else follows the model's scale. Together the histories meet the
    `constraints`. `limits` keep in range the parameters that follow from a hypothesis.
    """

    model: Model
    ranges: dict[str, Range]
    formulas: dict[str, sp.Expr | Computed]
    levels: dict[str, Range]
    entry: Entry
    ties: dict[str, sp.Expr] = field(default_factory=dict)
    constraints: list[Inequality] = field(default_factory=list)
    limits: list[Inequality] = field(default_factory=list)

    @cached_property
    def computed(self) -> dict[str, Computed]:
        return {name: each for name, each in self.formulas.items() if isinstance(each, Computed)}

    def written_out(self, expression: sp.Expr) -> sp.Expr:
        """With the theorem's names replaced by their formulas, so that their terms show."""
        formulas = {symbol(k): f for k, f in self.formulas.items() if isinstance(f, sp.Expr)}
        for _ in formulas:
            if not expression.free_symbols & formulas.keys():
                break
            expression = expression.xreplace(formulas)
        return expression

    def rests_on(self, expression: sp.Expr, pending: frozenset[str] = frozenset()) -> set[str]:
        """The names in an expression, with those in their formulas and ranges, and so on."""
        names = {s.name for s in expression.free_symbols} - pending
        for name in set(names):
            span, formula = self.ranges.get(name), self.formulas.get(name)
            parts = sp.Tuple(span.lo, span.hi) if span else formula
            if isinstance(parts, Computed):
                parts = sp.Tuple(*parts.inputs)
            if isinstance(parts, sp.Basic):
                names |= self.rests_on(parts, pending | {name})
        return names

    def functions_in(self, expression: sp.Expr) -> set[str]:
        """The names with no formula on which an expression rests."""
        return self.rests_on(expression) & set(self.computed)

    def needs_equilibrium(self, expression: sp.Expr) -> bool:
        """Whether it rests on a state of the positive equilibrium, which no formula gives."""
        return bool(self.rests_on(expression) & set(self.model.states) - set(self.formulas))

    @cached_property
    def whole(self) -> set[str]:
        """The parameters that count the steps of a map, and take whole values only."""
        return step_parameters(self.model) if self.model.is_map else set()

    def placed(self, name: str, share: Array, lo: Array, hi: Array) -> Array:
        """The value this share of the way through an axis, given the values of its ends."""
        if name not in self.whole:
            return self.axes[name].at(share, lo, hi)
        return np.asarray(self.axes[name].at(share, lo, hi).round().clip(np.ceil(lo), np.floor(hi)))

    @cached_property
    def free_states(self) -> list[str]:
        return [state for state in self.model.states if state not in self.ties]

    @cached_property
    def histories(self) -> dict[str, Range]:
        """A history is level*exp(swing*sin(speed*t + phase)), or level where no past is read.

        histories.py works out the names in these ranges.
        """
        read = sp.Tuple(*self.model.equations, *self.model.initial).atoms(Past)
        waving = sorted({self.model.states[past.args[0]] for past in read} - set(self.ties))
        axes = {}
        for state in waving:
            axes[f"_swing_{state}"] = Range(sp.S.Zero, symbol(f"_room_{state}"), False)
            axes[f"_speed_{state}"] = Range(symbol("_pace"), 10 * symbol("_pace"), True)
            axes[f"_phase_{state}"] = Range(sp.S.Zero, sp.Integer(6), False)
        for state in self.free_states:
            own = Range(symbol(f"_floor_{state}"), symbol(f"_ceiling_{state}"), True)
            axes[f"_level_{state}"] = self.levels.get(state, own)
        return axes

    @cached_property
    def axes(self) -> dict[str, Range]:
        return self.ranges | self.histories | {WHICH: Range(sp.S.Zero, sp.S.One, False)}

    @cached_property
    def waving_model(self) -> Model:
        """With its history's numbers as parameters, so that one compilation serves every case."""
        waves = {}
        for state in self.free_states:
            parts = ("level", "swing", "speed", "phase")
            level, swing, speed, phase = (symbol(f"_{part}_{state}") for part in parts)
            wave = sp.exp(swing * sp.sin(speed * TIME + phase))
            waves[symbol(state)] = level * wave if swing.name in self.histories else level
        history = (self.ties.get(s.name, s).xreplace(waves) for s in self.model.state_symbols)
        parameters = {**self.model.parameters, **dict.fromkeys(self.histories, 1.0)}
        return replace(self.model, parameters=parameters, history=tuple(history))

    @cached_property
    def ordinary_model(self) -> Model:
        """With parameters from inside their ranges, where a total is not conserved by chance."""
        model, moved = self.model, {*self.ranges, *self.formulas}
        known = {name: value for name, value in model.parameters.items() if name not in moved}
        irregular = (_FIRST_SHARE + _GOLDEN_STEP * np.arange(len(self.ranges))) % 1
        shares = dict(zip(self.ranges, 0.1 + 0.8 * irregular, strict=True))
        waiting = {name: [span.lo, span.hi] for name, span in self.ranges.items()}
        for name, formula in self.formulas.items():
            if isinstance(formula, sp.Expr) and name not in model.states:
                waiting[name] = [formula]

        def is_ready(parts: list[sp.Expr]) -> bool:
            return all(s.name in known for part in parts for s in part.free_symbols)

        # A name that rests on the equilibrium is never ready, and keeps the claim's value.
        while ready := [name for name, parts in waiting.items() if is_ready(parts)]:
            for name in ready:
                ends = np.array([evaluate(part, known) for part in waiting.pop(name)])
                span = self.ranges.get(name)
                known[name] = float(self.placed(name, shares[name], *ends) if span else ends[0])
        return model.with_parameters(
            {k: v for k, v in known.items() if k in model.parameters and np.isfinite(v)}
        )

    @cached_property
    def has_equilibria(self) -> bool:
        """Not if they depend on how often an impulse at a threshold changes a total."""
        model = self.model
        if model.threshold_impulses and is_autonomous(model):
            model = self.ordinary_model
            return all(total.survives_impulses(model) for total in conserved_totals(model))
        return is_autonomous(model)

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
        free = [f"_level_{state}" for state in self.free_states if state not in self.levels]
        if not (totals and free) or self.ties:
            return None
        family = replace(self.waving_model, parameters=model.parameters)
        return Level(model, family, totals, free)
