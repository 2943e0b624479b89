"""Cutting a branch into the stretches that a diagram draws, each with one stability."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from lagcheck.analysis.continuation.crossings import Scan
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.errors import NumericalError

_LONGEST_UNSTABLE_DRAWN = 3
"""A map's longer unstable cycles would hide the rest of its diagram."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Part of a branch with one stability. `low` and `high`, shape (m, n), are equal at equilibria.

    `periods` is None for equilibria. `points`, shape (m, period, n), has the cycles of a map.
    `order` is how often impulses at a threshold fire in a period.
    """

    stable: bool
    values: Array
    low: Array
    high: Array
    periods: Array | None = None
    points: Array | None = None
    order: int = 0

    @property
    def curves(self) -> list[Array]:
        """What is drawn, each of shape (m, n): the equilibria, the extremes, or a map's points."""
        if self.points is not None:
            is_shown = self.stable or self.points.shape[1] <= _LONGEST_UNSTABLE_DRAWN
            return list(self.points.swapaxes(0, 1)) if is_shown else []
        return [self.low] if self.periods is None else [self.low, self.high]


def runs_of(flags: list[bool]) -> Iterator[tuple[bool, slice]]:
    """For a flag on each segment, the points of each run of equal flags."""
    for flag, members in groupby(range(len(flags)), key=flags.__getitem__):
        segments = list(members)
        yield flag, slice(segments[0], segments[-1] + 2)


def equilibrium_stretches(scan: Scan) -> Iterator[Stretch]:
    """The scanned branch, cut at each special point at which its stability changes."""
    branch, points, flags = scan.branch, [scan.samples[0].z], []
    for (a, b), crossings in zip(pairwise(scan.samples), scan.between_samples, strict=True):
        if corner := scan.corner_between(a, b):
            points += [corner.at, b.z]
            flags += [a.is_stable, b.is_stable]
            continue
        stops = [np.array([*crossing.state.values(), crossing.value]) for crossing in crossings]
        stops.sort(key=lambda z: branch.length(z - a.z, a.z))
        for start, end in pairwise([a.z, *stops, b.z]):
            if branch.length(end - start, start) < 1e-12:  # a special point on a sample
                continue
            middle = (start + end) / 2
            with suppress(NumericalError):
                middle = branch.between(start, end, 0.5)
            points += [middle, end]
            # A root can be on the axis at one sample, as at an end of the range where a rate is 0.
            is_plain = not crossings and a.is_stable == b.is_stable
            flags += [a.is_stable if is_plain else scan.sample(middle).is_stable] * 2
    for place in (0, -1):  # the scan stops just short of where a population reaches zero
        if branch.is_exit(branch.points[place]):
            points[place] = branch.points[place]
    z = np.array(points)
    return (Stretch(flag, z[rows, -1], z[rows, :-1], z[rows, :-1]) for flag, rows in runs_of(flags))
