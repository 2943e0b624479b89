"""The collocation equations of a periodic orbit, and their sparse Jacobian.

The method is piecewise polynomial collocation, after Engelborghs, Luzyanina, in 't Hout and Roose,
"Collocation methods for the computation of periodic solutions of delay differential equations",
SIAM J. Sci. Comput. 22, 1593-1609, doi:10.1137/S1064827599363381.

In each interval a state has one equation that joins it to the interval before, by continuity or by
an impulse, and DEGREE equations at the Radau points. Unlike Gauss points these damp a fast mode,
which would otherwise show as a false multiplier near 1.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.polynomial import legendre
from numpy.typing import NDArray

from lagcheck.analysis.expressions.breaks import BREAKS, Breaks
from lagcheck.analysis.expressions.numeric import PATH, Array, as_function, as_numbers
from lagcheck.analysis.expressions.terms import sample_term
from lagcheck.analysis.periodic.profile import DEGREE, TO_SLOPE, Profile, ProfilePath, phases_in
from lagcheck.analysis.periodic.system import PeriodicSystem, Rule
from lagcheck.errors import NumericalError

RADAU = np.append(np.sort(legendre.legroots([0] * (DEGREE - 1) + [1, -1]).real)[:-1], 1.0)
_RADAU_WEIGHTS = np.linalg.inv(legendre.legvander(RADAU, DEGREE - 1))[0]
_AT_LEFT = (-1.0) ** np.arange(DEGREE + 1)
_OWN_BLOCK = np.vstack([_AT_LEFT, legendre.legvander(RADAU, DEGREE) @ TO_SLOPE])

_JUST_POSITIVE, _NO_RESPONSE = 1e-100, 1e-60
"""Slopes at an absent state are taken just above zero, where a population has them."""

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Jacobian:
    """Entries by the flattened series, of that `shape`. A negative column is in the past."""

    shape: tuple[int, ...]
    rows: Indices
    columns: Indices
    entries: Array
    by_log_period: Array

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def state_of(self, places: Indices) -> Indices:
        return np.asarray(places // self.shape[2] % self.shape[1])

    @cached_property
    def coupling(self) -> Array:
        """How strongly each state's equations respond to each other state, shape (n, n)."""
        n = self.shape[1]
        pairs = self.state_of(self.rows) * n + self.state_of(self.columns)
        sums = np.bincount(pairs, np.abs(self.entries), n * n).reshape(n, n)
        return np.where((sums > _NO_RESPONSE) & ~np.eye(n, dtype=bool), sums, 0.0)

    def among(self, states: Mask) -> "Jacobian":
        """The equations of these states, by these states."""
        if states.all():
            return self
        intervals, n, terms = self.shape
        count, rank = int(states.sum()), np.cumsum(states) - 1
        kept = states[self.state_of(self.rows)] & states[self.state_of(self.columns)]
        rows, columns = (
            (places // (n * terms) * count + rank[self.state_of(places)]) * terms + places % terms
            for places in (self.rows[kept], self.columns[kept])
        )
        by_log_period = self.by_log_period.reshape(self.shape)[:, states].ravel()
        return Jacobian((intervals, count, terms), rows, columns, self.entries[kept], by_log_period)

    def unfed(self, states: Mask) -> Mask:
        """Those of these states that no state outside them drives, even through another."""
        while (fed := states & self.coupling[:, ~states].any(axis=1)).any():
            states = states & ~fed
        return states

    def wrapped(self) -> Any:
        """The matrix for a change that is itself periodic."""
        return scipy.sparse.coo_array(
            (self.entries, (self.rows, self.columns % self.size)), (self.size,) * 2
        )


class Collocation:
    """The equations at one profile. `residual` has the shape of the profile's series."""

    def __init__(self, system: PeriodicSystem, profile: Profile) -> None:
        self.system, self.profile, self.path = system, profile, ProfilePath(profile)
        self.index = np.arange(profile.series.size).reshape(profile.series.shape)
        self.times = phases_in(profile.mesh, RADAU) * profile.period
        self.half_widths = np.diff(profile.mesh)[:, None] * profile.period / 2
        self.jumps, self.thresholds = (
            {int(np.argmin(np.abs(profile.mesh - phase))): rule for phase, rule in rules.items()}
            for rules in (system.jumps, system.thresholds)
        )
        self.residual = profile.series @ _OWN_BLOCK.T
        with np.errstate(all="ignore"):
            self.rates = self.stored_rates(self.times)
            self.residual[:, :, 1:] -= np.swapaxes(self.rates * self.half_widths, 0, 1)
            arriving = np.roll(profile.series.sum(axis=2), 1, axis=0)
            for k, rule in self.jumps.items():
                arriving[k] = profile.coordinates.stored(self._apply(rule, self.time_of(k))[:, 0])
        self.residual[:, :, 0] -= arriving

    def stored_rates(self, times: Array) -> Array:
        """What the equations give for the stored states' rates, shape (n, *times.shape)."""
        rates = self._apply(self.system.rates, times)
        for i, rate in enumerate(rates):
            rate /= self.path.stretch(i, times)
        return rates

    def time_of(self, interval: int) -> Array:
        """When this interval begins, shape (1,)."""
        return self.profile.mesh[interval : interval + 1] * self.profile.period

    @cached_property
    def _breaks(self) -> Breaks | None:
        return self.system.breaks(self.profile.mesh)

    @cached_property
    def _lifted(self) -> ProfilePath:
        is_lifted = self.profile.is_absent.any()
        return ProfilePath(self.profile, zero=_JUST_POSITIVE) if is_lifted else self.path

    def values_at(self, times: Array, lifted: bool = False) -> dict[str, Any]:
        """What an expression needs at these times. If `lifted`, an absent state is just above 0."""
        model, path = self.system.model, self._lifted if lifted else self.path
        values = as_numbers(model.parameters)
        values |= {name: path.value(i, times) for i, name in enumerate(model.states)}
        if self._breaks:
            values[BREAKS] = self._breaks
        return values | {"t": times, PATH: path}

    def rules(self) -> Iterator[tuple[Rule, Array]]:
        """The rates and each jump, with the times at which it applies."""
        yield self.system.rates, self.times
        for k, rule in self.jumps.items():
            yield rule, self.time_of(k)

    def _apply(self, rule: Rule, times: Array) -> Array:
        """The rule's expressions, shape (n, *times.shape)."""
        values, out = self.values_at(times), np.empty((len(rule.expressions), *times.shape))
        for i, expression in enumerate(rule.expressions):
            out[i] = as_function(expression)(values)
        return out

    def _responses(
        self, rule: Rule, times: Array, per: Callable[[int], Any], among: Mask | None = None
    ) -> Iterator[tuple[int, int, Array, Array]]:
        """(row, column's state, lags, weights): by the stored state, and over per(row).

        With `among`, only the responses of those states to each other are worked out.
        """
        values = self.values_at(times, lifted=True)
        for i, terms in enumerate(rule.terms):
            stretch = per(i)
            for term in terms:
                if among is not None and not (among[i] and among[term.state]):
                    continue
                lags, weights = sample_term(
                    term, values, self.path.frequency if term.ranges else 0.0
                )
                if lags.min() < -1e-9 * self.profile.period:
                    raise NumericalError("a delay points to the future")
                yield (
                    i,
                    term.state,
                    lags,
                    weights * self.path.stretch(term.state, times - lags) / stretch,
                )

    def _rate_responses(self, among: Mask | None = None) -> Iterator[tuple[int, int, Array, Array]]:
        return self._responses(
            self.system.rates, self.times, lambda i: self.path.stretch(i, self.times), among
        )

    def _jump_responses(self, k: int) -> Iterator[tuple[int, int, Array, Array]]:
        rule, time, coordinates = self.jumps[k], self.time_of(k), self.profile.coordinates
        stretches = np.where(coordinates.logged, self._apply(rule, time)[:, 0], coordinates.units)
        return self._responses(rule, time, stretches.__getitem__)

    def jump_speeds(self, k: int) -> Array:
        """How fast the stored values that the jump before interval k would set are changing."""
        return self._speeds(self._jump_responses(k), k)

    def threshold_speed(self, k: int) -> float:
        """How fast the gap of the firing before interval k is rising."""
        return float(self._speeds(self._gap_responses(k), k)[0])

    def threshold_responses(self, k: int) -> tuple[Indices, Array]:
        """The columns that this gap reads, and its slope by each."""
        blocks = [
            self._block(np.zeros(1, np.intp), j, self.time_of(k) - lags, weights)
            for _, j, lags, weights in self._gap_responses(k)
        ]
        return np.ravel([b[1] for b in blocks]).astype(np.intp), np.ravel([b[2] for b in blocks])

    def _gap_responses(self, k: int) -> Iterator[tuple[int, int, Array, Array]]:
        return self._responses(self.thresholds[k], self.time_of(k), lambda _: 1)

    def _speeds(self, responses: Iterator[tuple[int, int, Array, Array]], k: int) -> Array:
        speeds = np.zeros(len(self.system.model.states))
        for i, j, lags, weights in responses:
            speeds[i] += np.sum(weights * self.path.stored_slope(j, self.time_of(k) - lags))
        return speeds

    @cached_property
    def gaps(self) -> Array:
        """What must be zero beside the residual: each firing's gap, and then the `level_gaps`."""
        firings = [self._apply(rule, self.time_of(k)).item() for k, rule in self.thresholds.items()]
        return np.append(firings, self.level_gaps)

    @cached_property
    def level_gaps(self) -> Array:
        """How far each conserved total is above the history's value, shape (k,)."""
        if not (levels := self.system.levels):
            return np.empty(0)
        with np.errstate(all="ignore"):
            means = (self._apply(self.system.means, self.times) * self._shares).sum(axis=(1, 2))
        return np.asarray(levels.mix @ means - levels.values)

    def level_slopes(self) -> tuple[Array, Array]:
        """Each total's gradient, and the residual's change by an inflow that raises that total.

        Both have shape (k, *series.shape).
        """
        levels, index = self.system.levels, self.index
        if not levels:
            return np.empty((0, *index.shape)), np.empty((0, *index.shape))
        gradients = np.zeros((len(levels.means), index.size))
        with np.errstate(all="ignore"):
            for i, j, lags, weights in self._responses(self.system.means, self.times, lambda _: 1):
                _, columns, entries = self._block(
                    index[:, j, 1:], j, self.times - lags, weights * self._shares
                )
                np.add.at(gradients[i], columns % index.size, entries)
        inflows = np.zeros((len(levels.mix), *index.shape))
        for i, weights in enumerate(levels.weights.T):
            inflows[:, :, i, 1:] = np.multiply.outer(
                weights, self.path.stretch(i, self.times) * self._shares
            )
        return (levels.mix @ gradients).reshape(inflows.shape), inflows

    @property
    def _shares(self) -> Array:
        """The weights of a mean over the period, one for each of `times`."""
        return np.outer(np.diff(self.profile.mesh), _RADAU_WEIGHTS)

    def absent_rate(self) -> float:
        """How fast a state that is zero would change, which its multiplier needs resolved."""
        is_absent = self.profile.is_absent
        rates = np.zeros((len(is_absent),) * 2)
        with np.errstate(all="ignore"):
            for i, j, _, weights in self._rate_responses(is_absent):
                largest = np.abs(weights).reshape(-1, self.times.size).sum(axis=0).max()
                rates[i, j] = max(rates[i, j], largest)
        if not np.isfinite(rates).all():
            raise NumericalError("an equation has no finite slope where a state is zero")
        # Unlike the entries, the eigenvalues do not depend on the states' units.
        return float(np.abs(np.linalg.eigvals(rates)).max())

    def stays_positive(self) -> Mask:
        """The states that, at zero, neither a rate nor a jump would take lower on this profile."""
        stays = np.ones(len(self.system.model.states), bool)
        for rule, times in self.rules():
            stays &= [np.all(at_zero >= 0) for at_zero in self._at_zero(rule, times)]
        return stays

    def wants_logarithm(self) -> Mask:
        """The states to store as logarithms: those that are positive and must stay so.

        Left out is one that is low only because a jump all but empties it, and that an inflow then
        refills. Its logarithm would be far sharper than it is itself.
        """
        profile = self.profile
        left, right = (
            profile.coordinates.states(profile.series @ signs) for signs in (_AT_LEFT, _AT_LEFT**2)
        )
        is_fed = np.array([np.all(f > 0) for f in self._at_zero(self.system.rates, self.times)])
        is_refilled = np.zeros(len(is_fed), bool)
        for k in self.jumps:
            is_refilled |= left[k] < 0.05 * right[k - 1]
        before_jumps = right[[k - 1 for k in self.jumps]].min(axis=0, initial=np.inf)
        is_refilled &= is_fed & (before_jumps > 1e-3 * right.max(axis=0))
        is_positive = (left > 0).all(axis=0) & (right > 0).all(axis=0)
        return np.asarray(is_positive & self.stays_positive() & ~is_refilled)

    def _at_zero(self, rule: Rule, times: Array) -> list[Any]:
        """Each state's expression, with that state's present value set to zero."""
        values, pairs = (
            self.values_at(times),
            zip(self.system.model.states, rule.expressions, strict=True),
        )
        with np.errstate(all="ignore"):
            return [as_function(rate)(values | {name: np.float64(0)}) for name, rate in pairs]

    def jacobian(self) -> Jacobian:
        profile, index = self.profile, self.index
        by_log_period = np.zeros(index.shape)
        by_log_period[:, :, 1:] = -np.swapaxes(self.rates * self.half_widths, 0, 1)
        joined = np.delete(np.arange(len(index)), list(self.jumps))
        blocks: list[tuple[Indices, Indices, Any]] = [
            (index[..., None], index[..., None, :], _OWN_BLOCK),
            (index[joined, :, :1], index[joined] - index[0].size, -1.0),
        ]
        with np.errstate(all="ignore"):
            for i in np.flatnonzero(profile.coordinates.logged).tolist():  # rates divided by x
                blocks.append(
                    self._block(index[:, i, 1:], i, self.times, self.rates[i] * self.half_widths)
                )
            for i, j, lags, weights in self._rate_responses():
                weights, times = -weights * self.half_widths, self.times - lags
                blocks.append(self._summed_block(index[:, i, 1:], j, times, weights))
                if self.system.period is None and lags.any():
                    # A longer period brings the delayed phase nearer.
                    change = weights * lags * self.path.stored_slope(j, times)
                    by_log_period[:, i, 1:] += change.reshape(-1, *self.times.shape).sum(axis=0)
            for k in self.jumps:
                for i, j, lags, weights in self._jump_responses(k):
                    blocks.append(self._block(index[k, i, :1], j, self.time_of(k) - lags, -weights))
        flat = [[part.ravel() for part in np.broadcast_arrays(*block)] for block in blocks]
        rows, columns, entries = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        return Jacobian(index.shape, rows, columns, entries, by_log_period.ravel())

    def _block(
        self, rows: Indices, state: int, times: Array, weights: Array
    ) -> tuple[Indices, Indices, Any]:
        k, basis = self.path.locate(times)
        columns = k[..., None] * self.index[0].size + self.index[0, state]
        return rows[..., None], columns, weights[..., None] * basis

    def _summed_block(
        self, rows: Indices, state: int, times: Array, weights: Array
    ) -> tuple[Indices, Indices, Any]:
        """As `_block`, with the nodes of an integral that fall in one interval added up."""
        if times.ndim <= rows.ndim:
            return self._block(rows, state, times, weights)
        k, basis = self.path.locate(times)
        places = (k - k.min()) * rows.size + np.arange(rows.size).reshape(rows.shape)
        sums = np.column_stack(
            [
                np.bincount(places.ravel(), (weights * basis[..., j]).ravel())
                for j in range(DEGREE + 1)
            ]
        )
        used = np.flatnonzero(sums.any(axis=1))
        intervals, row = np.divmod(used, rows.size)
        columns = (intervals + k.min())[:, None] * self.index[0].size + self.index[0, state]
        return rows.ravel()[row, None], columns, sums[used]
