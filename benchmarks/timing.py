"""Timing calls that take from microseconds to seconds."""

import statistics
import time
from collections.abc import Callable

BATCH_SECONDS = 0.01


def seconds_per_call(action: Callable[[], object]) -> float:
    """The mean over one call, or over as many as fill a batch."""
    calls, elapsed, begun = 0, 0.0, time.perf_counter()
    while elapsed < BATCH_SECONDS:
        action()
        calls, elapsed = calls + 1, time.perf_counter() - begun
    return elapsed / calls


def median_seconds(*actions: Callable[[], object], rounds: int = 3) -> list[float]:
    """Each action's time. They take turns, so that a drift in the machine's speed hits all."""
    times = [[seconds_per_call(action) for action in actions] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]
