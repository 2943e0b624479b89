"""Searching a branch of equilibria for the points at which roots cross the imaginary axis.

At each point of the branch the unstable roots are counted. A stretch is halved until the roots' own
velocities, from either end, agree with the change in that count, so that a root that crosses and
comes back is not missed. A point is reported only once its root is confirmed to lie on the axis
there, or the branch to meet a switch.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lagcheck.analysis.continuation.equilibria.curve import Branch
from lagcheck.analysis.continuation.equilibria.equations import BranchEquations
from lagcheck.analysis.continuation.equilibria.obstacles import Corner
from lagcheck.analysis.continuation.equilibria.refinement import point_without_frequency, refine
from lagcheck.analysis.continuation.equilibria.special_points import Crossing
from lagcheck.analysis.continuation.equilibria.spectra import (
    Sample,
    band_at,
    linearised_at,
    roots_at,
)
from lagcheck.analysis.equilibria.equilibrium import held_clause
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.linearise import linear_terms
from lagcheck.analysis.spectrum.polishing import newton_steps
from lagcheck.errors import UnsupportedModel

_MAX_HALVINGS = 12
_NEAR_MIDDLE = 0.47
"""Where a stretch is cut. In a symmetric model a special point may lie at the very middle."""


def totals_note(family: BranchEquations, quote: str = "") -> str:
    """Says which totals the family holds, and at what values; empty if there are none."""
    if not family.totals:
        return ""
    values = family.held_totals()
    other = family.held_totals(family.lo + 0.618 * (family.hi - family.lo))
    if np.allclose([*other.values()], [*values.values()], atol=0):
        return held_clause(values, quote)
    return f"{held_clause(values, quote)}, which moves with {family.parameter}"


class Scan:
    """The search along one branch.

    Attributes:
        samples: the branch's points with their roots.
        between_samples: for each two neighbours among those, the crossings between them.
        notes: sentences on the totals that are held, and on ends at a switch.

    Raises:
        NumericalError: a root jumps over the axis where the model has no switch.
    """

    def __init__(self, branch: Branch) -> None:
        self.branch, self.family = branch, branch.family
        self.notes = [totals_note(self.family)] if self.family.totals else []
        self.notes += [
            f"a branch of equilibria ends at {self.family.parameter} = {corner.at[-1]:.6g}, "
            "where it meets a switch and does not go on beyond it"
            for corner in branch.corners
            if corner.after is None
        ]
        linear_terms(self.family.model)  # which refuses a delay that varies with t
        self.samples = [self.sample(z) for z in self._inner_points()]
        self.between_samples = [self._between(a, b) for a, b in pairwise(self.samples)]

    def crossings(self) -> Iterator[Crossing]:
        """Every special point of the branch, with those at its ends."""
        return (point for point in self._candidates() if not self._is_standstill(point))

    def _is_standstill(self, point: Crossing) -> bool:
        """Whether this is only an end of the range at which a rate is 0, as births and deaths.

        The equilibria there form a continuum, so they have a root 0 with no bifurcation.
        """
        family, z = self.family, np.array([*point.state.values(), point.value])
        edge = family.lo if point.value - family.lo < family.hi - point.value else family.hi
        is_at_edge = abs(point.value - edge) <= 1e-13 * (family.hi - family.lo)
        return is_at_edge and not point.omega and not family.is_isolated(np.append(z[:-1], edge))

    def _candidates(self) -> Iterator[Crossing]:
        for found in self.between_samples:
            yield from found
        for end, nearest in zip(self.branch.points[[0, -1]], self._ends, strict=True):
            if self.branch.is_exit(end):
                yield from self._at_exit(end, nearest)
            for corner in self.branch.corners:
                if corner.after is None and np.array_equal(end, corner.before):
                    yield point_without_frequency(
                        self.branch, corner.at, nearest.unstable, "border collision"
                    )

    @property
    def _ends(self) -> tuple[Sample, Sample]:
        return self.samples[0], self.samples[-1]

    def corner_between(self, a: Sample, b: Sample) -> Corner | None:
        """The switch that the branch crosses between two neighbouring samples, if any."""
        for corner in self.branch.corners:
            for one, other in ((a, b), (b, a)):
                is_after = corner.after is not None and np.array_equal(other.z, corner.after)
                if is_after and np.array_equal(one.z, corner.before):
                    return corner
        return None

    def _between(self, a: Sample, b: Sample) -> list[Crossing]:
        corner = self.corner_between(a, b)
        if corner is None:
            return list(self._search(a, b, _MAX_HALVINGS))
        if a.unstable == b.unstable:
            return []
        return [
            point_without_frequency(
                self.branch, corner.at, min(a.unstable, b.unstable), "border collision"
            )
        ]

    def _at_exit(self, z: Array, nearest: Sample) -> Iterator[Crossing]:
        """A branch point, if a root reaches zero there; a state can also just pass through zero."""
        try:
            roots = roots_at(self.family, z)
        except UnsupportedModel:
            return
        vanishing = np.argmin(np.abs(roots))
        if (
            abs(roots[vanishing])
            <= 1e3 * band_at(self.family, z) + 1e-2 * np.abs(nearest.roots).min()
        ):
            others = int(np.sum(np.delete(roots, vanishing).real > 0))
            yield point_without_frequency(self.branch, z, others, "branch point")

    def _inner_points(self) -> list[Array]:
        """The branch's points, stopping just short of an end that is singular."""
        points = [z for z in self.branch.points if not self.branch.is_exit(z)]
        for end, neighbour in ((0, 1), (-1, -2)) if len(points) > 1 else ():
            if not self.branch.gaps(points[end]).all():
                points[end] = self.branch.between(points[end], points[neighbour], 1e-4)
            try:
                linearised_at(self.family, points[end], 0.0)
            except UnsupportedModel:  # such as a kernel 1/tau at tau = 0
                points[end] = self.branch.between(points[end], points[neighbour], 1e-6)
        return points

    def sample(self, z: Array) -> Sample:
        """A point of the branch with its roots."""
        return Sample(z, roots_at(self.family, z))

    def _forecast(self, here: Sample, there: Sample) -> tuple[int, int]:
        """How many roots would cross rightwards and leftwards on the way, at their speed here."""
        nudge, frequency = 1e-3, float(np.abs(here.roots).max())
        nudged = self.branch.between(here.z, there.z, nudge)
        systems = [linearised_at(self.family, z, frequency) for z in (here.z, nudged)]
        before, after = (newton_steps(system, here.roots) for system in systems)
        arrival = here.roots.real + 1.2 * (before - after).real / nudge
        if self.family.model.is_map:  # near a multiplier 0 its logarithm moves without limit
            arrival = np.exp(here.roots.real) * np.abs(1 + 1.2 * (before - after).real / nudge) - 1
        is_unstable = np.arange(len(arrival)) < here.unstable
        # At a root the Newton step is pure rounding error, which the forecast magnifies.
        margin = 1e-10 * frequency + 10 * np.abs(before) / nudge
        rightwards, leftwards = ~is_unstable & (arrival > margin), is_unstable & (arrival < -margin)
        return int(rightwards.sum()), int(leftwards.sum())

    def _search(self, a: Sample, b: Sample, halvings: int) -> Iterator[Crossing]:
        """The crossings on a smooth stretch, which may be halved so many times more."""
        change = b.unstable - a.unstable
        expected = (max(change, 0), max(-change, 0))
        is_plain = self._forecast(a, b) == expected == self._forecast(b, a)[::-1]
        if halvings and not is_plain:
            middle = self.sample(self.branch.between(a.z, b.z, _NEAR_MIDDLE))
            yield from self._search(a, middle, halvings - 1)
            yield from self._search(middle, b, halvings - 1)
            return
        rank, end = sorted((a.unstable, b.unstable))
        while rank < end:
            crossing = refine(self.branch, a, b, rank)
            yield crossing
            rank += 2 if crossing.is_hopf else 1
