"""First guesses at an orbit: from the end of a simulation, or from a Hopf point."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from lagcheck.analysis import search
from lagcheck.analysis.crossings import Crossing
from lagcheck.analysis.equilibria import Equilibrium, history_state
from lagcheck.analysis.normal_form import normal_form
from lagcheck.analysis.numeric import Array, evaluate
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.newton import (
    MAX_INTERVALS,
    TOLERANCE,
    TOO_SHARP,
    NotConverged,
    solve_orbit,
)
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Coordinates, Profile
from lagcheck.analysis.periodic.system import PeriodicSystem, require_covered
from lagcheck.analysis.steady import steady_field
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.solve import Solution, simulate

_MAX_STEPS, _MAX_RUNS = 60_000, 24
_MAX_LOOPS = 16
_AT_REST, _GONE = 1e-7, 1e-9


class NoCycle(NumericalError):
    """The simulation did not lead to a periodic orbit. The message says what it did instead."""


def find_orbit(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The periodic orbit that the model's own history leads to.

    The model is simulated for longer and longer, until Newton's method turns the end of the run
    into a stable orbit. With impulses it is the orbit of their period, stable or not. A state
    whose history is zero, and which stays so, is absent from the orbit.
    """
    require_covered(model)
    system, trouble = PeriodicSystem(model), "its last loops are not alike"
    unstable: Orbit | None = None
    for run in _longer_runs(system):
        # A long trough looks like rest too, but it lies by an equilibrium that repels.
        if (rest := None if system.period else _resting_place(run)) and _attracts(rest):
            break
        period = system.period or _return_time(run)
        if period is None:
            unstable = None
            continue
        try:
            orbit = solve_orbit(_guess(system, run, period), tolerance)
        except NotConverged as error:
            trouble = str(error)
            continue
        if system.period is None and orbit.profile.amplitude < 1e-5:
            continue  # an equilibrium is periodic too
        if orbit.stable:
            return orbit
        unstable = orbit if system.period or _lies_on(run, orbit) else None
        if unstable and _lies_on(run, orbit):
            return orbit
    if rest:
        place = ", ".join(f"{name} = {value:.5g}" for name, value in rest.state.items())
        raise NoCycle(
            f"{model.file}: found no cycle: the run settles at the equilibrium {place}. Try other "
            "parameters or another history, or start from a Hopf point for an unstable cycle"
        )
    if unstable:
        return unstable
    raise NoCycle(
        f"{model.file}: found no cycle: by t = {run.until:.6g} the run has not settled, and "
        f"{trouble}; it may be unbounded, chaotic, quasi-periodic or one of a family of cycles. "
        "Try starting from a Hopf point"
    )


def _longer_runs(system: PeriodicSystem) -> Iterator[Solution]:
    model = system.model
    last = max(
        (evaluate(t, model.parameters) for i in model.impulses for t in i.at), default=-math.inf
    )
    if system.period:
        span = system.period * (
            16 + math.ceil(2 * max(0.0, last - model.start_time) / system.period)
        )
    else:
        rates = np.abs(steady_field(model).jacobian(history_state(model), model.parameters))
        span = max(
            100 / (np.nan_to_num(rates.diagonal()).max() or 1.0), 4 * (last - model.start_time)
        )
    for _ in range(_MAX_RUNS):
        run = simulate(model, model.start_time + span, rtol=1e-7, atol=1e-30)
        yield run
        if run.steps > _MAX_STEPS:
            return
        span *= 4


def _late(run: Solution) -> tuple[Array, Array]:
    """The second half of the run, at least twice in each step."""
    half = (run.start + run.until) / 2
    ends = np.append(half, run.mesh[run.mesh > half])[-20_000:]
    times = np.sort(np.concatenate([ends, (ends[1:] + ends[:-1]) / 2]))
    return times, run(times)


def _sizes(run: Solution) -> Array:
    return np.asarray(np.abs(run(run.mesh[:: 1 + run.steps // 2000])).max(axis=0))


def _resting_place(run: Solution) -> Equilibrium | None:
    late, model = _late(run)[1], run.model
    if np.any(np.ptp(late, axis=0) > 30 * _AT_REST * _sizes(run)):
        return None
    [x] = search.newton(steady_field(model), late[-1:], model.parameters)
    return Equilibrium(model, x) if np.isfinite(x).all() else None


def _attracts(equilibrium: Equilibrium) -> bool:
    try:
        return equilibrium.stable
    except (NumericalError, UnsupportedModel):
        return False


def _return_time(run: Solution) -> float | None:
    """The shortest time after which the end of the run nearly repeats."""
    times, states = _late(run)
    swings = np.ptp(states, axis=0) + _AT_REST * _sizes(run) + 1e-300
    states = (states - states.min(axis=0)) / swings
    # The state that moves most, leaving aside one that only drifts.
    leader = states[:, np.argmax(np.abs(np.diff(states, axis=0)).sum(axis=0))] - 0.55
    k = np.flatnonzero((leader[:-1] < 0) & (leader[1:] >= 0))[-2 * _MAX_LOOPS - 1 :]
    rises = times[k] - leader[k] * (times[k + 1] - times[k]) / (leader[k + 1] - leader[k])
    misses = {}
    for loops in range(1, (len(rises) + 1) // 2):
        period = rises[-1] - rises[-1 - loops]
        probes = rises[-1] - period * np.linspace(0, 1, 24 * loops)
        gaps = np.abs(run(probes) - run(np.maximum(probes - period, run.start))) / swings
        misses[float(period)] = gaps.mean(axis=0).max()
    best = min(misses.values(), default=math.inf)
    if best > 0.1:
        return None
    return next(period for period, miss in misses.items() if miss <= max(3 * best, 2e-3))


def _guess(system: PeriodicSystem, run: Solution, period: float) -> Orbit:
    begin = run.until - period
    steps = (run.mesh[run.mesh > begin] - begin) / period
    samples = run(begin + period * steps.clip(0, 1))
    largest = np.abs(samples).max(axis=0)
    is_present = largest > _GONE * _sizes(run)
    coordinates = Coordinates(np.where(is_present, largest, 1.0), np.zeros(len(largest), bool))

    def fitted(mesh: Array) -> Profile:
        def stored(phase: Array) -> Array:
            return coordinates.stored((run(begin + period * phase) * is_present).clip(floor))

        floor = np.where(coordinates.logged, 1e-300, -np.inf)
        return Profile.fitted(stored, mesh, period, coordinates)

    # The solver's own steps show where the run is sharp; the fit's error then spreads them.
    anchors = system.anchors()
    steps = np.union1d(steps[:: 1 + len(steps) // 200], np.linspace(0, 1, 11))
    mesh = np.union1d(anchors, steps[np.abs(steps - anchors[:, None]).min(axis=0) > 1e-9])
    if system.period is None:
        logged = Collocation(system, fitted(mesh)).stays_positive()
        coordinates = replace(coordinates, logged=logged & is_present & (samples.min(axis=0) > 0))
    for _ in range(6):
        mesh = fitted(mesh).better_mesh(1e-5, anchors, 0)
        if len(mesh) > MAX_INTERVALS:
            raise NotConverged(TOO_SHARP)
    return Orbit(system.model, fitted(mesh))


def _lies_on(run: Solution, orbit: Orbit) -> bool:
    """Whether the run ends on the orbit, as it does on an unstable one if a species is absent."""
    last = run(run.until - orbit.period * np.linspace(0, 1, 2001))
    lows, highs = (np.array(list(ends.values())) for ends in (orbit.min, orbit.max))
    misses = np.abs(last.min(axis=0) - lows) + np.abs(last.max(axis=0) - highs)
    return bool(np.all(misses <= 1e-2 * (highs - lows) + 1e-6 * np.abs(highs)))


def orbit_without(orbit: Orbit, absent: Collection[str]) -> Orbit:
    """The orbit nearby on which these states are zero."""
    profile, is_absent = orbit.profile, np.isin(orbit.model.states, list(absent))
    coordinates = replace(profile.coordinates, logged=profile.coordinates.logged & ~is_absent)
    series = profile.series * ~is_absent[:, None]
    return solve_orbit(
        replace(orbit, profile=replace(profile, series=series, coordinates=coordinates))
    )


def cycle_at_birth(model: Model, hopf: Crossing, amplitude: float) -> tuple[Orbit, Orbit]:
    """The Hopf point as an orbit of no size, and a guess at the small cycle beside it."""
    x = np.array(list(hopf.state.values()))
    eigenvector = normal_form(model, x, hopf.omega).eigenvector
    mesh, period = np.linspace(0, 1, 13), 2 * math.pi / hopf.omega
    linear = Coordinates(np.where(x == 0, 1.0, np.abs(x)), np.zeros(len(x), bool))

    def fitted(coordinates: Coordinates, size: float) -> Profile:
        direction = eigenvector / linear.units
        direction *= size * math.sqrt(2 * len(x)) / np.linalg.norm(direction)
        direction[np.abs(direction) < 1e-14 * size] = 0

        def stored(phase: Array) -> Array:
            wave = np.exp(2j * math.pi * phase)[..., None] * direction
            return np.asarray(coordinates.stored(x) + wave.real)

        return Profile.fitted(stored, mesh, period, coordinates)

    logged = Collocation(PeriodicSystem(model), fitted(linear, 0.0)).stays_positive() & (x > 0)
    coordinates = replace(linear, logged=logged)
    return Orbit(model, fitted(coordinates, 0.0)), Orbit(model, fitted(coordinates, amplitude))
