"""The plan of a map. Its rates are the next values, and nothing lies between its steps."""

from functools import cached_property, lru_cache

import sympy as sp

from lagcheck.model import Model
from lagcheck.model.language.cancellation import without_cancellation
from lagcheck.model.language.nodes import TIME, Past, Where
from lagcheck.solve.lowering.chains import Link
from lagcheck.solve.lowering.forcing import PulseTest
from lagcheck.solve.lowering.plan import Plan, plan_of

_LEAST_SIZE = sp.Float(1e-320)
"""Close to the smallest double, and far below the size at which a state counts as lost."""


class MapPlan(Plan):
    """A plan whose `equations` give each state one step on.

    There is no delay, switch or pulse to step onto, so the kernel is told of none. A delayed state
    is simply looked up among the stored steps.
    """

    @cached_property
    def history_gaps(self) -> list[sp.Expr]:
        return []

    @cached_property
    def pulse_tests(self) -> list[PulseTest]:
        return []

    @cached_property
    def is_forced(self) -> bool:
        return False

    @cached_property
    def _watched(self) -> list[sp.Expr]:
        return []

    @cached_property
    def _chained(self) -> tuple[list[sp.Expr], list[Link]]:
        reads = {part: self._looked_up(part) for part in sp.Tuple(*self.equations).atoms(Past)}
        rules = (without_cancellation(rule.xreplace(reads)) for rule in self.equations)
        return list(map(_kept_from_zero, rules)), []

    def _looked_up(self, past: Past) -> sp.Expr:
        """A lag of zero means the present, which is not yet among the stored steps."""
        state, time = past.args
        lag = sp.expand(TIME - time)
        earlier = Past(state, TIME - Where(lag, lag, sp.S.One))
        return Where(lag, earlier, self.states[int(state)])


def _kept_from_zero(rule: sp.Expr) -> sp.Expr:
    """The same value, except that an exponential factor never rounds it to zero.

    In one step x*exp(r*(1 - x)) can fall below the smallest double. Zero would be an extinction for
    good, whereas a tiny value lets the kernel see that the state comes back, and say so.
    """
    factors = sp.Mul.make_args(rule)
    others = [factor for factor in factors if not isinstance(factor, sp.exp)]
    if len(others) == len(factors):
        return rule
    least = _LEAST_SIZE * sp.Mul(*(Where(f, 1, Where(-f, -1, 0)) for f in others))
    return Where(_LEAST_SIZE - sp.Abs(rule, evaluate=False), least, rule)


def map_plan_of(model: Model) -> tuple[Plan, list[float]]:
    """As `plan_of`, for iterating a map."""
    plan, inputs = plan_of(model)
    return _as_map(plan, model.next), inputs


@lru_cache(maxsize=256)
def _as_map(plan: Plan, rules: tuple[sp.Expr, ...]) -> MapPlan:
    return MapPlan(plan.states, plan.inputs, rules, plan.history, plan.initial, (), plan.start)
