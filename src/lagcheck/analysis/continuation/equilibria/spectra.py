"""The characteristic roots at the points of a branch of equilibria."""

from dataclasses import dataclass

import numpy as np

from lagcheck.analysis.continuation.equilibria.equations import BranchEquations
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.kinks import smooth_model
from lagcheck.analysis.spectrum.linearise import DelayedSum
from lagcheck.analysis.spectrum.memory import chained
from lagcheck.analysis.spectrum.roots import Roots, neutral_band, smooth_roots

_SPARE_ROOTS = 4


@dataclass(frozen=True)
class Sample:
    """A point z of a branch, with its rightmost roots by falling real part."""

    z: Array
    roots: Roots

    @property
    def unstable(self) -> int:
        """How many roots lie right of the imaginary axis."""
        return int(np.sum(self.roots.real > 0))

    @property
    def is_stable(self) -> bool:
        return bool(self.roots[0].real < 0)


def roots_at(family: BranchEquations, z: Array, count: int = _SPARE_ROOTS) -> Roots:
    """At least `count` of the rightmost roots at z, without those of conserved totals."""
    model = smooth_model(family.model_at(z[-1]), z[:-1])
    return smooth_roots(model, z[:-1], count, len(family.totals))


def band_at(family: BranchEquations, z: Array) -> float:
    """The most that rounding can move a simple root at z."""
    return neutral_band(family.model_at(z[-1]), z[:-1])


def linearised_at(family: BranchEquations, z: Array, frequency: float) -> DelayedSum:
    """The linearisation at z, good for roots up to `frequency` in size."""
    return chained(family.model_at(z[-1]), z[:-1], frequency).system.balanced()
