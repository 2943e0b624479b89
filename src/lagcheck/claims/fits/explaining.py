"""What would explain a printed number that differs. No verdict depends on any of it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import scipy

from lagcheck.analysis.numeric import Array
from lagcheck.claims.claim import Claim
from lagcheck.claims.fits.fitting import Fit, closest, fit_around, slopes_at
from lagcheck.claims.fits.pool import Pool, Recomputer, can_recompute, sharing_parameters
from lagcheck.claims.fits.slips import digits_of, slips_of
from lagcheck.claims.printed import Printed
from lagcheck.claims.quantities import Quantities
from lagcheck.claims.record import ClaimRecord
from lagcheck.errors import InputError, LagcheckError
from lagcheck.model.latex import name_to_latex

Explanation = dict[str, Any]
"""`kind` and `text`; for another value of a parameter also `parameter`, `low` and `high`."""

_LEAST_ROUNDED_DIGITS = 2
"""A parameter such as 0.5 is most likely meant as it stands."""


def explain(
    claim: Claim, record: ClaimRecord, claims: Sequence[Claim], recompute: Recomputer
) -> list[Explanation]:
    """The parameters are searched, which is slow, only if the claim gives no `cause` itself."""
    missed = [k for k, how in record.agreement.items() if how == "no" and k in record.computed]
    fellows = [c for c in sharing_parameters(claim, claims) if c is claim or not c.ours]
    reasons = [
        _slip(claim, record, k) or _rounded_result(claim, record, k, fellows) for k in missed
    ]
    found = [reason for reason in reasons if reason]
    if all(reasons) or claim.cause or claim.infer or not can_recompute(claim):
        return found
    own = Pool([claim], recompute, cut_off=True)
    if own.misses({}) is None:
        return found
    usable = [
        c for c in fellows if can_recompute(c) and Pool([c], recompute, True).worst({}) < math.inf
    ]
    everything = Pool(usable, recompute, cut_off=True)
    return (
        list(_rounded_parameters(claim, everything))
        or _other_values(claim, own, everything)
        or list(_rounded_parameters(claim, own))
        or found
    )


def _symbol(name: str) -> str:
    return f"${name_to_latex(name)}$"


def _slip(claim: Claim, record: ClaimRecord, name: str) -> Explanation | None:
    for slip, meant in slips_of(claim.printed[name]):
        if meant.agreement(record.computed[name]) != "no":
            text = f"The printed {claim.printed[name].text} is the right {meant.text} with {slip}."
            return {"kind": "slip", "text": text}
    return None


def _rounded_result(
    claim: Claim, record: ClaimRecord, name: str, fellows: Sequence[Claim]
) -> Explanation | None:
    """Whether the number follows from others as they are printed, rather than as they are."""
    inputs = {
        key: number
        for other in [*fellows, claim]
        for key, number in other.printed.items()
        if key != name and key in record.computed and number.agreement(record.computed[key]) != "no"
    }
    for chosen in [*({key: number} for key, number in inputs.items()), inputs]:
        found = record.computed | {key: number.value for key, number in chosen.items()}
        with suppress(LagcheckError):
            redone = {key: entry for key, entry in claim.values.items() if key not in chosen}
            value = Quantities(claim.model, found).define(redone).get(name)
            if value is not None and claim.printed[name].agreement(value) != "no":
                used = " and ".join(f"{_symbol(k)} = {number.text}" for k, number in chosen.items())
                text = f"The printed {claim.printed[name].text} follows from the rounded {used}."
                return {"kind": "rounded input", "text": text}
    return None


def _as_written(claim: Claim) -> dict[str, Printed]:
    written = {}
    for name, entry in claim.stated.items():
        with suppress(InputError):  # a formula has no digits
            written[name] = Printed.read(entry)
    return written


def _rounded_parameters(claim: Claim, pool: Pool) -> Iterator[Explanation]:
    """Whether values that round to those given would do: a linear guess, then the real check."""
    rounded = {
        name: number
        for name, number in _as_written(claim).items()
        if number.unit < 1 and digits_of(number) >= _LEAST_ROUNDED_DIGITS and number.value % 1
    }
    misses = pool.misses({})
    if not rounded or misses is None:
        return
    slopes = {k: slopes_at(pool, k, n.value) * n.unit / 2 for k, n in rounded.items()}
    by_weight = sorted(rounded, key=lambda name: -np.abs(slopes[name]).max())
    groups = [[name] for name in by_weight] + [by_weight[:k] for k in range(2, len(rounded) + 1)]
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
                yield {"kind": "rounded input", "text": _rounding_text(values, rounded, pool)}
                return
            shares = _least_shares(matrix, matrix @ shares - left)


def _least_shares(matrix: Array, target: Array) -> Array:
    """From -1 to 1. A slight pull towards 0 picks one answer where many would do."""
    pull = 0.1 * np.eye(matrix.shape[1])
    problem = np.vstack([matrix, pull]), np.append(target, np.zeros(len(pull)))
    return np.asarray(scipy.optimize.lsq_linear(*problem, bounds=(-1, 1), method="bvls").x)


def _rounding_text(values: dict[str, float], rounded: dict[str, Printed], pool: Pool) -> str:
    for digits in range(2, 18):
        shown = {name: float(f"{value:.{digits}g}") for name, value in values.items()}
        if pool.worst(shown) <= 1:
            break
    parts = (f"{_symbol(k)} = {value}, given as {rounded[k].text}," for k, value in shown.items())
    return f"A rounded input would explain it: {' and '.join(parts)} would fit {_all(pool)}."


def _all(pool: Pool) -> str:
    count = len(pool.numbers)
    return {1: "the printed number", 2: "both printed numbers"}.get(
        count, f"all {count} printed numbers"
    )


def _other_values(claim: Claim, own: Pool, everything: Pool) -> list[Explanation]:
    """A lone number can be fitted by almost any parameter, so then only a slip counts."""
    starts = {
        name: value
        for name, stated in claim.model.parameters.items()
        if own.worst({name: (value := closest(own, name, stated, -math.inf, math.inf))}) <= 1
    }
    written = _as_written(claim)
    for pool in (everything, own):
        fits = [
            fit_around(pool, name, value, -math.inf, math.inf)
            for name, start in starts.items()
            if pool.worst({name: (value := closest(pool, name, start, -math.inf, math.inf))}) <= 1
        ]
        slips = {fit.parameter: _slip_in(fit, written.get(fit.parameter)) for fit in fits}
        is_tested = len({number.value for _, _, number in pool.numbers}) > 1
        is_sharp = is_tested or digits_of(pool.numbers[0][2]) >= 4
        fits = [fit for fit in fits if is_tested or (is_sharp and slips[fit.parameter])]
        fits.sort(key=lambda fit: not slips[fit.parameter])
        reach = (
            _all(pool) if pool is everything else f"{_all(pool)} of this claim, not of the others"
        )
        if fits:
            return [_other_value(claim, f, slips[f.parameter], reach, fits) for f in fits]
    return []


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
