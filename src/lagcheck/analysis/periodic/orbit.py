"""A periodic orbit that has converged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.collocation import Indices, Mask
from lagcheck.analysis.periodic.multipliers.memory import multiplier_groups
from lagcheck.analysis.periodic.profile import DEGREE, TO_SLOPE, Profile, phases_in
from lagcheck.analysis.periodic.stages import with_exact_troughs
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.spectrum.roots import Roots, leading
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven
from lagcheck.solve import Trajectory

_MULTIPLIERS = 6
_PROBES = np.linspace(-1, 1, 17)
_AT_PROBES = legendre.legvander(_PROBES, DEGREE)


@dataclass(frozen=True, eq=False)
class Orbit:
    """A periodic solution. Call it at any times; `min`, `max` and `stable` sum it up.

    Time 0 is the model's start if it has seasons, or else that of an impulse if the orbit has any,
    and otherwise arbitrary.

    Attributes:
        model: the model, with the parameters at which this is a solution.
        profile: one period, as piecewise polynomials.
        change_on_refining: how much halving the mesh changed the orbit, if that was tried.
        multiple: with seasons or periodic impulses, the period is so many times theirs.
    """

    model: Model
    profile: Profile
    change_on_refining: float | None = None
    multiple: int = 1

    def __repr__(self) -> str:
        return f"<Orbit of period {self.period:.10g}>"

    def __call__(self, t: ArrayLike) -> Array:
        """The states at `t`, with shape (*t.shape, n). At an impulse, the value from before it."""
        return self._shown(self._exact.stored(np.asarray(t, float) / self.period))

    @property
    def period(self) -> float:
        """The time after which the orbit repeats."""
        return float(self.profile.period)

    @property
    def error(self) -> float:
        """An estimate of the largest error in a state, relative to its size."""
        return self.change_on_refining or float(self.profile.errors.max())

    @property
    def is_impulsive(self) -> bool:
        """Whether seasons or periodic impulses fix the period and phase. A threshold does not."""
        return is_driven(self.model)

    @property
    def order(self) -> int:
        """How often impulses at a threshold fire in one period."""
        return len(self.profile.firings)

    @property
    def has_free_phase(self) -> bool:
        """Whether nothing marks a time 0 on the orbit, so that any shift of it would do as well."""
        return self.system.period is None and not self.order

    @property
    def firing_times(self) -> Array:
        """When impulses at a threshold fire within the period, shape (order,)."""
        return self.profile.firing_phases * self.period

    @cached_property
    def system(self) -> PeriodicSystem:
        return PeriodicSystem(self.model, self.multiple, self.profile.firings, self.period)

    @cached_property
    def min(self) -> dict[str, float]:
        """Each state's least value over the period, by name."""
        return dict(zip(self.model.states, self._shown(self._lowest).tolist(), strict=True))

    @cached_property
    def max(self) -> dict[str, float]:
        """Each state's greatest value over the period, by name."""
        return dict(zip(self.model.states, self._shown(self._extremes(+1)).tolist(), strict=True))

    @property
    def multipliers(self) -> Roots:
        """The largest Floquet multipliers, as a complex array by falling modulus.

        The trivial ones are among them. An orbit without seasons or periodic impulses has one at 1,
        and each conserved total adds another. One that passes the largest float is infinite.
        """
        values = self._spectrum[0]
        count = max(_MULTIPLIERS, 1 + int(np.sum(np.abs(values) >= 0.99)))
        return leading(values, count)

    @property
    def accuracy(self) -> float | None:
        """How far the trivial multipliers are from 1, in the mean. None if there is none."""
        trivial = self._spectrum[0][self._nearest_to_one[: self._trivial_count]]
        return float(abs(trivial.mean() - 1)) if len(trivial) else None

    @property
    def nontrivial_multipliers(self) -> Roots:
        """The multipliers that decide the stability, by falling modulus."""
        return self.multipliers_of(np.ones(len(self.model.states), bool))

    def multipliers_of(self, states: Mask) -> Roots:
        """The nontrivial multipliers that belong to these states, by falling modulus.

        The states that are present share theirs. Those of an absent one tell if it can invade.
        """
        values, owners = self._spectrum
        values, cluster = values.copy(), self._nearest_to_one[: self._trivial_count + 1]
        # Multipliers that meet at 1 scatter by a root of the error, but their product does not.
        with np.errstate(invalid="ignore"):  # one may be infinite
            product = values[cluster].prod()
        is_close = len(cluster) > self._trivial_count and abs(values[cluster[-1]] - 1) < 0.1
        is_coupled = is_close and (owners[cluster[:-1]] & owners[cluster[-1]]).any()
        if is_coupled and abs(product.imag) < 1e-12:
            values[cluster[-1]] = product.real
        is_wanted = np.asarray((owners & states).any(axis=1))
        is_wanted[cluster[: self._trivial_count]] = False
        return np.asarray(values[is_wanted][_by_modulus(values[is_wanted])])

    @property
    def margin(self) -> float:
        """A multiplier this close to the unit circle may lie on either side of it."""
        return 10 * (self.accuracy or 0.0) + 1e-12

    @property
    def stable(self) -> bool:
        """Whether every other multiplier is inside the unit circle, by more than the accuracy."""
        return bool(np.all(np.abs(self.nontrivial_multipliers) < 1 - self.margin))

    def sample(self, periods: int = 1) -> Trajectory:
        """A table fine enough to plot, with both sides of each jump."""
        profile = self._exact
        stored = np.einsum("kij,pj->kpi", profile.series, _AT_PROBES)
        states = np.tile(self._shown(stored).reshape(-1, stored.shape[2]), (periods, 1))
        phases = np.add.outer(np.arange(periods), phases_in(profile.mesh, _PROBES).ravel()).ravel()
        return Trajectory(phases * self.period, dict(zip(self.model.states, states.T, strict=True)))

    @cached_property
    def _spectrum(self) -> tuple[Roots, Mask]:
        """The multipliers by falling modulus, and a row for each that marks its group of states."""
        groups = multiplier_groups(self.system, self.profile, _MULTIPLIERS)
        values = np.concatenate([values for _, values in groups])
        owners = np.array([group for group, values in groups for _ in values], bool)
        owners = owners.reshape(len(values), len(self.model.states))
        return values[_by_modulus(values)], owners[_by_modulus(values)]

    @property
    def _trivial_count(self) -> int:
        levels = self.system.levels
        for_totals = len(levels.values) if levels else 0
        return for_totals if self.is_impulsive else for_totals + 1

    @property
    def _nearest_to_one(self) -> Indices:
        """The multipliers by their distance from 1, but for that of a shift in time, which leads.

        It belongs to the states that are present, however near to 1 an invader's may be.
        """
        values, owners = self._spectrum
        order = np.argsort(np.abs(values - 1), kind="stable")
        if self.is_impulsive:
            return order
        shift = order[(owners[order] & ~self.profile.is_absent).any(axis=1)][:1]
        return np.append(shift, order[~np.isin(order, shift)])

    @cached_property
    def _exact(self) -> Profile:
        """The profile to report. An orbit that is only a step along a branch keeps its own."""
        if self.change_on_refining is None:
            return self.profile
        return with_exact_troughs(self.system, self.profile, self.error)

    @cached_property
    def _lowest(self) -> Array:
        return self._extremes(-1)

    def _shown(self, stored: Array) -> Array:
        """The states. One that is below zero by no more than its error is not shown below it."""
        profile = self._exact
        is_rounding = self._lowest > -10 * max(self.error, 1e-15) * profile.sizes
        floor = np.where(is_rounding, 0.0, -np.inf)
        return np.asarray(np.maximum(profile.coordinates.states(stored), floor) + 0.0)

    def _extremes(self, sign: int) -> Array:
        """Each state's greatest (+1) or least (-1) value, as it is stored."""
        best = []
        for series in np.swapaxes(sign * self._exact.series, 0, 1):
            heights = (series @ _AT_PROBES.T).max(axis=1)
            peak = -np.inf
            for polynomial in series[np.argsort(-heights)[:3]]:
                # A Legendre polynomial stays within -1 and 1, which bounds the series.
                if not polynomial[0] + np.abs(polynomial[1:]).sum() <= peak:
                    peak = max(peak, _peak(polynomial))
            best.append(sign * peak)
        return np.array(best)


def _by_modulus(values: Roots) -> Indices:
    return np.lexsort([-values.imag, -np.abs(values)])


def _peak(polynomial: Array) -> float:
    """The largest value of a Legendre series on [-1, 1]."""
    places, slope = [-1.0, 1.0], TO_SLOPE @ polynomial
    if abs(slope[0]) < np.abs(slope[1:]).sum():  # or else the slope keeps its sign
        places += [*legendre.legroots(legendre.legtrim(slope, 1e-15)).real.clip(-1, 1)]
    return float(legendre.legval(places, polynomial).max())
