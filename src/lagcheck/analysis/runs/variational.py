"""A model together with its variational equations, which a small disturbance of a run obeys."""

from dataclasses import replace

import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Impulse, Model
from lagcheck.model.language.nodes import (
    TIME,
    Floor,
    Past,
    Quadrature,
    Where,
    at_time,
    subexpressions,
    symbol,
)
from lagcheck.solve import Solution
from lagcheck.solve.lowering.plan import plan_of
from lagcheck.solve.lowering.schedule import impulse_times

DAMPING = "_damping"
"""The parameter that keeps the disturbance within floating point. No file can declare the name."""


def with_disturbance(model: Model, disturbance: Array, damping: float) -> Model:
    """The model with n further states: a small disturbance, times exp(-damping*(t - start)).

    Args:
        model: with n states. It may have delays of any kind, forcing, and impulses at set times.
            Without delays it may have impulses at a threshold; see `require_lone_firings`.
        disturbance: its constant history, shape (n,).
        damping: a rate near that at which it grows.

    Raises:
        UnsupportedModel: if a rate or an impulse jumps where the states cross a border. The time
            of the jump then moves with the disturbance, and these equations leave that out.
    """
    _require_covered(model)
    variation = _Variation(model)
    rates = [
        variation.of(rate) - symbol(DAMPING) * own
        for rate, own in zip(model.equations, variation.symbols, strict=True)
    ]
    return replace(
        model,
        states=(*model.states, *(each.name for each in variation.symbols)),
        parameters={**model.parameters, DAMPING: damping},
        equations=(*model.equations, *rates),
        history=(*model.history, *map(sp.Float, disturbance.tolist())),
        initial=(*model.initial, *variation.symbols),
        impulses=tuple(
            replace(impulse, values=(*impulse.values, *variation.after(impulse)))
            for impulse in model.impulses
        ),
    )


class _Variation:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.symbols = [symbol(f"_disturbance_{state}") for state in model.states]

    def of(self, expression: sp.Expr) -> sp.Expr:
        """The change of an expression to first order, by the chain rule."""
        # What reads the past is held as a symbol of its own while the rest is differentiated.
        parts = [p for p in subexpressions(expression) if isinstance(p, Past | Quadrature)]
        held = {part: sp.Dummy(real=True) for part in parts}
        plain, back = expression.xreplace(held), {dummy: part for part, dummy in held.items()}
        changes = dict(zip(self.model.state_symbols, self.symbols, strict=True))
        changes |= {dummy: self._of_part(part) for part, dummy in held.items() if plain.has(dummy)}
        return sp.Add(*(plain.diff(x).xreplace(back) * change for x, change in changes.items()))

    def after(self, impulse: Impulse) -> list[sp.Expr]:
        """The disturbance just after an impulse.

        At a threshold the disturbed run fires earlier by the change in the gap over the gap's
        rate. For that time it follows the rates from after the jump, and not those from before.
        This is the saltation matrix of the jump.
        """
        changes = list(map(self.of, impulse.values))
        if impulse.when is None:
            return changes
        model = self.model
        lead = self.of(impulse.when) / self._along_the_run(impulse.when)
        jumped = dict(zip(model.state_symbols, impulse.values, strict=True))
        return [
            change + lead * (rate.xreplace(jumped) - self._along_the_run(value))
            for change, rate, value in zip(changes, model.equations, impulse.values, strict=True)
        ]

    def _along_the_run(self, expression: sp.Expr) -> sp.Expr:
        """The derivative in time of an expression in the present states and t."""
        pairs = zip(self.model.state_symbols, self.model.equations, strict=True)
        return expression.diff(TIME) + sp.Add(*(expression.diff(x) * rate for x, rate in pairs))

    def _of_part(self, part: sp.Expr) -> sp.Expr:
        if isinstance(part, Quadrature):
            body, variable, lo, hi = part.args
            inside = self.of(body)
            change = Quadrature(inside, variable, lo, hi) if inside != 0 else sp.S.Zero
            for sign, end in ((1, hi), (-1, lo)):
                if (shift := self.of(end)) != 0:
                    change += sign * shift * body.xreplace({variable: end})
            return change
        state, time = int(part.args[0]), part.args[1]
        change = Past(len(self.symbols) + state, time) * sp.exp(symbol(DAMPING) * (time - TIME))
        if (shift := self.of(time)) == 0:
            return change
        # A delay that depends on the states moves the time that is read, along the slope there.
        rate = self.model.equations[state]
        is_inside_integral = any(each.name.startswith("_s") for each in time.free_symbols)
        if self.model.impulses or (is_inside_integral and rate.has(Quadrature)):
            raise _refusal(
                self.model, "a delay that depends on the states, with impulses or under an integral"
            )
        return change + shift * at_time(rate, time, self.model.state_symbols)


def require_lone_firings(run: Solution) -> None:
    """Refuse a run in which a firing coincides with another jump, and so may be tied to it."""
    if not (times := [firing.time for firing in run.firings]):
        return
    model, timing = run.model, plan_of(run.model)[0].constants["impulses.timing"]
    schedule = impulse_times(model, [evaluate(e, model.parameters) for e in timing], run.until)
    if len(set(times) - {time for time, _ in schedule}) < len(times):
        raise _refusal(model, "an impulse at a threshold that fires together with another")


def _require_covered(model: Model) -> None:
    jumps = [value for impulse in model.impulses for value in impulse.values]
    gaps = [impulse.when for impulse in model.threshold_impulses]
    if gaps and sp.Tuple(*model.equations, *jumps, *gaps).has(Past):
        raise _refusal(model, "impulses at a threshold together with a delay")
    for part in subexpressions(*model.equations, *jumps, *gaps):
        is_moved = isinstance(part, Where | Floor) and _holds_states(part.args[0], model)
        if is_moved and not (isinstance(part, Where) and _is_continuous(part, model)):
            raise _refusal(model, "a rate or an impulse that jumps where the states cross a border")


def _holds_states(expression: sp.Expr, model: Model) -> bool:
    return bool(expression.has(Past, *model.state_symbols))


def _is_continuous(switch: Where, model: Model) -> bool:
    """Whether its two sides differ by a multiple of its gap, as those of min, max and abs do."""
    gap, above, below = switch.args
    return not _holds_states(sp.denom(sp.cancel((above - below) / gap)), model)


def _refusal(model: Model, what: str) -> UnsupportedModel:
    return UnsupportedModel(f"the Lyapunov exponent is not computed for {what}", model.file)
