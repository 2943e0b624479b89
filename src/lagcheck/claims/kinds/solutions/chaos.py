"""The check that a run is chaotic, by its largest Lyapunov exponent."""

import math
from contextlib import suppress

import numpy as np

from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.asymptotics.thresholds import keeps_firing
from lagcheck.analysis.runs.course import Course, Trace
from lagcheck.analysis.runs.lyapunov import Exponent, largest_exponent
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.limits import described, require_decided, require_no_transient
from lagcheck.claims.evidence.measures import undeclared
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds.options import Kind, Options, printed_as
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.printed import Printed
from lagcheck.errors import InputError

_ENOUGH_SWINGS = 2000
"""Irregular swings are regular if so many of them pass, and a disturbance does not grow."""
_PEAKS, _ALIKE = 150, 1e-6
"""So many peaks are compared, and those that agree to this share have one height."""
_PAPER_GROWTH, _PAPER_PERIODS, _PAPER_SHARE = 200, 100, 0.03
"""A paper's own estimate is taken to come from a run of so many e-folds, or periods of a cycle,
and to be no better than this share."""


def check_chaos(trial: Trial, options: Options, claim: Claim) -> Finding:
    """The claim is that the run is chaotic, unless `chaotic` or a printed exponent says not."""
    printed = printed_as(claim, ["exponent"]).get("exponent")
    claimed = (
        options["chaotic"].flag() if "chaotic" in options else not printed or printed.value > 0
    )
    limit = limit_of(trial.model)
    # Swings that follow no pattern may be too uneven for a limit, and still be clearly chaotic.
    if limit.kind != "undecided" or limit.error or limit.has_lost_digits or not limit.ending:
        require_decided(limit, may_lose_digits=True)
    if limit.kind == "unbounded":
        if not (limit.ends_in_finite_time or limit.growing.all()):
            raise Undecided(f"{limit.reason}, so the other states cannot be followed to their end")
        return Finding(holds=not claimed, evidence=f"{described(limit)} That is not chaos.")

    exponent = largest_exponent(limit)
    is_chaotic, said = _is_chaotic(limit, exponent), _estimate(exponent)
    if exponent.value == -math.inf:
        if printed:
            raise Undecided(f"{said} No estimate can be held against that.")
        evidence = f"From this history the run is not chaotic. {described(limit)} {said}"
        return Finding(holds=not claimed, evidence=evidence)
    reach = exponent.error + _error_in_print(limit, exponent)
    lo, hi = exponent.value - reach, exponent.value + reach
    if printed and printed.agreement(exponent.value, (lo, hi)) == "no":
        bits = [value / math.log(2) for value in (exponent.value, lo, hi)]
        if printed.agreement(bits[0], (bits[1], bits[2])) != "no":
            raise Undecided(
                f"{said} The printed one fits only in bits; if the paper counts so, print a value "
                "that is defined as exponent/log(2)"
            )
        _require_not_per_firing(limit, exponent, printed, said)
    if printed:
        said += (
            f" Allowing for its own error, a printed estimate may lie from {lo:.3g} to {hi:.3g}."
        )
    where = f"{described(limit)} " if limit.is_bounded and not is_chaotic else ""
    if trial.model.is_map and limit.kind == "irregular" and abs(exponent.value) <= exponent.error:
        where += "With no cycle and an exponent of zero, it is quasi-periodic, as on a circle. "
    outcome = "chaotic" if is_chaotic else "not chaotic"
    values = undeclared(trial.model, {"exponent": exponent.value, "exponent_error": exponent.error})
    return Finding(
        values,
        holds=is_chaotic == claimed,
        evidence=f"From this history the run is {outcome}. {where}{said}",
        spans=_spans(claim, values, lo, hi) if "exponent" in values else {},
    )


def _require_not_per_firing(limit: Limit, exponent: Exponent, printed: Printed, said: str) -> None:
    """With impulses at a threshold, papers often print the exponent of the map between firings."""
    assert limit.ending
    if not keeps_firing(limit.ending):
        return
    times = limit.ending.run.jump_times
    interval = float(np.diff(times[len(times) // 2 - 1 :]).mean())
    value, reach = exponent.value, exponent.error + _error_in_print(limit, exponent)
    if orbit := limit.orbit:  # that map has no direction along the orbit
        with np.errstate(divide="ignore"):
            value = np.log(np.abs(orbit.nontrivial_multipliers).max(initial=0)) / orbit.period
        reach += _PAPER_SHARE * abs(value)
    lo, hi = (value - reach) * interval, (value + reach) * interval
    if math.isfinite(value) and printed.agreement(value * interval, (lo, hi)) != "no":
        raise Undecided(
            f"{said} The printed one fits only the map from each firing to the next, whose "
            f"exponent is {value * interval:.4g}"
        )


def _is_chaotic(limit: Limit, exponent: Exponent) -> bool:
    """Raises Undecided unless the exponent and the limit tell the same."""
    if limit.is_solved or exponent.value == -math.inf:
        return False
    if exponent.is_positive:
        if _repeats(limit, exponent):
            raise Undecided("the run repeats, but a disturbance of it grows; try another history")
        require_no_transient(limit)
        return True
    if limit.kind == "equilibrium" or (limit.kind == "cycle" and exponent.value < exponent.error):
        return False
    is_long = exponent.swings >= _ENOUGH_SWINGS or exponent.value < -exponent.error
    if limit.kind == "irregular" and exponent.is_regular and is_long:
        return False
    doubt = limit.reason if limit.kind == "undecided" else "weak or passing chaos would look so too"
    raise Undecided(f"{_estimate(exponent)} That does not decide, as {doubt}.")


def _repeats(limit: Limit, exponent: Exponent) -> bool:
    """Whether each state's last peaks have only a few heights, as on a cycle that symmetry holds.

    That the extremes repeat does not tell, since those of a chaotic run can be very sharp too.
    """
    assert limit.ending
    run = limit.ending.run
    begin = max(run.until - _PEAKS * exponent.time / (exponent.swings or 1), limit.ending.thirds[0])
    for state in run.model.state_symbols:
        heights = np.sort(Course(Trace.of_run(run), state, begin, run.until).peak_heights())
        if np.sum(np.diff(heights) > _ALIKE * np.abs(heights[1:])) > _PEAKS / 3:
            return False
    return True


def _estimate(exponent: Exponent) -> str:
    if math.isinf(exponent.time):
        return f"Its largest Lyapunov exponent is therefore {exponent.value:.8g}."
    return (
        f"Over a time of {exponent.time:.3g} the largest Lyapunov exponent is "
        f"{exponent.value:.4g} ± {exponent.error:.2g}."
    )


def _error_in_print(limit: Limit, exponent: Exponent) -> float:
    """How far off an honest estimate from a run of a usual length may be."""
    if exponent.is_positive:
        of_run = 2 * exponent.scatter * math.sqrt(exponent.value / _PAPER_GROWTH)
    elif limit.orbit and exponent.value == 0:
        of_run = 1 / (_PAPER_PERIODS * limit.orbit.period)
    elif abs(exponent.value) <= exponent.error and math.isfinite(exponent.time):
        of_run = exponent.swings / (_PAPER_PERIODS * exponent.time)
    else:
        of_run = 0.0
    return max(of_run, _PAPER_SHARE * abs(exponent.value))


def _spans(
    claim: Claim, values: dict[str, float], lo: float, hi: float
) -> dict[str, tuple[float, float]]:
    """The range of the exponent, and of each of the claim's values that follows from it."""
    ends = [Quantities(claim.model, values | {"exponent": end}) for end in (lo, hi)]
    spans = {"exponent": (lo, hi)}
    for name, entry in claim.values.items():
        with suppress(InputError, Undecided):  # it may use what another check finds
            first, second = (end.define({name: entry})[name] for end in ends)
            spans[name] = min(first, second), max(first, second)
    return spans


KINDS = {"chaos": Kind(check_chaos, optional=("run", "chaotic"))}
