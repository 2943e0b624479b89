"""Where a run ends, as a check needs it: decided, and in words for the record."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from lagcheck.analysis import find_equilibria
from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.asymptotics.ending import GONE
from lagcheck.analysis.runs.course import Course, Trace
from lagcheck.analysis.steady.equations import is_autonomous
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.errors import BlowUp, FutureDelay, NotANumber, SolverError
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.solve import Solution, simulate

SEEN = 1e-4
"""The relative accuracy of a limit that was read from a run, and not solved for."""
_MARGIN = 1e-3
"""The share of a run that is left out before it blows up."""


def decided_limit(model: Model, may_lose_digits: bool = False) -> Limit:
    """Where the model's own run ends. Raises Undecided, with the reason, if that is not known.

    With `may_lose_digits`, the swings in the limit need not be those of this very history.
    """
    limit = limit_of(model)
    require_decided(limit, may_lose_digits)
    return limit


def require_decided(limit: Limit, may_lose_digits: bool = False) -> None:
    """Raises what `decided_limit` would for this limit."""
    if limit.kind == "undecided":
        if isinstance(limit.error, NotANumber | FutureDelay):  # a fault of the model, not a doubt
            raise limit.error
        raise Undecided(limit.reason)
    if limit.has_lost_digits and not _has_no_rival(limit, may_lose_digits):
        raise Undecided(
            "a state comes back from below 1e-300, and where the run then ends may depend on the "
            "digits that were lost"
        )


def require_no_transient(limit: Limit) -> None:
    """Irregular swings round a stable equilibrium may yet end at it, after any length of time."""
    assert limit.ending
    model = limit.ending.run.model
    if limit.kind in ("irregular", "undecided") and is_autonomous(model):
        lows, highs = limit.ending.extremes
        lo, hi = lows.min(axis=0), highs.max(axis=0)
        # A rare swing may go further than any that was seen.
        reach = (hi - lo) / 10 + SEEN * limit.ending.largest
        for rest in find_equilibria(model):
            if np.all((lo - reach <= rest.x) & (rest.x <= hi + reach)) and rest.stable:
                raise Undecided(
                    "the run swings irregularly, but near an equilibrium that is stable"
                )


def _has_no_rival(limit: Limit, may_swing: bool) -> bool:
    """Whether no stable equilibrium other than the limit could have drawn the true solution."""
    assert limit.ending
    model = limit.ending.run.model
    if not (is_autonomous(model) and limit.is_bounded and (limit.equilibrium or may_swing)):
        return False
    stable = (found for found in find_equilibria(model) if found.stable)
    return all(np.allclose(found.x, limit.hi, rtol=SEEN, atol=0) for found in stable)


def running_out(model: Model, limit: Limit) -> tuple[str, str] | None:
    """The first state to fall through zero and stay below it, and a clause that says when.

    A constant harvest does that. The population is then gone, and the rest of the run is not one
    of populations, so it does not matter whether its `limit` is decided.
    """
    if limit.kind == "undecided":
        run = _before_blow_up(model, limit.error) if isinstance(limit.error, BlowUp) else None
    else:
        run = limit.ending.run if limit.ending else None
    if run is None:
        return None
    first, last = run(run.start), limit.hi if limit.is_bounded else run(run.until)
    has_sunk = (first > 0) & (last < -GONE * first) & np.all(first >= 0)
    if has_sunk.any() and not limit.ends_in_finite_time:
        # A state that swings to and fro through zero is a deviation, and no population.
        is_below = run(run.mesh) < 0
        has_sunk &= ~np.any(is_below[:-1] & ~is_below[1:], axis=0)
    times = {}
    for k in np.flatnonzero(has_sunk).tolist():
        x = model.state_symbols[k]
        changes = [model.equations[k], *(impulse.values[k] for impulse in model.impulses)]
        can_cross = any(change.xreplace({x: sp.S.Zero}) != 0 for change in changes)
        if can_cross or model.is_map:
            below = Course(Trace.of_run(run), -x, run.start, run.until).positive_between()
            times[model.states[k]] = below[0] if below else run.until
    if not times:
        return None
    state = min(times, key=times.__getitem__)
    return state, (
        f"${name_to_latex(state)}$ reaches zero at t = {times[state]:.6g}, and the equations take "
        "it below zero"
    )


def _before_blow_up(model: Model, error: BlowUp) -> Solution | None:
    try:
        return simulate(model, error.time - _MARGIN * (error.time - model.start_time))
    except SolverError:
        return None


def described(limit: Limit) -> str:
    """A sentence that names the limit, and says what each state does there."""
    if not (limit.is_bounded and limit.ending):
        return f"{limit.reason[:1].upper()}{limit.reason[1:]}."
    if limit.kind == "equilibrium":
        where = "tends to an equilibrium" if limit.equilibrium else "comes to rest"
        if count := len(limit.ending.run.firings):
            where += f" after {count:,} firing{'' if count == 1 else 's'} at a threshold"
    elif limit.orbit:
        where = f"tends to an orbit of period {limit.orbit.period:.8g}"
        if limit.ending.run.model.threshold_impulses:
            where += (
                f" and order {limit.orbit.order}" if limit.orbit.order else ", and stops firing"
            )
    else:
        where = "tends to a cycle" if limit.kind == "cycle" else "keeps swinging irregularly"
    states = limit.ending.run.model.states
    fates = (f"${name_to_latex(name)}$ {_fate(limit, k)}" for k, name in enumerate(states))
    return f"The solution {where}: {', '.join(fates)}."


def missed_text(targets: Mapping[str, tuple[float, float]]) -> str:
    """A sentence on the states that miss their claimed (least, greatest) values; "" for none."""
    claimed = [
        f"${name_to_latex(name)}$ "
        + (f"tend to {lo + 0.0:.7g}" if lo == hi else f"swing from {lo:.7g} to {hi:.7g}")
        for name, (lo, hi) in targets.items()
    ]
    return f"But the claim would have {' and '.join(claimed)}." if claimed else ""


def _fate(limit: Limit, state: int) -> str:
    lo, hi = limit.lo[state], limit.hi[state]
    if limit.absent[state]:
        return "dies out"
    if hi - lo <= 1e-7 * abs(hi):
        return f"tends to {hi:.{8 if limit.is_solved else 5}g}"
    digits = 3 if limit.kind == "irregular" else 6
    return f"stays in [{lo:.{digits}g}, {hi:.{digits}g}]"
