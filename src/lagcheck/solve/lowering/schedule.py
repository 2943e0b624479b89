"""When a model's impulses fall, and what is wrong with times that the kernel has refused."""

import heapq
import math
from collections.abc import Iterator, Sequence

from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.solve.state import MAX_IMPULSES, ROUNDING


def impulse_times(
    model: Model, timing: Sequence[float], until: float, start: float | None = None
) -> Iterator[tuple[float, int]]:
    """(time, number of the impulse), in order, before `until`.

    `timing` holds the values of each impulse's `timing`, one after another. Impulses whose times
    differ only by rounding come in the file's order, as they do in the kernel.
    """
    start, values = model.start_time if start is None else start, iter(timing)
    series = []
    for number, impulse in enumerate(model.impulses):
        own = [next(values) for _ in impulse.timing]
        try:
            times = _listed(own, start) if impulse.every is None else _periodic(own, start, until)
        except InputError as error:
            raise InputError(error.cause, model.file, impulse.line) from None
        series.append(_numbered(times, number, until))
    return _in_file_order(heapq.merge(*series), start)


def _in_file_order(
    impulses: Iterator[tuple[float, int]], start: float
) -> Iterator[tuple[float, int]]:
    now, due = -math.inf, list[int]()
    for time, number in impulses:
        if time - now > ROUNDING * max(abs(time), abs(start)):
            yield from ((now, each) for each in sorted(due))
            now, due = time, []
        due.append(number)
    yield from ((now, each) for each in sorted(due))


def _listed(times: list[float], start: float) -> Iterator[float]:
    for time in times:
        if not time >= start:
            raise InputError(f"the impulse at t = {time:g} comes before the start, t = {start:g}")
    return iter(sorted(times))


def _periodic(timing: list[float], start: float, until: float) -> Iterator[float]:
    period, *given = timing
    if not 0 < period < math.inf:
        raise InputError(f"'every' must be positive, and is {period:g}")
    count = (until - start) / period
    if count > MAX_IMPULSES:
        raise InputError(f"'every' gives {count:.3g} impulses; the limit is {MAX_IMPULSES:,}")
    if given:
        [first] = _listed(given, start)
        return (first + k * period for k in range(math.ceil(count) + 1))
    return (start + k * period for k in range(1, math.ceil(count) + 1))


def _numbered(times: Iterator[float], number: int, until: float) -> Iterator[tuple[float, int]]:
    return ((float(time), number) for time in times if time < until)
