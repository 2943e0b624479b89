"""How formulas repeat in t: the periods that can be read from them, and a test of a given one."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from lagcheck.model.language.nodes import (
    TIME,
    Floor,
    Past,
    Quadrature,
    Where,
    real_value,
    subexpressions,
    symbol,
    to_plain_sympy,
)

_TURNS = {sp.sin: 2 * sp.pi, sp.cos: 2 * sp.pi, sp.tan: sp.pi, sp.cot: sp.pi, Floor: sp.S.One}
"""By how much its argument must grow for each function to repeat; a floor repeats its step."""
_DIVISORS = (2, 2, 2, 3)
_EVEN_SAMPLES, _RANDOM_SAMPLES, _MOST_STEPS = 24, 24, 1000
_LAGGED, _INTEGRAL = sp.Function("lagged"), sp.Function("integral")


class Repeats(NamedTuple):
    """How t enters some formulas, other than as the time from which a delay looks back.

    Attributes:
        periods: Formulas in the parameters. Any common multiple is a period, if there is no trend.
        trend: The place of the first formula in which t enters in another way too, if any.
        in_coefficients: Whether t enters anywhere but in the length of a delay.
    """

    periods: tuple[sp.Expr, ...]
    trend: int | None
    in_coefficients: bool


@lru_cache(maxsize=512)
def repeats_of(formulas: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]) -> Repeats:
    """The periods of these formulas in t. No two of them are in a fixed, rational ratio.

    >>> repeats_of((sp.sin(TIME) ** 2 + sp.cos(4 * TIME),), ()).periods
    (pi,)
    """
    formulas = tuple(formula.replace(Quadrature, _over_ages) for formula in formulas)
    waves = _Waves(states)
    rests = [_cancelled(waves.removed(formula)) for formula in formulas]
    trend = next((k for k, rest in enumerate(rests) if rest.has(TIME)), None)
    together = sp.Tuple(*rests)
    coefficients = together.replace(_LAGGED, lambda state, _: states[state])
    periods = (_least(formulas, *group) for group in waves.by_period(together))
    return Repeats(tuple(periods), trend, coefficients.has(TIME, *waves.periods))


def _over_ages(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    """An integral over times, such as s from t - tau to t, as one over their distance from t."""
    if TIME in sp.Add.make_args(lo) and TIME in sp.Add.make_args(hi):
        body, lo, hi = body.xreplace({variable: TIME + variable}), lo - TIME, hi - TIME
    return Quadrature(body, variable, lo, hi)


def _cancelled(formula: sp.Expr) -> sp.Expr:
    """Multiplied out if that may rid it of t, as it does for mod(t, T) = t - T*floor(t/T)."""
    if not formula.has(TIME):
        return formula
    formula = sp.expand(formula)
    return formula.replace(_INTEGRAL, _with_time_outside).expand()


def _with_time_outside(body: sp.Expr, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    """So that t can cancel in exp(-d*t)*integral(exp(d*s)*x(s), s, t - tau, t)."""
    rest, timed = sp.factor_terms(body).as_independent(TIME, as_Add=False)
    return timed * _INTEGRAL(rest, lo, hi)


class _Waves:
    """Puts a new symbol for each part of a formula that repeats, and notes its period."""

    def __init__(self, states: Sequence[sp.Symbol]) -> None:
        self.states = states
        self.periods: dict[sp.Dummy, sp.Expr] = {}
        self.parts: dict[sp.Expr, sp.Dummy] = {}
        self.variables: set[sp.Symbol] = set()

    def removed(self, part: sp.Expr) -> sp.Expr:
        if not part.has(TIME) or part == TIME:
            return part
        if isinstance(part, Past):
            return _LAGGED(part.args[0], _cancelled(self.removed(TIME - part.args[1])))
        if isinstance(part, Quadrature):
            body, variable, lo, hi = part.args
            self.variables.add(variable)
            return _INTEGRAL(*(_cancelled(self.removed(each)) for each in (body, lo, hi)))
        arguments = [self.removed(argument) for argument in part.args]
        if part.is_Add or part.is_Mul:
            return part.func(*arguments)
        arguments = [_cancelled(argument) for argument in arguments]
        turn = 2 if part.is_Pow and part.base == -1 else _TURNS.get(part.func)
        speed = arguments[-1].diff(TIME) if turn else sp.S.Zero
        if speed == 0 or speed.has(TIME, _LAGGED, *self.states, *self.periods, *self.variables):
            return part.func(*arguments)
        wave = self.parts.setdefault(part, sp.Dummy(real=True))
        self.periods[wave] = turn / speed
        # What else its argument holds, such as a wave of another period, must stay in sight.
        rest = _cancelled(arguments[-1] - speed * TIME)
        repeating = sp.Function("wave")(wave, rest)
        return arguments[0] - repeating if isinstance(part, Floor) else repeating

    def by_period(self, formulas: sp.Tuple) -> Iterator[tuple[sp.Expr, list[sp.Expr]]]:
        """The parts in groups whose periods are in rational ratios, each with its common period."""
        left = [part for part, wave in self.parts.items() if formulas.has(wave)]
        while left:
            first = self.periods[self.parts[left[0]]]
            ratios = {part: first / self.periods[self.parts[part]] for part in left}
            group = [part for part in left if ratios[part].is_Rational]
            left = [part for part in left if part not in group]
            period = first / sp.gcd_list([abs(ratios[part]) for part in group])
            yield (-period if period.could_extract_minus_sign() else period), group


def _least(formulas: tuple[sp.Expr, ...], period: sp.Expr, waves: list[sp.Expr]) -> sp.Expr:
    """The period, or a part of it: the square of a sine repeats twice as often as the sine."""
    together = sp.Tuple(*formulas)
    if any(wave.func not in (sp.sin, sp.cos) or wave.has(Floor) for wave in waves):
        return period
    if any(wave.args[0].has(*_TURNS) for wave in waves):  # a wave inside another
        return period

    def shifted(by: sp.Expr) -> sp.Tuple:
        moved = {w: w.func(sp.expand(w.args[0].xreplace({TIME: TIME + by}))) for w in waves}
        return together.xreplace(moved).replace(Where, _with_absolute_values)

    for divisor in _DIVISORS:
        if shifted(period / divisor) == shifted(sp.S.Zero):
            period /= divisor
    return period


def _with_absolute_values(gap: sp.Expr, above: sp.Expr, below: sp.Expr) -> sp.Expr:
    """sympy knows that |-a| is |a|, which a switch does not show."""
    return sp.Abs(gap) if gap == above == -below else Where(gap, above, below)


@lru_cache(maxsize=256)
def repeats_after(
    formulas: tuple[sp.Expr, ...],
    period: float,
    parameters: tuple[tuple[str, float], ...],
    start: float,
    span: float,
    in_steps: bool = False,
) -> bool:
    """Whether the formulas have the same values one `period` later, at times within `span`.

    The states take arbitrary values. The distance from each switch must repeat too, so that a short
    season cannot hide between two samples. With `in_steps` the times are whole numbers.
    """
    chance = random.Random(0)
    times = [k / _EVEN_SAMPLES for k in range(_EVEN_SAMPLES)]
    times = [start + span * (share + 1e-7) for share in times]
    times += [start + 3 * span * chance.random() for _ in range(_RANDOM_SAMPLES)]
    gaps = [abs(p.args[0]) for p in subexpressions(*formulas) if isinstance(p, Where)]
    if in_steps:
        times, gaps = [start + k for k in range(min(round(3 * span) + 1, _MOST_STEPS))], []
    values = {symbol(name): sp.Float(value) for name, value in parameters}
    bound = {part.args[1] for part in sp.Tuple(*formulas).atoms(Quadrature)}
    parts = sp.Tuple(*formulas, *(gap for gap in gaps if not gap.has(*bound))).xreplace(values)
    # A past state stands in by its delay, which has to repeat as well.
    parts = parts.replace(Past, lambda state, time: (2 + sp.tanh(TIME - time)) / (state + 2))
    states = sorted(parts.free_symbols - {TIME}, key=str)
    parts = parts.xreplace({state: sp.Float(chance.uniform(0.5, 1.5)) for state in states})
    for part in (part for part in parts if part.has(TIME)):
        pairs = [(_at(part, time), _at(part, time + period)) for time in times]
        size = max((abs(now) for now, _ in pairs if math.isfinite(now)), default=0.0)
        if not all(abs(now - later) <= 1e-9 * size for now, later in pairs):
            return False
    return True


def _at(formula: sp.Expr, time: float) -> float:
    return real_value(to_plain_sympy(formula.xreplace({TIME: sp.Float(time)})).evalf(12))
