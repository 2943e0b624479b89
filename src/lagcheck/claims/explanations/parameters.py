"""Other values of the parameters that would make the printed numbers right.

A parameter that is free to move can fit one number whatever it is. So parameters are offered only
if they mend more of the numbers that differ than there are of them.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np
import scipy

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.explanations.fitting import Fit, closest, fit_around, slopes_at
from lagcheck.claims.explanations.following import by_formula, sources_for
from lagcheck.claims.explanations.pool import Pool, Recomputer, can_recompute
from lagcheck.claims.explanations.slips import slips_of
from lagcheck.claims.kinds.options import printed_names
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.printed import Printed
from lagcheck.errors import InputError
from lagcheck.model.latex import name_to_latex

Explanation = dict[str, Any]
"""`kind` and `text`; for another value of a parameter also `parameter`, `low` and `high`."""

_LEAST_ROUNDED_DIGITS = 2
"""A parameter such as 0.5 is most likely meant as it stands."""
_LEAST_ODDS = 10
"""The odds against a parameter that is fitted to one number fitting the others by chance."""


def other_parameters(
    claim: Claim, fellows: Sequence[Claim], recompute: Recomputer, fewest: int
) -> list[Explanation]:
    """Values that fit all that is printed for these parameters, or else all of this claim.

    There are none unless they mend the `fewest` numbers at least.
    """
    own = Pool([claim], recompute, cut_off=True)
    if not can_recompute(claim) or not own.has_values:
        return []
    everything = recompute.pool_of(fellows)
    for pool, reach in ((everything, ""), (own, " in this claim, but not the paper's others")):
        if len(faults := _faults(pool)) >= fewest:
            numbers = "both" if len(faults) == 2 else f"all {len(faults)}"
            numbers += f" printed numbers that differ{reach}"
            found = list(_rounded_parameters(claim, pool, len(faults) - 1, numbers))
            if not found and math.prod(sorted(faults)[:-1]) >= _LEAST_ODDS:
                found = _other_values(claim, own, pool, numbers)
            if found or len(everything.claims) == 1:
                return found
    return []


@lru_cache(maxsize=8)
def _faults(pool: Pool) -> list[float]:
    """How far off each number is that differs, in half-widths of its digits.

    One that is printed twice counts once, and one that follows from another not at all.
    """
    misses = pool.misses({})
    assert misses is not None
    faults: dict[float, float] = {}
    seen = set()
    for (claim, label, number), miss in zip(pool.numbers, np.abs(misses), strict=True):
        computed = pool.recompute(claim, {})
        assert computed
        quantity = printed_names(claim)[label], f"{computed[label]:.8g}"
        if miss > 1 and quantity not in seen:
            seen.add(quantity)
            sources = sources_for(claim, computed, pool.claims, pool.recompute)
            if not by_formula(claim, computed, label, sources):
                faults[number.value] = float(miss)
    return list(faults.values())


def _symbol(name: str) -> str:
    return f"${name_to_latex(name)}$"


def _as_written(claim: Claim) -> dict[str, Printed]:
    written = {}
    for name, entry in claim.stated.items():
        with suppress(InputError):  # a formula has no digits
            written[name] = Printed.read(entry)
    return written


def _rounded_parameters(claim: Claim, pool: Pool, most: int, numbers: str) -> Iterator[Explanation]:
    """Whether at `most` so many values that round to those given would do.

    A linear guess comes first, and then the real check.
    """
    rounded = {
        name: number
        for name, number in _as_written(claim).items()
        if number.unit < 1 and number.digits >= _LEAST_ROUNDED_DIGITS and number.value % 1
    }
    misses = pool.misses({})
    if not rounded or misses is None:
        return
    slopes = {k: slopes_at(pool, k, n.value) * n.unit / 2 for k, n in rounded.items()}
    by_weight = sorted(rounded, key=lambda name: -np.abs(slopes[name]).max())
    # No shares can mend a number that is further off than all the parameters together move it.
    reach = sum(np.abs(slope) for slope in slopes.values())
    if (np.abs(misses) - reach).max() > 2 + 0.1 * np.abs(misses).max():
        return
    groups: list[Sequence[str]] = []
    for size in range(1, min(len(rounded), most) + 1):
        groups += combinations(by_weight, size) if size <= 2 else [by_weight[:size]]
    for names in groups:
        matrix = np.column_stack([slopes[name] for name in names])
        shares = _least_shares(matrix, -misses)
        for _ in range(3):
            if np.abs(misses + matrix @ shares).max() > 2 + 0.1 * np.abs(misses).max():
                break
            moves = zip(names, shares, strict=True)
            values = {k: rounded[k].value + share * rounded[k].unit / 2 for k, share in moves}
            if (left := pool.misses(values)) is None:
                break
            if np.abs(left).max() <= 1:
                changes = _in_fewest_digits(values, rounded, pool)
                text = f"A rounded input would explain it: {changes} would fit {numbers}."
                yield {"kind": "rounded input", "text": text}
                return
            shares = _least_shares(matrix, matrix @ shares - left)


def _least_shares(matrix: Array, target: Array) -> Array:
    """From -1 to 1. A slight pull towards 0 picks one answer where many would do."""
    pull = 0.1 * np.eye(matrix.shape[1])
    problem = np.vstack([matrix, pull]), np.append(target, np.zeros(len(pull)))
    return np.asarray(scipy.optimize.lsq_linear(*problem, bounds=(-1, 1), method="bvls").x)


def _in_fewest_digits(values: dict[str, float], rounded: dict[str, Printed], pool: Pool) -> str:
    for digits in range(2, 18):
        shown = {name: float(f"{value:.{digits}g}") for name, value in values.items()}
        if pool.worst(shown) <= 1:
            break
    parts = (f"{_symbol(k)} = {value}, given as {rounded[k].text}," for k, value in shown.items())
    return " and ".join(parts)


def _other_values(claim: Claim, own: Pool, pool: Pool, numbers: str) -> list[Explanation]:
    """Each parameter that would do alone. It is fitted to the claim first, which is quicker."""
    fits = []
    for name, value in claim.model.parameters.items():
        for each in (own, pool):
            value = closest(each, name, value, -math.inf, math.inf)
            if each.worst({name: value}) > 1:
                break
        else:
            fits.append(fit_around(pool, name, value, -math.inf, math.inf))
    written = _as_written(claim)
    slips = {fit.parameter: _slip_in(fit, written.get(fit.parameter)) for fit in fits}
    fits.sort(key=lambda fit: not slips[fit.parameter])
    return [_other_value(claim, fit, slips[fit.parameter], numbers, fits) for fit in fits]


def _slip_in(fit: Fit, written: Printed | None) -> tuple[str, Printed] | None:
    slips = slips_of(written, is_exact=True) if written else ()
    return next((slip for slip in slips if slip[1].value in fit), None)


def _other_value(
    claim: Claim, fit: Fit, slip: tuple[str, Printed] | None, reach: str, fits: list[Fit]
) -> Explanation:
    name, value = fit.parameter, slip[1].value if slip else fit.roundest
    change = f"{_symbol(name)} = {value:.12g} in place of {claim.model.parameters[name]:.12g}"
    change += f" ({slip[0]})" if slip else ""
    text = f"{change} would fit {reach}" if fit is fits[0] else f"So would {change}"
    text += f", as would any value from {fit.text}."
    return {"kind": "parameter", "text": text, "parameter": name, "low": fit.low, "high": fit.high}
