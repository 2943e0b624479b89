"""A model with no infinite limit, which a solver can run in place of one that has some.

Let y_k be the mean of a signal g over the past, weighted by the gamma density with the rate a and
the shape k + 1. Then y_0' = a (g - y_0), and y_k' = a (y_(k-1) - y_k). This is the linear chain
trick (MacDonald, Time Lags in Biological Models, Springer, 1978), and it is exact. The y_k become
further states, which start from their integrals over the history.

Any other integral is cut off at an age that is a further parameter. So the unfolded model keeps
its form, and its compiled code, when the parameters change.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.errors import LagcheckError
from lagcheck.model.kernels.gamma import (
    AGE,
    THEN,
    GammaSplitter,
    GammaTerm,
    WholePowers,
    shape_exponents,
    whole_powers,
    with_whole_powers,
)
from lagcheck.model.kernels.parts import (
    NO_DECAY,
    DivergentIntegral,
    kernels_of,
    line_of,
    moving_kernel,
    tail_at,
)
from lagcheck.model.kernels.tails import NEGLIGIBLE
from lagcheck.model.language.nodes import (
    TIME,
    Past,
    Quadrature,
    endless_integrals,
    symbol,
)
from lagcheck.model.model import Impulse, Model

_SHARE_OF_RTOL = 1e-4
_FAST_HISTORY = (
    "towards the distant past the history grows too fast for the kernel, or has no value, so the "
    "integral over the whole past does not converge"
)


@dataclass(frozen=True)
class Cut:
    """The parameter `name` is an age beyond which the kernels, and the history's part, are spent.

    `is_exact` says that only the start of a chain depends on it, and no equation.
    """

    name: str
    source: Quadrature
    age: sp.Symbol
    kernels: tuple[sp.Expr, ...]
    on_history: sp.Expr
    is_exact: bool

    def reach(self, values: Mapping[str, Any], rtol: float) -> NDArray[np.float64]:
        """That age, for parameters that may be arrays; NaN where the integral does not converge."""
        parts = (*self.kernels, self.on_history)
        share = NEGLIGIBLE if self.is_exact else share_cut_off(rtol)
        reaches = [tail_at(part, self.age, values).reach(share) for part in parts]
        return np.asarray(np.max(np.broadcast_arrays(*reaches), axis=0))

    def failure(self, model: Model) -> DivergentIntegral:
        """Why `reach` is NaN at this model's parameters."""
        decays = np.isfinite(replace(self, on_history=sp.S.Zero).reach(model.parameters, 0))
        cause = _FAST_HISTORY if decays else NO_DECAY
        return DivergentIntegral(cause, model.file, line_of(self.source, model))


def share_cut_off(rtol: float) -> float:
    """The share of a kernel that a run with this tolerance may leave out."""
    return max(_SHARE_OF_RTOL * rtol, NEGLIGIBLE)


def unfolded(model: Model, rtol: float) -> Model:
    """The model with its own states first, and no infinite limit. Most models are returned as is.

    Raises:
        DivergentIntegral: A kernel does not decay, or the history grows too fast for it.
        UnsupportedModel: A kernel's decay depends on the states or on t.

    >>> from lagcheck import parse_model
    >>> text = "{equations: {x: '-integral(exp(-s)*x(t - s), s, 0, inf)'}, history: {x: 1}}"
    >>> unfolded(parse_model(text), 1e-8).equations
    (-the weighted past of x, -the weighted past of x + x)
    """
    form, cuts = unfolded_form(model)
    if not cuts:
        return form
    reaches = {}
    for cut in cuts:
        reaches[cut.name] = float(cut.reach(model.parameters, rtol))
        if np.isnan(reaches[cut.name]):
            raise cut.failure(model)
    return form.with_parameters(reaches)


def unfolded_form(model: Model, varied: Collection[str] = ()) -> tuple[Model, list[Cut]]:
    """As `unfolded`, with the cuts' ages still 0, and good for any value of `varied` parameters."""
    rules = _Rules(model.equations, model.history, model.initial, model.impulses, model.start)
    exponents = _exponents(rules)
    if exponents is None:
        return model, []
    fixed = {name: value for name, value in model.parameters.items() if name not in varied}
    powers = whole_powers(exponents, fixed)
    try:
        done = _unfolding(model.state_symbols, tuple(model.parameters), rules, powers)
    except _MovingKernel as error:
        raise moving_kernel(error.args[0], model) from None
    return replace(
        model,
        states=(*model.states, *(state.name for state in done.memories.values())),
        parameters={**model.parameters, **{cut.name: 0.0 for cut in done.cuts}},
        equations=done.rules.equations,
        history=done.rules.history,
        initial=done.rules.initial,
        impulses=done.rules.impulses,
    ), done.cuts


def what_is_cut(model: Model, rtol: float) -> str:
    """A sentence on the tails that are cut off at these parameters; empty if none is."""
    with suppress(LagcheckError):  # whatever uses the integral reports that
        share = share_cut_off(rtol)
        cuts = [cut for cut in unfolded_form(model)[1] if not cut.is_exact]
        ages = [float(cut.reach(model.parameters, rtol)) for cut in cuts]
        tails = [tail_at(each, cut.age, model.parameters) for cut in cuts for each in cut.kernels]
        if tails and np.isfinite(ages).all():
            lost = max(NEGLIGIBLE, *(float(t.share_beyond(t.resolved())) for t in tails))
            resolved = max(float(tail.resolved()) for tail in tails)
            return (
                f"Runs cut the integral over the whole past off at the age {max(ages):.3g}, which "
                f"leaves out less than {share:.1g} of its kernel; roots and orbits follow it to "
                f"the age {resolved:.3g}, which leaves about {lost:.1g} or less."
            )
    return ""


class _MovingKernel(Exception):
    """Its argument is the integral."""


@dataclass(frozen=True)
class _Rules:
    """The formulas of a model, as a key for the caches."""

    equations: tuple[sp.Expr, ...]
    history: tuple[sp.Expr, ...]
    initial: tuple[sp.Expr, ...]
    impulses: tuple[Impulse, ...]
    start: sp.Expr


@lru_cache(maxsize=256)
def _exponents(rules: _Rules) -> list[sp.Expr] | None:
    """The exponents that may be whole. None if no integral runs over the whole past."""
    jumps = [e for i in rules.impulses for e in (*i.values, i.when) if e is not None]
    integrals = endless_integrals(*rules.equations, *rules.history, *rules.initial, *jumps)
    return shape_exponents(integrals) if integrals else None


class _Unfolding:
    """`rules` are the new formulas, with the states in `memories` and the parameters in `cuts`."""

    def __init__(
        self,
        states: tuple[sp.Symbol, ...],
        parameters: tuple[str, ...],
        given: _Rules,
        powers: WholePowers,
    ) -> None:
        self._states, self._given, self._powers = states, given, powers
        self._parameters = set(map(symbol, parameters))
        self.memories: dict[tuple[int, sp.Expr, sp.Expr], sp.Symbol] = {}
        self.cuts: list[Cut] = []
        self._slopes: list[sp.Expr] = []
        self._starts: list[sp.Expr] = []
        self._finite: dict[Quadrature, sp.Expr] = {}
        equations = [*map(self._chained, given.equations)]
        jumps = [
            (tuple(map(self._chained, i.values)), None if i.when is None else self._chained(i.when))
            for i in given.impulses
        ]
        memories = tuple(self.memories.values())
        self.rules = _Rules(
            (*equations, *self._slopes),
            (*map(self._cut_off, given.history), *[sp.S.Zero] * len(memories)),
            (*map(self._cut_off, given.initial), *self._starts),
            tuple(
                replace(impulse, values=(*values, *memories), when=when)
                for impulse, (values, when) in zip(given.impulses, jumps, strict=True)
            ),
            given.start,
        )

    def _is_constant(self, expression: sp.Expr) -> bool:
        return expression.free_symbols <= self._parameters and not expression.has(Past)

    def _chained(self, expression: sp.Expr) -> sp.Expr:
        """With chains for the outermost integrals that allow it, and the others cut off."""
        if not expression.has(sp.oo):
            return expression
        if not isinstance(expression, Quadrature):
            return expression.func(*map(self._chained, expression.args))
        body, age, _, hi = expression.args
        splitter = GammaSplitter(self._states, self._is_constant)
        terms = splitter.terms(with_whole_powers(body.xreplace({age: AGE}), self._powers))
        if hi != sp.oo or not terms or any(term.rate == 0 for term in terms):
            return self._cut_off(expression)
        return sp.Add(*(self._chained(each.mass) * self._mean(each, expression) for each in terms))

    def _mean(self, term: GammaTerm, source: Quadrature) -> sp.Expr:
        """The state that holds the signal's mean under this term's gamma density."""
        _, power, rate, signal = term
        if (power, rate, signal) not in self.memories:
            present = {Past(i, TIME): state for i, state in enumerate(self._states)}
            now = self._cut_off(signal.xreplace({THEN: TIME})).xreplace(present)
            inflow = self._mean(term._replace(power=power - 1), source) if power else now
            density = rate * (rate * AGE) ** power * sp.exp(-rate * AGE) / sp.factorial(power)
            past = signal.xreplace({THEN: TIME - AGE})
            kernels = density, sp.exp(-rate * AGE)  # at the rate 0 the density alone vanishes
            reach = self._reach(source, AGE, kernels, density * past, is_exact=True)
            is_level = not self._on_history(past).has(AGE)
            start = Quadrature(density * self._cut_off(past), AGE, sp.S.Zero, reach)
            state = self.memories[power, rate, signal] = self._new_state(now)
            self._slopes.append(self._cut_off(rate) * (inflow - state))
            self._starts.append(now if is_level else start)
        return self.memories[power, rate, signal]

    def _new_state(self, signal: sp.Expr) -> sp.Symbol:
        """Its name is for the message about a run that has failed. No file can write it."""
        past = {self._states[each.args[0]] for each in signal.atoms(Past)}
        weighed = [state.name for state in self._states if signal.has(state) or state in past]
        name = f"the weighted past of {' and '.join(weighed) or 'the forcing'}"
        return symbol(f"{name} ({len(self.memories) + 1})" if self.memories else name)

    def _cut_off(self, expression: sp.Expr) -> sp.Expr:
        if not expression.has(sp.oo):
            return expression
        if not isinstance(expression, Quadrature):
            return expression.func(*map(self._cut_off, expression.args))
        if expression not in self._finite:
            body, age, lo, hi = expression.args
            if hi == sp.oo:
                kernels = kernels_of(expression, self._states)
                allowed = self._parameters | {age}
                if kernels is None or any(each.free_symbols - allowed for each in kernels):
                    raise _MovingKernel(expression)
                hi = self._reach(expression, age, kernels, body, is_exact=False)
            self._finite[expression] = Quadrature(self._cut_off(body), age, lo, hi)
        return self._finite[expression]

    def _reach(
        self,
        source: Quadrature,
        age: sp.Symbol,
        kernels: tuple[sp.Expr, ...],
        body: sp.Expr,
        is_exact: bool,
    ) -> sp.Symbol:
        # Exponentials are joined, so that a growing one does not overflow beside a decaying one.
        on_history = sp.powsimp(self._on_history(body), combine="exp")
        outer_ages = on_history.free_symbols - self._parameters - {age}
        on_history = on_history.xreplace(dict.fromkeys(outer_ages, sp.S.Zero))
        if on_history.has(sp.nan, sp.zoo):  # the solver names the equation that has no value
            on_history = sp.S.Zero
        self.cuts.append(Cut(f"_reach{len(self.cuts)}", source, age, kernels, on_history, is_exact))
        return symbol(self.cuts[-1].name)

    def _on_history(self, expression: sp.Expr) -> sp.Expr:
        """Its value at the start."""
        history = self._given.history
        past = expression.replace(Past, lambda state, time: history[state].xreplace({TIME: time}))
        past = past.xreplace(dict(zip(self._states, history, strict=True)))
        return past.xreplace({TIME: self._given.start})


_unfolding = lru_cache(maxsize=256)(_Unfolding)
