"""Cutting a branch into the stretches that a diagram draws, each with one stability."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from lagcheck.analysis.crossings import Scan
from lagcheck.analysis.equilibria import Equilibrium
from lagcheck.analysis.numeric import Array
from lagcheck.errors import NumericalError


@dataclass(frozen=True, eq=False)
class Stretch:
    """Part of a branch with one stability. `low` and `high`, shape (m, n), are equal at equilibria.

    `periods` is None for equilibria.
    """

    stable: bool
    values: Array
    low: Array
    high: Array
    periods: Array | None = None


def runs_of(flags: list[bool]) -> Iterator[tuple[bool, slice]]:
    """For a flag on each segment, the points of each run of equal flags."""
    for flag, members in groupby(range(len(flags)), key=flags.__getitem__):
        segments = list(members)
        yield flag, slice(segments[0], segments[-1] + 2)


def equilibrium_stretches(scan: Scan) -> Iterator[Stretch]:
    branch, points, flags = scan.branch, [scan.samples[0].z], []
    for (a, b), crossings in zip(pairwise(scan.samples), scan.between_samples, strict=True):
        stops = [np.array([*crossing.state.values(), crossing.value]) for crossing in crossings]
        stops = [
            stops[k]
            for k in np.argsort([np.linalg.norm((z - a.z) / branch.scale(a.z)) for z in stops])
        ]
        for start, end in pairwise([a.z, *stops, b.z]):
            middle = (start + end) / 2
            with suppress(NumericalError):
                middle = branch.between(start, end, 0.5)
            at_middle = Equilibrium(scan.family.model_at(middle[-1]), middle[:-1])
            points += [middle, end]
            flags += [
                at_middle.stable if crossings else bool(max(a.roots[0].real, b.roots[0].real) < 0)
            ] * 2
    z = np.array(points)
    return (Stretch(flag, z[rows, -1], z[rows, :-1], z[rows, :-1]) for flag, rows in runs_of(flags))
