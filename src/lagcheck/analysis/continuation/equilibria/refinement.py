"""Locating and naming the point at which one root crosses the imaginary axis.

A root's rank is its place in the order of falling real part, from 0. Where the count of unstable
roots changes, the real part of the root of some rank changes sign, and that is the test function.
"""

import math
from dataclasses import replace

import numpy as np

from lagcheck.analysis.continuation.equilibria.curve import Branch
from lagcheck.analysis.continuation.equilibria.special_points import Crossing
from lagcheck.analysis.continuation.equilibria.spectra import (
    Sample,
    band_at,
    linearised_at,
    roots_at,
)
from lagcheck.analysis.continuation.location import Bracket, close_in, locate
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.normal_form import normal_form
from lagcheck.analysis.spectrum.polishing import polish
from lagcheck.errors import NumericalError

_MAX_FOLLOWED, _MAX_SECANTS = 3, 40
_STRAIGHT = 1e-6
"""A chord of this length lies on the branch, to within rounding."""


class _RankedRoot:
    """The root of one rank along a branch. A spectrum is dear, so each point's is found once."""

    def __init__(self, branch: Branch, rank: int) -> None:
        self.branch, self.rank = branch, rank
        self._known: dict[bytes, complex] = {}

    def at(self, z: Array) -> complex:
        key = z.tobytes()
        if key not in self._known:
            roots = roots_at(self.branch.family, z, self.rank + 2)
            self._known[key] = complex(roots[min(self.rank, len(roots) - 1)])
        return self._known[key]

    def real_part(self, z: Array) -> float:
        return self.at(z).real


def refine(branch: Branch, a: Sample, b: Sample, rank: int) -> Crossing:
    """The Hopf point, fold or branch point at which the root of this rank crosses between samples.

    Raises NumericalError if the root is not on the axis there, but jumps over it.
    """
    family, ranked = branch.family, _RankedRoot(branch, rank)
    at_ends = np.array([end.roots[min(rank, len(end.roots) - 1)] for end in (a, b)])
    turns_back = _turns_back(branch, a.z, b.z)
    if turns_back or at_ends.imag.any():
        # Past the first crossings the spectrum is dear, so one root is followed if it can be.
        z = _by_following(ranked, a.z, b.z) if rank and not family.model.is_map else None
        if z is None:
            z = locate(branch.between, ranked.real_part, a.z, b.z)
    else:
        z = _at_branch_point(ranked, a.z, b.z)
    root = ranked.at(z)
    noise = band_at(family, z) * (1e8 if family.totals else 1e3) + 1e-11 * abs(root)
    if abs(root.real) > 1e-4 * np.abs(at_ends.real).max() + noise:
        raise NumericalError(
            f"{family.model.file}: at {family.parameter} = {z[-1]:.8g} a root jumps "
            "over the imaginary axis, so the model is not smooth; try a range on one side of it"
        )
    omega = abs(root.imag)
    if omega <= noise or omega <= min(1e-6 * np.abs(a.roots).max(), 1e3 * abs(root.real)):
        return point_without_frequency(branch, z, rank, "fold" if turns_back else "branch point")
    kind = "hopf"
    if family.model.is_map:
        kind = "period doubling" if omega == math.pi else "torus"
    return replace(
        point_without_frequency(branch, z, rank, kind),
        omega=omega,
        crossing=_crossing_speed(branch, z, b.z - a.z, root),
        lyapunov=normal_form(family.model_at(z[-1]), z[:-1], omega).lyapunov,
    )


def point_without_frequency(branch: Branch, z: Array, others_unstable: int, kind: str) -> Crossing:
    """The special point at z, with no frequency, speed or Lyapunov coefficient."""
    family = branch.family
    state = dict(zip(family.model.states, (z[:-1] + 0.0).tolist(), strict=True))  # no -0.0
    blur = 1e-6 * branch.scale(z)
    blur[-1] = 1e-7 * min(family.hi - family.lo, max(abs(z[-1]), blur[-1]))
    return Crossing(float(z[-1]), 0.0, state, None, others_unstable, kind, None, tuple(blur))


def _turns_back(branch: Branch, a: Array, b: Array) -> bool:
    """Whether the parameter turns back between these points, or at one of them.

    Where a real root changes sign, it does at a fold and not where two branches cross. On the
    turning branch of a pitchfork the root only touches zero.
    """
    before, after = (branch.tangent(z, b - a) for z in (a, b))
    if before is None or after is None:
        return False
    return bool(np.sign(before[-1]) * np.sign(after[-1]) <= 0)


def _at_branch_point(ranked: _RankedRoot, a: Array, b: Array) -> Array:
    """Where a real root is zero and another branch crosses, so that the corrector is singular."""
    branch, test = ranked.branch, ranked.real_part

    def length(bracket: Bracket[Array]) -> float:
        return branch.length(bracket.right - bracket.left, bracket.left)

    def margin(bracket: Bracket[Array]) -> float:
        """Wider than the error of the estimate, and no nearer than the corrector can go."""
        return min(0.15, max(3 * length(bracket), 0.3 * _STRAIGHT / length(bracket)))

    def is_narrow(bracket: Bracket[Array]) -> bool:
        return length(bracket) < _STRAIGHT or not 0 < bracket.share < 1

    found = close_in(branch.between, test, Bracket(a, b, test(a), test(b)), margin, is_narrow)
    return locate(_on_chord, test, found.left, found.right, xtol=2e-12)


def _on_chord(a: Array, b: Array, share: float) -> Array:
    """The point this share of the way along a straight line. What is constant on it stays exact."""
    return np.where(a == b, a, a * (1 - share) + b * share)


def _by_following(ranked: _RankedRoot, a: Array, b: Array) -> Array | None:
    """The crossing, found by following one root. None unless the whole spectrum confirms it."""
    branch, share = ranked.branch, 0.5
    z = branch.between(a, b, share)
    for _ in range(_MAX_FOLLOWED):
        arrival = _follow_to_axis(branch, a, b, share, ranked.at(z))
        if arrival is None:
            return None
        share, z, root = arrival
        if abs(ranked.at(z) - root) <= 1e-12 * abs(root):
            return z
    return None


def _follow_to_axis(
    branch: Branch, a: Array, b: Array, share: float, root: complex
) -> tuple[float, Array, complex] | None:
    """(share, point, root) where a complex root, known at this share, has no real part.

    This is the secant method. scipy's cannot limit its steps, and after a long one Newton's method
    would leap to another root.
    """
    step = 1e-3
    for _ in range(_MAX_SECANTS):
        share, before = share + step, root
        if not (0 < share < 1 and root.imag):
            return None
        z = branch.between(a, b, share)
        root = polish(linearised_at(branch.family, z, 2 * abs(root)), root)
        if abs(step) < 1e-13 or abs(root.real) < 1e-17 * abs(root):
            return share, z, root
        if not abs(root.real - before.real) > 0:
            return None
        step = float(np.clip(step * root.real / (before.real - root.real), -0.05, 0.05))
    return None


def _crossing_speed(branch: Branch, z: Array, direction: Array, root: complex) -> float:
    """d Re(root) / d parameter, by central differences along the branch."""
    step = direction / branch.length(direction, z)
    step *= min(1e-6, 1e-5 * abs(z[-1] / step[-1]) or 1e-6)
    ends = [branch.between(z, z + step, side) for side in (-0.5, 0.5)]
    before, after = (polish(linearised_at(branch.family, end, abs(root)), root) for end in ends)
    return float((after - before).real / (ends[1][-1] - ends[0][-1]))
