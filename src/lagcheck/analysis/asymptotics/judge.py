"""The one judge of where a run ends: it runs for longer and longer, until a limit is accepted."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lagcheck.analysis.asymptotics.ending import Ending
from lagcheck.analysis.asymptotics.extremes import extremes
from lagcheck.analysis.asymptotics.limit import Limit
from lagcheck.analysis.asymptotics.outlook import meets_a_ceiling
from lagcheck.analysis.asymptotics.recurrence import growing_state, irregular_limit, repeating_limit
from lagcheck.analysis.asymptotics.rest import attracting_equilibrium
from lagcheck.analysis.asymptotics.spans import driving_period, first_span, least_span
from lagcheck.analysis.steady.equations import history_state, is_autonomous
from lagcheck.analysis.steady.scales import model_scales
from lagcheck.errors import BlowUp, SolverError, Stiffness, TooManySteps, UnsupportedModel
from lagcheck.model import Model
from lagcheck.solve import Solution, simulate
from lagcheck.solve.state import MAX_IMPULSES

_Finder = Callable[[Ending], Limit]
"""It solves for the orbit that attracts a run, or says why there is none."""

QUICK, THOROUGH = 2e7, 1e8
"""The most work for one run, in the solver's units: some 300,000 or 1.5 million small steps."""
_RTOL, _MAX_RUNS = 1e-8, 24
_OVERFLOWING = 1e100
_FEW_STEPS, _LONG_RUN = 200, 40_000


def limit_of(model: Model, quick: bool = False) -> Limit:
    """Where the solution from the model's own history ends.

    Runs are made longer and longer, until one suggests a limit that is then found to attract it.
    The answer depends on no unit and on no clock.

    Args:
        model: any model that can be simulated.
        quick: use a fifth of the budget of work, and read a cycle from the run instead of solving
            for it. This is for the many cases of a search.

    Returns:
        A `Limit`. A run that fails or does not settle raises nothing: its `kind` is "undecided",
        and its `reason` says why.

    Of two competitors, the weaker dies out:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x - y/2), y: y*(1 - y - 2*x)}
    ... history: {x: 0.1, y: 0.9}
    ... ''')
    >>> limit = limit_of(model)
    >>> limit.kind, limit.hi.round(6).tolist(), limit.absent.tolist()
    ('equilibrium', [1.0, 0.0], [False, True])
    """
    if model.is_map:
        # As with the collocation below, a search of flows need not load the code for orbits.
        from lagcheck.analysis.asymptotics.maps import limit_of_map

        return limit_of_map(model, quick)
    endings: list[Ending] = []
    largest, finder = [], None if quick else _orbit_finder()
    try:
        for ending in longer_runs(model, QUICK if quick else THOROUGH):
            endings = [*endings[-1:], ending]
            largest.append(ending.largest)
            if (limit := _judged(endings, finder)).kind != "undecided":
                return limit
    except BlowUp as error:
        return _blown_up(model, error, endings[-1] if endings else None)
    except (TooManySteps, Stiffness) as error:
        if not endings:
            return Limit("undecided", reason=_cause(model, error), error=error)
    except SolverError as error:
        last = endings[-1] if endings else None
        return Limit("undecided", last, reason=_cause(model, error), error=error)
    endings[-1].is_last = True
    scales = model_scales(model, model.parameters, history_state(model)).coarsest
    if (state := growing_state(largest, np.maximum(scales, largest[0]))) is not None:
        reason = f"the state {model.states[state]} grows without bound"
        return Limit("unbounded", endings[-1], reason=reason)
    return _judged(endings, finder)


def _orbit_finder() -> _Finder:
    # The collocation loads scipy.sparse, which is slow, and which a quick search never needs.
    from lagcheck.analysis.asymptotics.cycles import OrbitFinder

    return OrbitFinder().limit


def longer_runs(model: Model, work: float) -> Iterator[Ending]:
    """The endings of runs from the model's history, each at least four times as long as the last.

    They stop before one that would take more than this work, or raise if one does.
    """
    period = driving_period(model)
    span = first_span(model, period)
    for _ in range(_MAX_RUNS):
        run = _run(model, model.start_time + span, work)
        if span >= least_span(model, run(run.until)) / 2:  # a delay may have grown with the states
            yield Ending(run, period)
        span *= 16 if run.steps < _FEW_STEPS else 4
        if 2 * run.work > work or (period and span > period * MAX_IMPULSES / 16):
            return


def _run(model: Model, until: float, work: float, rtol: float = _RTOL) -> Solution:
    return simulate(model, until, rtol=rtol, max_work=work, through_troughs=True)


def _judged(endings: list[Ending], finder: _Finder | None) -> Limit:
    """What the last of these endings shows. With no `finder`, no orbit is solved for."""
    ending, model = endings[-1], endings[-1].run.model
    if is_autonomous(model) and (rest := attracting_equilibrium(ending)):
        return Limit("equilibrium", ending, rest.x, rest.x, rest, absent=rest.x == 0)
    found = finder(ending) if finder else Limit("undecided", ending)
    if found.orbit:
        return found
    is_long = ending.is_last or ending.run.steps > _LONG_RUN
    seen = None
    # While a longer run may yet give an orbit that can be solved for, that is worth waiting for.
    if is_long or not finder or isinstance(found.error, UnsupportedModel):
        seen = repeating_limit(ending, is_autonomous(model))
    if not seen and len(endings) > 1 and (ending.is_last or (is_long and not finder)):
        seen = irregular_limit(ending, endings[0])
    if seen:
        return replace(seen, reason=found.reason, error=found.error)
    unsettled = f"by t = {ending.run.until:.6g} the run has not settled"
    return replace(found, reason=", and ".join(filter(None, [unsettled, found.reason])))


def _blown_up(model: Model, error: BlowUp, last: Ending | None) -> Limit:
    """A blow-up is real if a tighter tolerance has it at the same time."""
    span = error.time - model.start_time
    doubt = Limit("undecided", last, reason=_cause(model, error), error=error)
    try:
        _run(model, error.time + 1e-3 * span, THOROUGH, _RTOL / 100)
    except BlowUp as again:
        if abs(again.time - error.time) > 1e-4 * span:
            return doubt
    except SolverError:
        return doubt
    else:
        return doubt
    try:
        latest = _run(model, error.time - 1e-7 * span, THOROUGH)
        run = _run(model, error.time - 1e-3 * span, THOROUGH)
    except SolverError:
        return doubt
    is_sudden = latest.largest.max() < _OVERFLOWING
    if not (is_sudden or _grows_steadily(run)):
        return doubt
    if is_sudden and meets_a_ceiling(model, latest.until, run(run.until), latest(latest.until)):
        steep = f"at t = {error.time:.6g} the solution rises to a level too steeply to follow"
        return replace(doubt, reason=steep, error=None)
    how = f"blows up at t = {error.time:.6g}" if is_sudden else "grows without bound"
    found = replace(doubt, kind="unbounded", ending=Ending(run, None), reason=f"the solution {how}")
    return replace(found, ends_in_finite_time=bool(is_sudden))


def _grows_steadily(run: Solution) -> bool:
    """A run can also pass the largest float before a delay checks it, or on its way to a level."""
    model, edges = run.model, np.linspace(run.start, run.until, 5)
    peaks = np.abs(extremes(run, run.mesh, edges)).max(axis=(0, 2))
    if run.until - run.start < least_span(model, run(run.start)) or not peaks.all():
        return False
    gains = np.diff(np.log(peaks))
    return bool(gains[1] > 10 and gains[2] > 0.97 * gains[1])


def _cause(model: Model, error: SolverError) -> str:
    return str(error).removeprefix(f"{model.file}: ")
