"""A periodic orbit that has converged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from lagcheck.analysis.numeric import Array
from lagcheck.analysis.periodic import floquet
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.profile import DEGREE, TO_SLOPE, Profile, phases_in
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.spectrum import Roots
from lagcheck.model import Model
from lagcheck.solve import Trajectory

_MULTIPLIERS = 6
_PROBES = np.linspace(-1, 1, 17)
_AT_PROBES = legendre.legvander(_PROBES, DEGREE)


@dataclass(frozen=True, eq=False)
class Orbit:
    """Time 0 is that of an impulse if the model has any, and otherwise arbitrary."""

    model: Model
    profile: Profile
    change_on_refining: float | None = None

    def __repr__(self) -> str:
        return f"<Orbit of period {self.period:.10g}>"

    def __call__(self, t: ArrayLike) -> Array:
        """The states at `t`, with shape (*t.shape, n). At an impulse, the value from before it."""
        return self.profile.states(np.asarray(t, float) / self.period)

    @property
    def period(self) -> float:
        return float(self.profile.period)

    @property
    def error(self) -> float:
        """An estimate of the largest error in a state, relative to its size."""
        return self.change_on_refining or float(self.profile.errors.max())

    @property
    def is_impulsive(self) -> bool:
        return bool(self.model.periodic_impulses)

    @cached_property
    def min(self) -> dict[str, float]:
        return self._extremes(-1)

    @cached_property
    def max(self) -> dict[str, float]:
        return self._extremes(+1)

    @cached_property
    def multipliers(self) -> Roots:
        """The largest Floquet multipliers, with the trivial one unless the model is impulsive."""
        jacobian = Collocation(PeriodicSystem(self.model), self.profile).jacobian()
        return floquet.multipliers(jacobian, _MULTIPLIERS)

    @property
    def accuracy(self) -> float | None:
        """How far the trivial multiplier is from 1. An impulsive orbit has none."""
        return None if self.is_impulsive else float(np.abs(self.multipliers - 1).min())

    @property
    def nontrivial_multipliers(self) -> Roots:
        if self.is_impulsive:
            return self.multipliers
        return np.delete(self.multipliers, np.argmin(np.abs(self.multipliers - 1)))

    @property
    def stable(self) -> bool:
        """Whether every other multiplier is inside the unit circle, by more than the accuracy."""
        margin = 10 * (self.accuracy or 0.0) + 1e-12
        return bool(np.all(np.abs(self.nontrivial_multipliers) < 1 - margin))

    def sample(self, periods: int = 1) -> Trajectory:
        """A table fine enough to plot, with both sides of each jump."""
        profile = self.profile
        stored = np.einsum("kij,pj->kpi", profile.series, _AT_PROBES)
        states = np.tile(
            profile.coordinates.states(stored).reshape(-1, stored.shape[2]), (periods, 1)
        )
        phases = np.add.outer(np.arange(periods), phases_in(profile.mesh, _PROBES).ravel()).ravel()
        return Trajectory(phases * self.period, dict(zip(self.model.states, states.T, strict=True)))

    def _extremes(self, sign: int) -> dict[str, float]:
        best = []
        for series in np.swapaxes(sign * self.profile.series, 0, 1):
            heights = (series @ _AT_PROBES.T).max(axis=1)
            peak = -np.inf
            for polynomial in series[np.argsort(-heights)[:3]]:
                # A Legendre polynomial stays within -1 and 1, which bounds the series.
                if not polynomial[0] + np.abs(polynomial[1:]).sum() <= peak:
                    peak = max(peak, _peak(polynomial))
            best.append(sign * peak)
        states = self.profile.coordinates.states(np.array(best)) + 0.0
        return dict(zip(self.model.states, states.tolist(), strict=True))


def _peak(polynomial: Array) -> float:
    """The largest value of a Legendre series on [-1, 1]."""
    places, slope = [-1.0, 1.0], TO_SLOPE @ polynomial
    if abs(slope[0]) < np.abs(slope[1:]).sum():  # or else the slope keeps its sign
        places += [*legendre.legroots(legendre.legtrim(slope, 1e-15)).real.clip(-1, 1)]
    return float(legendre.legval(places, polynomial).max())
