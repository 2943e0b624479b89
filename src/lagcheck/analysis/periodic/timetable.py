"""Where in their common period the periodic impulses fall."""

from collections.abc import Sequence
from typing import NamedTuple

from lagcheck.analysis.expressions.numeric import evaluate
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.model import Impulse

SAME_PHASE = 1e-9
"""Phases this close share one point of a mesh."""
_DIGITS = 13
"""Phases that agree to so many decimals differ only by rounding."""


class Moment(NamedTuple):
    """A phase from 0 to 1, and the impulses that fall there, in the order in which they apply."""

    phase: float
    impulses: tuple[Impulse, ...]

    @property
    def can_move(self) -> bool:
        """Whether a change of the parameters may give it another phase."""
        return self.phase != 0 and all(each.first is not None for each in self.impulses)


def head_start(model: Model, impulse: Impulse) -> float:
    """How long after the start a periodic impulse first falls; 0 if it gives no `first`.

    Raises:
        InputError: `first` comes before the start.
    """
    if impulse.first is None:
        return 0.0
    first, start = evaluate(impulse.first, model.parameters), model.start_time
    if not first >= start:
        cause = f"the impulse at t = {first:g} comes before the start, t = {start:g}"
        raise InputError(cause, model.file, impulse.line)
    return first - start


def timetable(model: Model, period: float, counts: Sequence[int]) -> list[Moment]:
    """The moments of one period, in order. Phase 0 is the model's start.

    Args:
        model: a model with periodic impulses.
        period: a common multiple of their periods.
        counts: how often each of them falls in that time.

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: -x}
    ... history: {x: 1}
    ... impulses: [{every: 4, first: 1, set: {x: x/2}}, {every: 2, set: {x: x + 1}}]''')
    >>> [moment.phase for moment in timetable(model, 4.0, [1, 2])]
    [0.0, 0.25, 0.5]
    """
    impulses, falls = model.periodic_impulses, []
    for number, (impulse, count) in enumerate(zip(impulses, counts, strict=True)):
        share = (head_start(model, impulse) / period * count) % 1
        for k in range(count):
            phase = (k + share) / count
            falls.append((phase - 1 if phase >= 1 - SAME_PHASE else phase, number))
    moments: list[Moment] = []
    for phase, number in sorted(falls, key=lambda fall: (round(fall[0], _DIGITS), fall[1])):
        if phase <= SAME_PHASE:
            phase = 0.0
        if moments and phase - moments[-1].phase <= SAME_PHASE:
            last = moments.pop()
            moments.append(Moment(last.phase, (*last.impulses, impulses[number])))
        else:
            moments.append(Moment(phase, (impulses[number],)))
    return moments
