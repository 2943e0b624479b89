"""Keeping a step from passing over a pulse of forcing, by the tests of forcing.py. Compiled."""

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import HISTORY_PULSES, PULSES, Run
from lagcheck.solve.past import resolution

_LONGEST_TURN = 1.5
"""In radians. A sine has at most one zero or extreme within it."""
_HALVINGS = 40


@compiled
def _read_tests(run: Run, group: int, count: int, time: float, row: int) -> None:
    run.group(run, group, time, run.y, run.pulse_values)
    run.budget -= 1 + run.size // 8
    for k in range(2 * count * row):
        run.pulse_values[2 * count + k] = run.pulse_values[k]


@compiled
def _turns_far(run: Run, count: int, h: float) -> bool:
    values = run.pulse_values
    for k in range(count):
        if h * max(abs(values[2 * k]), abs(values[2 * (count + k)])) > _LONGEST_TURN:
            return True
    return False


@compiled
def _has_changed_sign(run: Run, count: int) -> bool:
    for k in range(count):
        now, before = run.pulse_values[2 * k + 1], run.pulse_values[2 * (count + k) + 1]
        if now < 0 < before or before < 0 < now:
            return True
    return False


@compiled
def _first_peak(run: Run, group: int, count: int, end: float) -> float:
    """The first time up to `end` that these tests do not let a step pass."""
    shortest = 4 * resolution(run, end)
    _read_tests(run, group, count, run.t, 1)
    for _ in range(_HALVINGS):
        _read_tests(run, group, count, end, 0)
        if end - run.t < shortest or not _turns_far(run, count, end - run.t):
            break
        end = run.t + (end - run.t) / 2
    if not _has_changed_sign(run, count):
        return end
    clear, wanted = run.t, end
    for _ in range(_HALVINGS):
        if end - clear < shortest:
            break
        middle = (clear + end) / 2
        _read_tests(run, group, count, middle, 0)
        if _has_changed_sign(run, count):
            end = middle
        else:
            clear = middle
    return wanted if wanted - end < shortest else end


@compiled
def end_before_pulses(run: Run, end: float) -> float:
    """Where a step from the present must end, if that is before `end`."""
    if run.pulse_tests:
        end = _first_peak(run, PULSES, run.pulse_tests, end)
    if run.history_pulse_tests and run.t < run.start + run.longest_lag:
        end = _first_peak(run, HISTORY_PULSES, run.history_pulse_tests, end)
    return end
