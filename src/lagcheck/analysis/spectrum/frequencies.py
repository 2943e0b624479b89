"""The frequencies at which some value of one delay puts a characteristic root on the axis.

Let the delay tau occur only in lags m*tau + c, with whole m. At a root i*omega the characteristic
matrix is then a polynomial in z = exp(-i*omega*tau), and tau exists if it is singular for some z
with |z| = 1. The gains at omega are the numbers 1/|z| for which it is singular. For an equation
M + N exp(-root*tau) = 0 the one gain is |N|/|M|, so this is the papers' frequency equation.

Each gain is sampled up to a bound on the roots, and each of its peaks and dips is located, so that
two frequencies that lie close together are not missed.

For a map the frequency is the angle of a multiplier on the unit circle, so it is at most pi. The
delays at which it occurs are mostly not whole; they lie between lags of different stability.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.kinks import smooth_model
from lagcheck.analysis.spectrum.linearise import DelayedSum, linear_terms, linearise
from lagcheck.analysis.steady.equations import level_field
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol

_DECADES, _PER_DECADE = 9, 60
_PER_TURN = 24
"""Samples for each turn that another delay gives the characteristic matrix."""
_MAX_SAMPLES = 50_000
_TIE = 1e-10
"""A gain this near to 1 may lie on either side of it."""
_FAINT = 0.2
"""A peak that is sampled this low cannot reach 1: the samples include the resonances."""
_LARGEST_MULTIPLE = 8


class Frequency(NamedTuple):
    """The roots are +-i*omega at `delay`, and again whenever it has grown by 2*pi/omega.

    `is_rising` says that they cross from left to right as the delay grows.
    """

    delay: float
    omega: float
    is_rising: bool


@dataclass(frozen=True)
class Frequencies:
    """`crossings` are by rising delay. `gain` is the largest at any frequency, and may be inf."""

    crossings: list[Frequency]
    gain: float


def delay_frequencies(model: Model, x: Array, delay: str) -> Frequencies:
    """Every frequency at which the equilibrium x has a root on the axis for some value of `delay`.

    If there is none, no value of that delay changes the equilibrium's stability.

    Raises:
        UnsupportedModel: if the parameter is not purely a delay, as when exp(-d*tau) occurs; or if
            a gain only touches 1, so that rounding error would decide.

    >>> from lagcheck import parse_model
    >>> text = "{equations: {x: x*(1 - x(t - tau))}, parameters: {tau: 1}, history: {x: 1}}"
    >>> [first] = delay_frequencies(parse_model(text), np.array([1.0]), "tau").crossings
    >>> round(first.delay, 6), round(first.omega, 6), first.is_rising
    (1.570796, 1.0, True)
    """
    loop = _Loop(smooth_model(model, x), x, delay)
    grid = loop.samples()
    gains = loop.gains(grid)
    crossings, highest = [], float(gains.max())
    for rank in range(gains.shape[1]):
        points = sorted([*zip(grid, gains[:, rank], strict=True), *_turns(loop, grid, gains, rank)])
        highest = max(highest, *(gain for _, gain in points))
        clear = [(omega, gain > 1) for omega, gain in points if abs(gain - 1) > _TIE]
        crossings += [
            loop.crossing(rank, left, right, is_rising=was_above)
            for (left, was_above), (right, is_above) in pairwise(clear)
            if was_above != is_above
        ]
    has_pole_at_zero = gains[0, 0] > 1.001 * gains[1, 0]
    return Frequencies(sorted(crossings), math.inf if has_pole_at_zero else float(highest))


def _turns(loop: "_Loop", grid: Array, gains: Array, rank: int) -> list[tuple[float, float]]:
    """(omega, gain) at the highest peak, and at each peak or dip that might reach across 1."""
    before, here, after = gains[:-2, rank], gains[1:-1, rank], gains[2:, rank]
    is_marked = np.abs(2 * here - before - after) > _TIE * here  # not just rounding error
    may_matter = ((here > _FAINT) & (here <= 1 + _TIE)) | (here == gains.max())
    is_peak = (here > before) & (here >= after) & may_matter
    is_dip = (here < before) & (here <= after) & (here >= 1 - _TIE)
    found = []
    for k in np.flatnonzero((is_peak | is_dip) & is_marked):
        sign = -1 if is_peak[k] else 1
        turn = scipy.optimize.minimize_scalar(
            lambda omega, sign=sign: sign * loop.gain(omega, rank),
            bounds=(grid[k], grid[k + 2]),
            method="bounded",
            options={"xatol": 1e-12 * grid[k]},
        )
        if abs(sign * turn.fun - 1) <= _TIE:
            raise UnsupportedModel(
                f"at the frequency {turn.x:.6g} the roots may just touch the imaginary axis",
                loop.file,
            )
        found.append((float(turn.x), float(sign * turn.fun)))
    return found


class _Loop:
    """The linearisation, with `parts[m]` holding the terms whose lags have m times the delay."""

    def __init__(self, model: Model, x: Array, delay: str) -> None:
        _require_pure_delay(model, delay)
        self.file = model.file
        self.top = 1.05 * linearise(model, x).rate
        if model.is_map:
            self.top = math.pi
        if not self.top:
            raise UnsupportedModel("every root is 0, whatever the delay", model.file)
        without, with_unit = (
            linearise(model.with_parameters({delay: value}), x, self.top)
            for value in (0.0, 1 / self.top)
        )
        multiples = np.rint((with_unit.lags - without.lags) * self.top).astype(int)
        self.whole = without.balanced()
        highest = max(1, multiples.max(initial=0))
        self.parts = [self.whole.only(multiples == m) for m in range(highest + 1)]

    def samples(self) -> Array:
        turns = self.top * self.whole.lags.max(initial=0) / (2 * math.pi)
        if turns * _PER_TURN > _MAX_SAMPLES:
            raise NumericalError("the other delays are too long beside the model's rates")
        # A narrow peak or dip lies at a lightly damped root, with the loop open or closed.
        roots = [
            np.linalg.eigvals(each.gather(each.weights)) for each in (self.parts[0], self.whole)
        ]
        poles = np.concatenate(roots)
        resonances = np.abs(np.angle(1 + poles) if self.whole.is_map else poles.imag) * (1 + 1e-7)
        spread = self.top * np.logspace(-_DECADES, 0, _DECADES * _PER_DECADE)
        even = np.linspace(0, self.top, 200 + int(turns * _PER_TURN))
        grid = np.unique(np.concatenate([spread, even, resonances]))
        return np.asarray(
            grid[(grid >= spread[0]) & ((grid <= self.top) | (not self.whole.is_map))]
        )

    def factors(self, omegas: Array) -> NDArray[np.complex128]:
        """Each 1/z at each frequency, by falling modulus: a companion matrix's eigenvalues."""
        n, order = self.whole.n, len(self.parts) - 1
        own, *delayed = (_response(part, omegas) for part in self.parts)
        open_loop = self.whole.own_change(1j * omegas)[0][:, None, None] * np.eye(n) - own
        companion = np.tile(np.eye(n * order, k=-n, dtype=complex), (len(omegas), 1, 1))
        companion[:, :n] = np.linalg.solve(open_loop, np.concatenate(delayed, axis=2))
        factors = np.linalg.eigvals(companion).astype(complex)
        return np.take_along_axis(factors, np.argsort(-np.abs(factors), axis=1), axis=1)

    def gains(self, omegas: Array) -> Array:
        return np.abs(self.factors(omegas))

    def gain(self, omega: float, rank: int) -> float:
        return float(self.gains(np.array([omega]))[0, rank])

    def crossing(self, rank: int, left: float, right: float, is_rising: bool) -> Frequency:
        omega = scipy.optimize.brentq(
            lambda w: self.gain(w, rank) - 1, left, right, xtol=1e-15 * left
        )
        # Gains may coincide, as a factor and its opposite do, and each has a delay of its own.
        factors = self.factors(np.array([omega]))[0]
        tied = np.flatnonzero(np.abs(np.abs(factors) - 1) < 100 * _TIE)
        angles = np.sort(np.angle(factors[tied]) % (2 * math.pi))
        angle = angles[np.searchsorted(tied, rank).clip(max=len(tied) - 1)]
        return Frequency(float(angle / omega), float(omega), bool(is_rising))


def _response(part: DelayedSum, omegas: Array) -> NDArray[np.inexact]:
    """The sum of the terms' matrices, each times exp(-i*omega*lag); shape (omegas, n, n)."""
    entries = part.weights[:, None] * np.exp(-1j * np.outer(part.lags, omegas))
    return part.gather(entries).transpose(2, 0, 1)


def _require_pure_delay(model: Model, delay: str) -> None:
    model.require_parameter(delay)
    tau, terms = symbol(delay), [term for row in linear_terms(model) for term in row]
    others = [*level_field(model).equations, *(term.coefficient for term in terms)]
    others += [end for term in terms for _, *ends in term.ranges for end in ends]
    multiples = {sp.expand(term.lag).diff(tau) for term in terms}
    if any(each.has(tau) for each in others) or not multiples <= {*range(_LARGEST_MULTIPLE + 1)}:
        raise UnsupportedModel(
            f"{delay} is not only a delay: it also moves the equilibrium, a coefficient or a "
            "kernel, so the frequencies change with it; look for Hopf points in a range instead",
            model.file,
        )
    if not any(each.has(tau) for each in model.equations):
        raise UnsupportedModel(f"no equation has the delay {delay}", model.file)
