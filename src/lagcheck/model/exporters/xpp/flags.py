"""Impulses as XPPAUT's global flags.

XPPAUT misses a crossing that falls on the very end of a step, as a timed one readily does, and one
at which the condition changes by less than 1e-10 in a step. Nor does it see one that starts
from exactly zero. So each condition is magnified, and passed through a function that leaps over 0.
"""

import sympy as sp

from lagcheck.errors import UnsupportedModel
from lagcheck.model.exporters.xpp.draft import Draft
from lagcheck.model.exporters.xpp.formulas import SHORT_FORMULA, Printer, number, size
from lagcheck.model.language.nodes import TIME
from lagcheck.model.model import Impulse

_MOST_CHANGES = 20
_TICK = 1e-3
"""In steps. Impulses at one time come a tick apart, which keeps them in the file's order."""
_MAGNIFICATION = "1e10"

Changes = list[tuple[sp.Symbol, sp.Expr]]


class Flags:
    """The lines for a draft's impulses. The draft may gain states that count or keep a value.

    Attributes:
        lines: The `global` lines so far, after the function that they share.
    """

    def __init__(self, draft: Draft, step: float) -> None:
        self.draft, self.step = draft, step
        self.lines: list[str] = []
        self._write = Printer(draft)
        self._leap = draft.names[draft.fresh("leap")]
        self._tick = draft.fresh("tick")

    def add(self, impulse: Impulse, place: int) -> None:
        """Add an impulse whose formulas hold no integral. Its place in the file counts from 1."""
        draft, states = self.draft, self.draft.model.state_symbols
        values = {x: new for x, new in zip(states, impulse.values, strict=True) if new != x}
        if not values:
            return
        changes = _in_turn(draft, values)
        if impulse.when is not None:
            self._at_threshold(impulse.when, changes, place)
        if impulse.every is not None:
            jumps = draft.add_state(f"jumps{place}", 0)
            if impulse.first is None:
                time = draft.model.start + (jumps + 1) * impulse.every
            else:
                time = impulse.first + jumps * impulse.every
                if draft.value(impulse.first) < draft.model.start_time:
                    raise UnsupportedModel("the first of these impulses comes before the start")
            self._flag(self._after(time, place), [*changes, (jumps, jumps + 1)])
        for time in impulse.at:
            made = draft.add_state(f"made{place}", 0)
            due = f"if({draft.names[made]})then(1)else({self._after(time, place)})"
            self._flag(due, [*changes, (made, sp.S.One)])

    def _after(self, time: sp.Expr, place: int) -> str:
        self.draft.numbers[self._tick] = float(f"{_TICK * self.step:.3g}")
        return f"{self._leap}(({self._write(TIME - time)})/{self.draft.names[self._tick]}-{place})"

    def _at_threshold(self, gap: sp.Expr, changes: Changes, place: int) -> None:
        condition = f"{self._leap}({_MAGNIFICATION}*({self._write(gap)}))"
        if not gap.has(*(state for state, _ in changes)):
            # The jump leaves the state on the threshold, where XPPAUT may find it crossing again.
            ready = self.draft.add_state(f"ready{place}", self.draft.model.start_time)
            condition = f"if(t<{self.draft.names[ready]})then(1)else({condition})"
            changes = [*changes, (ready, TIME + sp.Float(number(2 * self.step)))]
        self._flag(condition, changes)

    def _flag(self, condition: str, changes: Changes) -> None:
        if len(changes) > _MOST_CHANGES:
            raise UnsupportedModel(f"XPPAUT lets one impulse change at most {_MOST_CHANGES} values")
        if size(condition) > SHORT_FORMULA:
            raise UnsupportedModel("this condition is longer than XPPAUT allows")
        if not self.lines:
            self.lines.append(f"{self._leap}(u)=if(u>0)then(u+1)else(u-1e-9)")
            self.draft.note(
                f"Each global line is an impulse. {self._leap}() and the further states keep "
                "XPPAUT from missing one, or taking it twice."
            )
        events = ";".join(f"{self.draft.names[x]}={self._write(value)}" for x, value in changes)
        self.lines.append(f"global 1 {{{condition}}} {{{events}}}")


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
