"""The collocation equations of a periodic orbit, and their sparse Jacobian.

After Engelborghs, Luzyanina, in 't Hout and Roose, SIAM J. Sci. Comput. 22 (2001) 1593-1609. In
each interval a state has one equation that joins it to the interval before, by continuity or by an
impulse, and DEGREE equations at the Radau points. Unlike Gauss points these damp a fast mode,
which would otherwise show as a false multiplier near 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import sparse

from lagcheck.analysis.numeric import PATH, Array, as_function
from lagcheck.analysis.periodic.profile import DEGREE, TO_SLOPE, Profile, ProfilePath, phases_in
from lagcheck.analysis.periodic.system import PeriodicSystem, Rule
from lagcheck.analysis.steady import just_positive
from lagcheck.analysis.terms import sample_term
from lagcheck.errors import NumericalError

RADAU = np.append(np.sort(legendre.legroots([0] * (DEGREE - 1) + [1, -1]).real)[:-1], 1.0)
_AT_LEFT = (-1.0) ** np.arange(DEGREE + 1)
_OWN_BLOCK = np.vstack([_AT_LEFT, legendre.legvander(RADAU, DEGREE) @ TO_SLOPE])

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Jacobian:
    """Entries by the flattened series. A negative column lies in an earlier period."""

    size: int
    rows: Indices
    columns: Indices
    entries: Array
    by_log_period: Array

    def wrapped(self) -> Any:
        """The matrix for a change that is itself periodic."""
        return sparse.coo_array(
            (self.entries, (self.rows, self.columns % self.size)), (self.size,) * 2
        )


class Collocation:
    """The equations at one profile. `residual` has the shape of the profile's series."""

    def __init__(self, system: PeriodicSystem, profile: Profile) -> None:
        self.system, self.profile, self.path = system, profile, ProfilePath(profile)
        self.index = np.arange(profile.series.size).reshape(profile.series.shape)
        self.times = phases_in(profile.mesh, RADAU) * profile.period
        self.half_widths = np.diff(profile.mesh)[:, None] * profile.period / 2
        self.jumps = {
            int(np.argmin(np.abs(profile.mesh - phase))): rule
            for phase, rule in system.jumps.items()
        }
        self.residual = profile.series @ _OWN_BLOCK.T
        with np.errstate(all="ignore"):
            self.rates = self._apply(system.rates, self.times)
            self.residual[:, :, 1:] -= np.swapaxes(self.rates * self.half_widths, 0, 1)
            arriving = np.roll(profile.series.sum(axis=2), 1, axis=0)
            for k, rule in self.jumps.items():
                arriving[k] = self._apply(rule, self._time_of(k))[:, 0]
        self.residual[:, :, 0] -= arriving

    def _time_of(self, interval: int) -> Array:
        return self.profile.mesh[interval : interval + 1] * self.profile.period

    def values_at(self, times: Array) -> dict[str, Any]:
        model = self.system.model
        values: dict[str, Any] = {
            name: np.float64(value) for name, value in model.parameters.items()
        }
        values |= {name: self.path.value(i, times) for i, name in enumerate(model.states)}
        return values | {"t": times, PATH: self.path}

    def _apply(self, rule: Rule, times: Array) -> Array:
        """The rule's expressions in stored units, shape (n, *times.shape)."""
        values, out = self.values_at(times), np.empty((len(rule.expressions), *times.shape))
        for i, expression in enumerate(rule.expressions):
            out[i] = as_function(expression)(values) / self.path.stretch(i, times)
        return out

    def _responses(self, rule: Rule, times: Array) -> Iterator[tuple[int, int, Array, Array]]:
        """(row's state, column's state, lags, weights), in stored units."""
        values = self.values_at(times)
        for name in self.system.model.states:
            values[name] = just_positive(values[name])
        for i, terms in enumerate(rule.terms):
            stretch = self.path.stretch(i, times)
            for term in terms:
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

    def absent_rate(self) -> float:
        """How fast a state that is zero would change, which its multiplier needs resolved."""
        is_absent = self.profile.is_absent
        with np.errstate(all="ignore"):
            responses = self._responses(self.system.rates, self.times)
            sums = [
                np.abs(w).reshape(-1, self.times.size).sum(axis=0).max()
                for i, j, _, w in responses
                if is_absent[i] and is_absent[j]
            ]
        return float(max(sums, default=0.0))

    def stays_positive(self) -> NDArray[np.bool_]:
        """The states whose rate would not be negative at zero, anywhere along this profile."""
        values, system = self.values_at(self.times), self.system
        rates = zip(system.model.states, system.rates.expressions, strict=True)
        with np.errstate(all="ignore"):
            at_zero = [as_function(rate)(values | {name: np.float64(0)}) for name, rate in rates]
        return np.array([np.all(rate >= 0) for rate in at_zero])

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
            for i, j, lags, weights in self._responses(self.system.rates, self.times):
                weights, times = -weights * self.half_widths, self.times - lags
                blocks.append(self._block(index[:, i, 1:], j, times, weights))
                if lags.any():  # a longer period brings the delayed phase nearer
                    change = weights * lags * self.path.stored_slope(j, times)
                    by_log_period[:, i, 1:] += change.reshape(-1, *self.times.shape).sum(axis=0)
            for k, rule in self.jumps.items():
                for i, j, lags, weights in self._responses(rule, self._time_of(k)):
                    blocks.append(
                        self._block(index[k, i, :1], j, self._time_of(k) - lags, -weights)
                    )
        flat = [[part.ravel() for part in np.broadcast_arrays(*block)] for block in blocks]
        rows, columns, entries = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        return Jacobian(index.size, rows, columns, entries, by_log_period.ravel())

    def _block(
        self, rows: Indices, state: int, times: Array, weights: Array
    ) -> tuple[Indices, Indices, Any]:
        k, basis = self.path.locate(times)
        columns = k[..., None] * self.index[0].size + self.index[0, state]
        return rows[..., None], columns, weights[..., None] * basis
