"""What a map may hold: steps that are whole, and lags that are whole numbers of steps."""

import sympy as sp

from lagcheck.errors import InputError
from lagcheck.model.language.nodes import TIME, Past, Quadrature, real_value, subexpressions
from lagcheck.model.model import Model


def require_map(model: Model) -> None:
    """Raise an InputError, with its line, for anything in a map that needs continuous time."""
    if model.impulses:
        raise model.written["impulses"].error(
            "a map has no impulses; write the jump into 'next', as in where(mod(t, 5) < 1, p, q)"
        )
    for rule, entry in zip(model.next, model.written["next"].mapping().values(), strict=True):
        if any(integral.has(Past) for integral in rule.atoms(Quadrature)):
            raise entry.error("a map has no past between its steps; write the sum out")
    if not model.start_time.is_integer():
        raise model.written["start"].error("a map starts at a whole step")
    map_lags(model)


def map_lags(model: Model) -> dict[Past, int]:
    """How many steps back each delayed state of a map lies, at the model's parameters.

    Raises:
        InputError: A lag is not a whole number of steps, is negative, or changes as the map runs.
    """
    lags = {}
    for rule, entry in zip(model.next, model.written["next"].mapping().values(), strict=True):
        for part in subexpressions(rule):
            if isinstance(part, Past):
                with entry.blamed():
                    lags[part] = _steps(sp.expand(TIME - part.args[1]), model)
    return lags


def step_parameters(model: Model) -> set[str]:
    """The parameters in a map's lags and start. They count steps, so they cannot vary smoothly."""
    times = [part.args[1] for part in subexpressions(*model.next) if isinstance(part, Past)]
    return {s.name for time in (*times, model.start) for s in time.free_symbols - {TIME}}


def _steps(lag: sp.Expr, model: Model) -> int:
    if lag.has(Past) or any(s.name not in model.parameters for s in lag.free_symbols):
        raise InputError("a lag in a map may use only numbers and parameters")
    steps = real_value(lag.xreplace({s: model.parameters[s.name] for s in lag.free_symbols}))
    if steps < 0:
        raise InputError(
            "the right side of a map cannot use a later step; put in that state's formula instead"
        )
    if not steps.is_integer():
        raise InputError(f"a lag in a map must be a whole number of steps, and one is {steps:g}")
    return int(steps)
