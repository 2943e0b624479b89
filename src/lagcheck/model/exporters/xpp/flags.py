"""Impulses as XPPAUT's global flags."""

import sympy as sp

from lagcheck.errors import UnsupportedModel
from lagcheck.model.exporters.xpp.draft import Draft
from lagcheck.model.exporters.xpp.formulas import Printer
from lagcheck.model.language.nodes import TIME, Where
from lagcheck.model.model import Impulse

_MOST_CHANGES = 20
_LATENESS = 1e-3
"""In steps. XPPAUT misses a flag that falls at the very end of a step."""
_MAGNIFICATION = 10**9
"""XPPAUT misses a flag whose condition changes by less than 1e-10 in a step."""

Changes = list[tuple[sp.Symbol, sp.Expr]]


def flag_lines(draft: Draft, impulse: Impulse, number: int, step: float) -> list[str]:
    """The `global` lines of an impulse, whose formulas hold no integral.

    Args:
        draft: The file, which may gain states that count the jumps or keep a value.
        impulse: The impulse.
        number: Its place in the model file, from 1. Impulses at one time apply in that order.
        step: XPPAUT's time step.
    """
    states = draft.model.state_symbols
    values = {x: new for x, new in zip(states, impulse.values, strict=True) if new != x}
    if not values:
        return []
    if impulse.when is not None:
        gaps = [sp.Mul(_MAGNIFICATION, impulse.when, evaluate=False)]
        draft.note("A threshold is magnified, because XPPAUT overlooks a very slow crossing.")
        changes = _at_threshold(draft, impulse.when, values, number, step)
    else:
        late = draft.fresh(f"late{number}")
        draft.numbers[late] = float(f"{number * _LATENESS * step:.3g}")
        draft.note("A timed jump is a little late, because XPPAUT misses one at a step's very end.")
        gaps = [TIME - time - late for time in impulse.at]
        changes = _in_turn(draft, values)
        if impulse.every is not None:
            jumps = draft.add_state(f"jumps{number}", 0)
            gaps = [TIME - draft.model.start - (jumps + 1) * impulse.every - late]
            changes.append((jumps, jumps + 1))
    if len(changes) > _MOST_CHANGES:
        raise UnsupportedModel(f"XPPAUT lets one impulse change at most {_MOST_CHANGES} values")
    text = Printer(draft)
    events = ";".join(f"{draft.names[state]}={text(value)}" for state, value in changes)
    return [f"global 1 {{{text(gap)}}} {{{events}}}" for gap in gaps]


def _at_threshold(
    draft: Draft, gap: sp.Expr, values: dict[sp.Symbol, sp.Expr], number: int, step: float
) -> Changes:
    if gap.has(*values):
        return _in_turn(draft, values)
    # The jump leaves the state on the threshold, where XPPAUT may find the same crossing again.
    ready = draft.add_state(f"ready{number}", draft.model.start_time)
    draft.note(f"{draft.names[ready]} keeps XPPAUT from taking one crossing for two.")
    once = {state: Where(TIME - ready, value, state) for state, value in values.items()}
    return [*_in_turn(draft, once), (ready, TIME + sp.Float(2 * step))]


def _in_turn(draft: Draft, values: dict[sp.Symbol, sp.Expr]) -> Changes:
    """Changes that XPPAUT can make one after another, with the effect of making them at once."""
    changes: Changes = []
    waiting = dict(values)
    while waiting:
        needed = {x for y, value in waiting.items() for x in value.free_symbols if x != y}
        state = next((x for x in waiting if x not in needed), next(iter(waiting)))
        value = waiting.pop(state)
        if state in needed:
            old = draft.add_state(f"old_{draft.names[state]}", 0)
            changes.append((old, state))
            waiting = {x: other.xreplace({state: old}) for x, other in waiting.items()}
        changes.append((state, value))
    return changes
