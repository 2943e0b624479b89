"""Simulating for longer and longer, and reading from a run what its limit may be."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lagcheck.analysis.equilibria import history_state
from lagcheck.analysis.linearise import linear_terms
from lagcheck.analysis.numeric import Array, evaluate
from lagcheck.analysis.periodic.collocation import Mask
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.steady import steady_field
from lagcheck.model import Model
from lagcheck.solve import Solution, simulate

MAX_LOOPS, MAX_MULTIPLE = 16, 64
"""The longest repeats that are looked for: in loops of a cycle, and in periods of the impulses."""

_MAX_STEPS, _MAX_JUMPS, _MAX_RUNS = 60_000, 50_000, 24
_RTOL = 1e-7
_GONE = 1e-6
_ALIKE, _NEARLY_EQUAL, _CHEAP_STEPS = 0.1, 0.003, 2500
_PHASES = (np.arange(16) + 0.382) / 16


def first_span(system: PeriodicSystem) -> float:
    """How long to run at first, from the model's own periods, rates and delays.

    Too short a start costs a few cheap runs; too long a one could take for ever. With impulses the
    span is a multiple of 16 periods.
    """
    model = system.model
    times = [evaluate(t, model.parameters) for impulse in model.impulses for t in impulse.at]
    memory = 4 * max(_longest_delay(model), max(times, default=-math.inf) - model.start_time)
    if system.period:
        return 16 * system.period * max(1, math.ceil(memory / (16 * system.period)))
    # Where nothing moves and nothing is remembered, every span gives the same run.
    return max(100 * _shortest_time(model), memory) or 1.0


def _longest_delay(model: Model) -> float:
    """The longest delay at the start; zero if there is none."""
    values = {**model.parameters, **dict(zip(model.states, history_state(model), strict=True))}
    lags = [0.0]
    for term in (term for terms in linear_terms(model) for term in terms):
        ends = [term.lag]
        for variable, *limits in reversed(term.ranges):
            ends = [end.xreplace({variable: limit}) for end in ends for limit in limits]
        lags += [evaluate(end, values) for end in ends]
    return max(filter(math.isfinite, lags))


def _shortest_time(model: Model) -> float:
    """The shortest time in which the history changes markedly; zero if it does not change."""
    field, x, parameters = steady_field(model), history_state(model), model.parameters
    rates, slopes = field.residual(x, parameters), field.jacobian(x, parameters)
    eigenvalues = np.linalg.eigvals(np.where(np.isfinite(slopes), slopes, 0.0))
    speeds = np.abs([*eigenvalues, *(rates / np.where(x == 0, np.inf, x))])
    if fastest := speeds[np.isfinite(speeds)].max(initial=0.0):
        return float(1 / fastest)
    # No slope tells, as for x' = 1 - x^2 at 0: see how far a straight line keeps its rates.
    times = 10.0 ** np.arange(-40, 41)
    changes = np.abs(field.residual(x + times[:, None] * rates, parameters) - rates)
    has_changed = ((changes > 0.5 * np.abs(rates)) & (rates != 0)).any(axis=1)
    return float(times[np.argmax(has_changed)]) if has_changed.any() else 0.0


def longer_runs(system: PeriodicSystem) -> Iterator["Ending"]:
    """The endings of runs from the model's history, each four times as long as the last."""
    model, span = system.model, first_span(system)
    # With impulses a run can be irregular for hundreds of periods before it repeats.
    most_steps = max(_MAX_STEPS, 400_000 // len(model.states) if system.period else 0)
    for count in range(1, _MAX_RUNS + 1):
        run = simulate(model, model.start_time + span, rtol=_RTOL)
        jumps = len(system.jumps) * span / (system.period or span)
        is_last = run.steps > most_steps or jumps > _MAX_JUMPS or count == _MAX_RUNS
        yield Ending(run, system, is_last)
        if is_last:
            return
        span *= 4


class Ending:
    """The last three eighths of a run, or less of a very long one.

    `states`, shape (m, n), are those at `times`: twice in each step or, with impulses, at 16 fixed
    phases of each period. `is_last` says that no longer run follows.
    """

    def __init__(self, run: Solution, system: PeriodicSystem, is_last: bool) -> None:
        self.run, self.system, self.is_last = run, system, is_last
        span = run.until - run.start
        if system.period:
            periods = 3 * min(round(span / system.period) // 8, 1024)
            self.begin = run.until - periods * system.period
            self.times = self.begin + np.add.outer(range(periods), _PHASES).ravel() * system.period
        else:
            self.begin = max(run.until - 3 * span / 8, run.mesh[-20_000:][0])
            ends = np.union1d(run.mesh[run.mesh > self.begin], self.thirds)
            self.times = np.sort(np.concatenate([ends, (ends[1:] + ends[:-1]) / 2]))
        self.states = run(self.times)

    @property
    def thirds(self) -> Array:
        """The four times that cut the ending into three."""
        return np.linspace(self.begin, self.run.until, 4)

    @cached_property
    def _whole(self) -> Array:
        """The states' sizes along the whole run, shape (m, n)."""
        return np.abs(self.run(self.run.mesh[:: 1 + self.run.steps // 20_000]))

    @cached_property
    def largest(self) -> Array:
        """Each state's largest size in the whole run."""
        return np.asarray(self._whole.max(axis=0))

    @cached_property
    def peaks(self) -> Array:
        """Each state's largest size in each third of the ending, shape (3, n)."""
        cuts, sizes = self.thirds, np.abs(self.states)
        within = ((cuts[k] <= self.times) & (self.times <= cuts[k + 1]) for k in range(3))
        return np.array([sizes[third].max(axis=0) for third in within])

    @property
    def is_zero(self) -> Mask:
        return np.asarray(self.peaks[-1] == 0)

    @property
    def has_underflowed(self) -> Mask:
        """The states that read as zero only because they are too small for the arithmetic."""
        least = np.where(self._whole > 0, self._whole, np.inf).min(axis=0)
        return np.asarray(self.is_zero & (least < 1e-200 * self.largest))

    @property
    def is_lacking(self) -> Mask:
        """The states that are exactly zero, so that the run cannot move in their directions."""
        return self.is_zero & ~self.has_underflowed

    @property
    def is_gone(self) -> Mask:
        """The states that are zero, or negligible beside what they once were."""
        return np.asarray(self.peaks[-1] <= _GONE * self.largest)

    @property
    def decay_rates(self) -> Array:
        """The rate of each state whose peaks fall steadily and exponentially; else NaN."""
        with np.errstate(all="ignore"):
            first, second = -np.diff(np.log(self.peaks), axis=0)
            least = 1e-5 if self.system.period else 0.02  # a cycle's peaks fall between samples
            is_steady = (second > least) & (np.abs(first / second - 1) < 0.3)
        return np.where(is_steady, second / np.diff(self.thirds)[0], np.nan)

    @property
    def is_fading(self) -> Mask:
        return np.asarray(self.is_zero | np.isfinite(self.decay_rates))


def suggested_absences(ending: Ending) -> list[Mask]:
    """The sets of states that the limit may lack, the largest first.

    Only the limit can tell whether a state has died out, so one that is merely small or falling is
    tried both ways.
    """
    fading, gone, zero = ending.is_fading, ending.is_gone, ending.is_zero
    sets = dict.fromkeys(tuple(mask) for mask in (fading | gone, fading, gone, zero))
    return [np.array(mask) for mask in sets]


def suggested_periods(ending: Ending) -> list[float]:
    """The times after which the run's end nearly repeats: each far better than all shorter ones."""
    misses = _misses_by_impulses(ending) if ending.system.period else _misses_by_loops(ending)
    # While runs are short, a longer one costs less than solving from a poor suggestion.
    is_short = ending.run.steps < _CHEAP_STEPS and not ending.is_last
    periods, best = [], 3 * (_NEARLY_EQUAL if is_short else _ALIKE)
    for period, miss in misses.items():
        if miss < best / 3 and best > 1e-5:
            periods.append(period)
        best = min(best, miss) if periods else best
    return periods[:3]


def _swings(ending: Ending) -> Array:
    """What a change in each state is measured against. One that is dying out does not count."""
    swings = np.ptp(ending.states, axis=0) + _GONE * ending.peaks.max(axis=0)
    is_noise = ending.is_gone & (ending.states.min(axis=0) < 0)
    return np.where(ending.is_fading | is_noise, np.inf, swings)


def _misses_by_impulses(ending: Ending) -> dict[float, float]:
    """For each multiple of the impulses' period, how far the run's end is from repeating."""
    period = ending.system.period or 0.0
    sizes = np.where(np.isfinite(_swings(ending)), ending.peaks.max(axis=0), np.inf)
    states = (ending.states / sizes).reshape(-1, len(_PHASES), len(sizes))
    misses = {}
    for m in range(1, min(MAX_MULTIPLE, len(states) // 3) + 1):
        count = min(max(2 * m, 8), len(states) - m)
        misses[m * period] = float(np.abs(states[-count:] - states[-count - m : -m]).max())
    return misses


def _misses_by_loops(ending: Ending) -> dict[float, float]:
    """For each count of loops, the time that they take and how far they are from repeating."""
    run, times, swings = ending.run, ending.times, _swings(ending)
    states = (ending.states - ending.states.min(axis=0)) / swings
    # The state that moves most, leaving aside one that only drifts.
    leader = states[:, np.argmax(np.abs(np.diff(states, axis=0)).sum(axis=0))] - 0.55
    k = np.flatnonzero((leader[:-1] < 0) & (leader[1:] >= 0))[-2 * MAX_LOOPS - 1 :]
    rises = times[k] - leader[k] * (times[k + 1] - times[k]) / (leader[k + 1] - leader[k])
    misses = {}
    for loops in range(1, (len(rises) + 1) // 2):
        period = rises[-1] - rises[-1 - loops]
        probes = rises[-1] - period * np.linspace(0, 1, 24 * loops)
        gaps = np.abs(run(probes) - run(np.maximum(probes - period, run.start))) / swings
        # The times of the rises are interpolated, so smaller misses cannot be told apart.
        misses[float(period)] = max(1e-3, float(gaps.mean(axis=0).max()))
    return misses
