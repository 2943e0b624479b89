"""The deep trough of a stage that is left after a fixed time, such as juveniles or the latent.

Its equation, x' = g(t) - exp(-d*lag)*g(t - lag) - d*x, is a difference of flows, so the orbit has x
only to a share of its peak. The same x is integral(exp(-d*age)*g(t - age), age, 0, lag), in which
nothing cancels.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss

from lagcheck.analysis.expressions.numeric import Array, as_function, evaluate
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.profile import Profile, phases_in
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.model.language.nodes import Past

_DEEP = 1e-4
_NODES, _WEIGHTS = leggauss(10)
_E_FOLDS_IN_A_PANEL, _MAX_INTERVALS = 3, 6000

OfTime = Callable[[Array], Array]


def with_exact_troughs(system: PeriodicSystem, profile: Profile, error: float) -> Profile:
    """The profile with each such stage that falls deep as the logarithm of its integral."""
    equations = Collocation(system, profile)
    times = equations.times.ravel()
    stored = profile.stored(times / profile.period)
    is_deep = ~profile.coordinates.logged & (stored.min(axis=0) < _DEEP * stored.max(axis=0))
    integrals = {}
    for i in np.flatnonzero(is_deep).tolist():
        if integral := _as_integral(equations, i):
            # With no deaths a constant may be added, and an impulse may change the stage too.
            gaps = integral(times) / profile.coordinates.units[i] - stored[:, i]
            if np.abs(gaps).max() < (100 * error + 1e-12) * profile.sizes[i]:
                integrals[i] = integral
    if not integrals:
        return profile
    logged = profile.coordinates.logged | np.isin(range(len(is_deep)), list(integrals))

    def fitted(mesh: Array) -> Profile:
        def with_logarithms(phase: Array) -> Array:
            values = profile.stored(phase)
            for i, integral in integrals.items():
                values[..., i] = np.log(integral(phase * profile.period))
            return values

        coordinates = replace(profile.coordinates, logged=logged)
        found = Profile.fitted(with_logarithms, mesh, profile.period, coordinates)
        return replace(found, firings=profile.firings)

    exact = fitted(profile.mesh)
    while (is_rough := exact.errors > 1e-8).any() and len(exact.mesh) < _MAX_INTERVALS:
        middles = (exact.mesh[1:] + exact.mesh[:-1]) / 2
        finer = np.union1d(exact.mesh, middles[is_rough & (np.diff(exact.mesh) > 1e-7)])
        if len(finer) == len(exact.mesh):
            break
        exact = fitted(finer)
    return exact


def _as_integral(equations: Collocation, i: int) -> OfTime | None:
    """State i as an integral of its inflow, if its equation has that form along the orbit."""
    model, rates, times = equations.system.model, equations.system.rates, equations.times
    own = [term for term in rates.terms[i] if term.state == i]
    lags = {term.lag for term in rates.terms[i] if term.lag != 0}
    constants = sp.Tuple(sp.Add(*(term.coefficient for term in own)), *lags)
    is_constant = all(symbol.name in model.parameters for symbol in constants.free_symbols)
    if len(lags) != 1 or not is_constant or any(term.lag != 0 for term in own):
        return None
    growth, lag = (evaluate(constant, model.parameters) for constant in constants)
    flows = sp.expand_mul(rates.expressions[i].xreplace({model.state_symbols[i]: sp.S.Zero}))
    leaving, entering = sp.sift(sp.Add.make_args(flows), lambda term: term.has(Past), binary=True)

    def along(terms: list[sp.Expr]) -> OfTime:
        function = as_function(sp.Add(*terms))
        return lambda t: np.broadcast_to(function(equations.values_at(t)), t.shape)

    inflow, outflow = along(entering), along(leaving)
    with np.errstate(all="ignore"):
        survivors = np.exp(growth * lag) * inflow(times - lag)
        is_stage = np.all(survivors > 0) and np.allclose(-outflow(times), survivors, 1e-9, 0)
    return _window(inflow, -growth, lag, equations.profile) if is_stage and lag > 0 else None


def _window(inflow: OfTime, death: float, lag: float, profile: Profile) -> OfTime:
    """t -> integral(exp(-death*age)*inflow(t - age), age, 0, lag), as a sum of positive terms."""
    period = profile.period
    logs = np.log(inflow(phases_in(profile.mesh, _NODES) * period))
    e_folds = np.ptp(logs, axis=1) + abs(death) * period * np.diff(profile.mesh)
    counts = np.append(0, np.cumsum(np.ceil(e_folds / _E_FOLDS_IN_A_PANEL + 1e-9)))
    edges = np.interp(np.arange(counts[-1]), counts, profile.mesh)
    edges = period * np.add.outer(range(-math.ceil(lag / period) - 1, 2), edges).ravel()

    def survivors(begin: Array, end: Array) -> Array:
        """Of those who enter within one panel, how many are alive at its end."""
        half = (end - begin)[:, None] / 2
        ages = half * (1 + _NODES)
        alive = np.exp(-death * ages) * inflow(end[:, None] - ages)
        return np.asarray(half * alive @ _WEIGHTS)

    panels = survivors(edges[:-1], edges[1:])

    def integral(times: Array) -> Array:
        t = times.ravel()
        first, last = np.searchsorted(edges, t - lag), np.searchsorted(edges, t) - 1
        cut = np.minimum(edges[first], t)
        total = survivors(t - lag, cut) * np.exp(-death * (t - cut))
        total += survivors(np.maximum(edges[last], cut), t)
        for offset in range((last - first).max()):
            rows = np.flatnonzero(first + offset < last)
            k = first[rows] + offset
            total[rows] += panels[k] * np.exp(-death * (t[rows] - edges[k + 1]))
        return np.asarray(total.reshape(times.shape))

    return integral
