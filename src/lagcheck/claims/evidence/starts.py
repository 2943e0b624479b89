"""A run that starts beyond a threshold, where our impulse waits and that of many papers fires.

The two conventions give different runs. So a claim that fails in ours is tried in the other too.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from lagcheck.errors import StartsBeyondThreshold
from lagcheck.model import Model
from lagcheck.model.language.nodes import Where
from lagcheck.solve.lowering.plan import plan_of

NOTE = "A run starts beyond a threshold, and nothing fires there."
EITHER_WAY = "A run starts beyond a threshold; the claim also fails if the impulse fires at once."
DOUBT = (
    "A run starts beyond a threshold. The claim fails if nothing fires there, but the paper may "
    "fire at once, and then it may hold; give the state after that jump under 'initial'"
)


@contextmanager
def starts_beyond_thresholds() -> Iterator[list[str]]:
    """Once the block has ended, the list has the warning of each such run in it."""
    found: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StartsBeyondThreshold)
        yield found
    for each in caught:
        if each.category is StartsBeyondThreshold:
            found.append(str(each.message))
        else:
            warnings.warn(each.message, stacklevel=1)


def firing_at_once(model: Model) -> Model:
    """The model in which each impulse whose condition holds at the start fires there, once."""
    start = dict(zip(model.state_symbols, model.initial, strict=True))
    values = model.initial
    for impulse in model.threshold_impulses:
        assert impulse.when is not None
        gap, before = impulse.when.xreplace(start), dict(zip(start, values, strict=True))
        pairs = zip(impulse.values, values, strict=True)
        values = tuple(Where(gap, after.xreplace(before), kept) for after, kept in pairs)
    return replace(model, initial=values)


def may_fire_repeatedly(model: Model) -> bool:
    """Whether a paper might repeat a jump at the start until its condition is false."""
    return not all(threshold.is_kept for threshold in plan_of(model)[0].thresholds)
