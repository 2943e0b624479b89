"""How far and how finely XPPAUT is told to integrate."""

import math
from dataclasses import dataclass

import sympy as sp

from lagcheck.errors import InputError
from lagcheck.model.exporters.xpp.draft import Draft
from lagcheck.model.exporters.xpp.formulas import number
from lagcheck.model.language.nodes import TIME, Past, Quadrature

_DEFAULT_LENGTH = 100
_DEFAULT_LAGS = 20
_FEWEST_STEPS = 100_000
_MOST_STEPS = 5_000_000
_STEPS_IN_A_LAG = 2000
"""XPPAUT holds a delayed value fixed during a step, so its error is of first order in the step."""
_FEWEST_IN_A_LAG = 100
"""Rather than take fewer steps than this, a long run takes longer."""
_TERMS_IN_A_STEP = 4
"""About this many terms of a sum take as long as a step without any."""
_ROWS = 2000
_LARGEST_COUNT = 2_000_000_000


@dataclass(frozen=True)
class Stepping:
    """The length of the run, its step, and how much of the past XPPAUT must keep."""

    total: float
    step: float
    memory: float

    def options(self, start: float, is_map: bool) -> list[str]:
        """The `@` lines. XPPAUT's defaults would stop at a state of 100, or at 5,000 rows."""
        steps = round(self.total / self.step)
        if steps > _LARGEST_COUNT:
            raise InputError(f"XPPAUT cannot count more than {_LARGEST_COUNT:,} steps")
        between = 1 if is_map else max(steps // _ROWS, 1)
        method = "meth=discrete" if is_map else f"meth=rungekutta,dt={number(self.step)}"
        return [
            f"@ {method},t0={number(start)},total={number(self.total)}",
            f"@ nout={between},maxstor={steps // between + 10},bound=1e37",
            *([f"@ delay={number(self.memory)}"] if self.memory else []),
            f"@ xlo={number(start)},xhi={number(start + self.total)}",
        ]


def stepping(draft: Draft, until: float | None, step: float | None) -> Stepping:
    """Choose what is not given, from the model's lags and periods of impulse."""
    model = draft.model
    for name, given, least in (("end time", until, model.start_time), ("step", step, 0)):
        if given is not None and not least < given < math.inf:
            raise InputError(f"the {name} must be finite and above {least:g}, not {given:g}")
    total = None if until is None else until - model.start_time
    if model.is_map:
        if not float(total or 0).is_integer() or step not in (None, 1):
            raise InputError("a map goes in whole steps of 1")
        return Stepping(total or _DEFAULT_LENGTH, 1, 0)
    formulas = [*model.equations]
    for impulse in model.impulses:
        formulas += [*impulse.values, *([] if impulse.when is None else [impulse.when])]
    lags = {lag for formula in formulas for lag in _lags(formula)}
    sizes = [abs(draft.value(lag)) for lag in lags]
    periods = [draft.value(impulse.every) for impulse in model.periodic_impulses]
    if any(period <= 0 for period in periods):
        raise InputError("the period of an impulse must be positive", model.file)
    scales = [scale for scale in (*sizes, *periods) if scale > 0]
    total = total or _rounded_down(_DEFAULT_LAGS * max(scales, default=0) or _DEFAULT_LENGTH)
    if step is None:
        wish = min([total / _FEWEST_STEPS, *(scale / _STEPS_IN_A_LAG for scale in scales)])
        least = total / _MOST_STEPS * (1 + draft.work / _TERMS_IN_A_STEP)
        step = _rounded_down(min([max(wish, least), *(s / _FEWEST_IN_A_LAG for s in scales)]))
    step = max(step, total / (2 * _LARGEST_COUNT))  # too many, but a number that can be counted
    # The run must end on a row of output, and hold no more rows than it needs.
    rows = min(_ROWS, math.ceil(total / step))
    step = float(f"{total / (rows * math.ceil(total / step / rows - 1e-9)):.15g}")
    if not lags:
        return Stepping(total, step, 0)
    # Twice the lag leaves room to raise it. One that moves may come to reach back to the start.
    memory = 2 * max(sizes) + 10 * step + (0 if all(map(draft.is_constant, lags)) else total)
    return Stepping(total, step, float(f"{memory:.3g}") if max(sizes) else 1.01 * memory)


def _lags(formula: sp.Expr) -> set[sp.Expr]:
    """Each lag, and for one in an integral its values at the finite ends."""
    if not formula.has(Past):
        return set()
    if isinstance(formula, Quadrature):
        body, variable, *ends = formula.args
        finite = [end for end in ends if end != sp.oo]
        inner = {lag.xreplace({variable: end}) for lag in _lags(body) for end in finite}
        return inner.union(*map(_lags, finite))
    own = {TIME - formula.args[1]} if isinstance(formula, Past) else set()
    return own.union(*map(_lags, formula.args))


def _rounded_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(value))
    return max(x for d in (0.5, 1, 2, 5) if (x := float(f"{d}e{power}")) <= value * (1 + 1e-12))
