"""R0 of a model with seasons or periodic impulses, from Floquet multipliers.

R0 is the number by which the new infections must be divided for the largest multiplier of the
infected states to be 1, on the orbit that is free of infection. That is the characterisation of
W. Wang and X.-Q. Zhao (2008), "Threshold dynamics for compartmental epidemic models in periodic
environments", Journal of Dynamics and Differential Equations 20.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import scipy
import sympy as sp
from numpy.polynomial.legendre import leggauss

from lagcheck.analysis.expressions.numeric import Array, as_function, as_numbers
from lagcheck.analysis.expressions.resting import at_rest
from lagcheck.analysis.orbits import orbit_of_impulses
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.collocation import Collocation, Mask
from lagcheck.analysis.periodic.histories import starting_near
from lagcheck.analysis.periodic.maps import Cycle
from lagcheck.analysis.periodic.multipliers import floquet
from lagcheck.analysis.periodic.multipliers.memory import multiplier_groups
from lagcheck.analysis.periodic.profile import phases_in
from lagcheck.analysis.periodic.seasons import coefficients_of
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.reproduction.flows import NO_WAY_OUT, Flows, Split
from lagcheck.analysis.reproduction.generations import require_cooperation, require_infected
from lagcheck.errors import InputError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, affine, endless_integrals, symbol

_DIVISOR = "_divisor"
_NODES, _WEIGHTS = leggauss(8)
_E_FOLDS_IN_AN_INTERVAL, _MOST_INTERVALS = 1.5, 3000
_MOST_DOUBLINGS, _ACCURACY = 40, 1e-11


@dataclass(frozen=True, eq=False)
class PeriodicGeneration:
    """R0 on one orbit free of infection, for one choice of the new infections.

    Attributes:
        free: the orbit.
        infected: the names of the infected states.
        new: for each of those, the terms of its equation that are new infections.
        averaged: the R0 that the means of F and V over the period would give. It is no threshold.
    """

    free: Orbit
    infected: tuple[str, ...]
    new: tuple[sp.Expr, ...]
    averaged: float

    @property
    def multiplier(self) -> float:
        """The factor by which a rare infection grows in one period. It may be infinite."""
        return math.exp(self._growth(0.0))

    @property
    def multiplier_text(self) -> str:
        multiplier = self.multiplier
        return f"the factor {multiplier:.8g}" if math.isfinite(multiplier) else "more than 1e308"

    @cached_property
    def value(self) -> float:
        """R0. Raises NumericalError if no division of the new infections holds them level."""
        if self.averaged == 0:
            return 0.0
        near = math.log(self.averaged) if math.isfinite(self.averaged) else 0.0
        growth = cache(self._growth)  # Brent's method asks for the two ends again
        step = math.copysign(math.log(2), growth(near))
        for _ in range(_MOST_DOUBLINGS):
            if growth(near + step) * step <= 0:
                root = scipy.optimize.brentq(growth, near, near + step, xtol=_ACCURACY)
                return math.exp(root)
            near += step
        raise NumericalError(f"{self.free.model.file}: {NO_WAY_OUT}")

    @cached_property
    def _divided(self) -> Model:
        model = self.free.model
        rates = dict(zip(model.states, model.equations, strict=True))
        for name, new in zip(self.infected, self.new, strict=True):
            rates[name] += (1 / symbol(_DIVISOR) - 1) * new
        rules = map(sp.Add, rates.values(), model.state_symbols) if model.is_map else ()
        return replace(model, equations=tuple(rates.values()), next=tuple(rules))

    def _growth(self, log_divisor: float) -> float:
        """The logarithm of the infected states' largest multiplier, with fewer new infections."""
        parameters = {**self._divided.parameters, _DIVISOR: math.exp(log_divisor)}
        if isinstance(self.free, Cycle):
            cycle = Cycle.through(replace(self._divided, parameters=parameters), self.free.points)
            values = cycle.multipliers_of(_mask(cycle, self.infected))
            return math.log(np.abs(values).max(initial=1e-300))
        system = PeriodicSystem(replace(self._divided, parameters=parameters))
        profile = self.free.profile
        rate = Collocation(system, profile).absent_rate()
        counts = np.ceil(np.diff(profile.mesh) * profile.period * rate / _E_FOLDS_IN_AN_INTERVAL)
        places = np.append(0, np.cumsum(counts.clip(min=1)))
        if places[-1] > _MOST_INTERVALS:
            raise NumericalError("the infection is too fast, beside the period, to resolve")
        profile = profile.on(np.interp(np.arange(places[-1] + 1), places, profile.mesh))
        is_infected = _mask(self.free, self.infected)
        if endless_integrals(*system.model.equations):  # a kernel that is cut adds false ones
            every = multiplier_groups(system, profile, 1)
            groups = [(group, values) for group, values in every if is_infected[group].any()]
        else:
            jacobian = Collocation(system, profile).jacobian().among(is_infected)
            groups = floquet.multipliers_by_group(jacobian, np.ones(len(self.infected), bool), 1)
        return math.log(max(np.abs(values).max(initial=1e-300) for _, values in groups))


def periodic_generations(
    model: Model, infected: Sequence[str], near: Mapping[str, float] | None = None
) -> Iterator[PeriodicGeneration]:
    """Each reading of R0, from the most usual split on. All lie on the same side of 1.

    Args:
        model: a model with seasons or periodic impulses.
        infected: the names of the states that carry the infection.
        near: changes to the history from which the orbit free of infection is found.

    Raises:
        InputError: a name is no state, or the infection also passes through another state.
        UnsupportedModel: no orbit is free of infection, or the method does not apply there.

    With one infected state, R0 is the mean rate of infection over that of recovery:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {S: 1 - S - (3 + sin(t))*S*I, I: (3 + sin(t))*S*I - 2*I}
    ... history: {S: 1, I: 0.1}''')
    >>> round(next(periodic_generations(model, ["I"])).value, 8)
    1.5
    """
    require_infected(model, infected)
    free = _free_orbit(model, infected, near or {})
    times = free.period * phases_in(free.profile.mesh, _NODES).ravel()
    shares = np.outer(np.diff(free.profile.mesh), _WEIGHTS / 2).ravel()
    if model.is_map:
        times, shares = np.arange(free.period), np.diff(free.profile.mesh)
    states, times = free(times), times + model.start_time

    # Each coefficient stands as one parameter, or b*(1 - a*sin(t)^2) would be a gain and a loss.
    rates = tuple(at_rest(rate, model.state_symbols) for rate in _named(model))
    names = _names(model)
    values = as_numbers(model.parameters) | {"t": times}
    values |= {name.name: as_function(part)(values) for part, name in names.items()}

    def flows_at(k: int) -> Flows:
        then = {name: np.broadcast_to(value, times.shape)[k] for name, value in values.items()}
        return Flows(replace(model, equations=rates, parameters=then), infected, states[k])

    # The flows are told apart at a time when the most of them are running.
    best = int(np.argmax(np.count_nonzero(flows_at(0).weights(states, values), axis=1)))
    flows = flows_at(best)
    weights = flows.weights(states, values)
    require_cooperation(flows, weights[best])
    found = dict.fromkeys(_with_swings(flows, weights, split) for split in flows.splits())
    splits = [split for split in found if _is_valid(flows, weights, shares, split)]
    if not splits:
        cause = "a rate of new infections is negative in some season, or an infected state has no"
        raise UnsupportedModel(f"{cause} way out, so R0 does not exist", model.file)
    for split in splits:
        new, transitions = flows.matrices(shares @ weights, split)
        averaged = float(np.abs(np.linalg.eigvals(new @ np.linalg.pinv(transitions))).max())
        terms = tuple(_new_infections(model, flows, split, row) for row in range(len(infected)))
        yield PeriodicGeneration(free, tuple(infected), terms, averaged)


def _names(model: Model) -> dict[sp.Expr, sp.Symbol]:
    """A name for each seasonal coefficient. A delayed time, such as t - tau, is none."""
    parts = coefficients_of(model.equations, model.state_symbols)
    curved = (part for part in parts if affine(part, TIME) is None)
    return {part: symbol(f"_coefficient{k}") for k, part in enumerate(curved)}


def _named(model: Model) -> list[sp.Expr]:
    return [rate.xreplace(_names(model)) for rate in model.equations]


def _with_swings(flows: Flows, weights: Array, split: Split) -> Split:
    """With each flow that changes sign and is like a new infection, as a*cos(t)*I is like b*I."""
    places = [(flow.row, flow.column, flow.form) for flow in flows.all]
    swinging = np.flatnonzero((weights.min(axis=0) < 0) & (weights.max(axis=0) > 0)).tolist()
    return split.union(k for k in swinging if any(places[k] == places[new] for new in split))


def _mask(orbit: Orbit, names: Sequence[str]) -> Mask:
    return np.isin(orbit.model.states, list(names))


def _free_orbit(model: Model, infected: Sequence[str], near: Mapping[str, float]) -> Orbit:
    start = starting_near(model, {**near, **dict.fromkeys(infected, 0.0)})
    orbit = orbit_of_impulses(start)
    is_infected, is_absent = _mask(orbit, infected), orbit.profile.is_absent
    if not is_absent[is_infected].all():
        cause = "no orbit is free of infection: it arises from none, or from a state not named"
        raise UnsupportedModel(cause, model.file)
    if isinstance(orbit, Cycle):
        links = orbit.coupling.copy()
    else:
        links = Collocation(orbit.system, orbit.profile).jacobian().coupling > 0
    links &= is_absent & is_absent[:, None]
    _, cycles = scipy.sparse.csgraph.connected_components(links, connection="strong")
    is_involved = np.isin(cycles, cycles[is_infected])
    if np.any(is_involved & ~is_infected):
        missing = ", ".join(np.array(model.states)[is_involved & ~is_infected])
        raise InputError(f"the infection also passes through {missing}, so name that too")
    return orbit


def _is_valid(flows: Flows, weights: Array, shares: Array, split: Split) -> bool:
    """Whether new infections are never negative, and the transitions alone end the infection."""
    new, transitions = flows.matrices(weights, split)
    is_ending = np.linalg.eigvals(np.tensordot(shares, transitions, 1)).real.min() > 0
    return bool(is_ending and new.min() >= -_ACCURACY * np.abs(new).max())


def _new_infections(model: Model, flows: Flows, split: Split, row: int) -> sp.Expr:
    """The terms of one equation that are in the split. Unlike flows, they keep their delays."""
    resting = sp.Add(*{flows.all[k].term for k in split if flows.all[k].row == row})
    name = flows.infected[row]
    rate = _named(model)[model.states.index(name)]
    written_out = {name: part for part, name in _names(model).items()}
    if resting == 0 or not rate.has(Past):
        return resting.xreplace(written_out)

    def parts(formula: sp.Expr) -> set[sp.Expr]:
        return set(sp.Add.make_args(sp.expand(at_rest(formula, model.state_symbols))))

    terms = sp.Add.make_args(sp.expand_mul(rate))
    new = sp.Add(*(term for term in terms if parts(term) <= parts(resting)))
    if parts(new) != parts(resting):
        raise UnsupportedModel(
            f"with seasons or impulses, R0 needs the new infections of '{name}' as terms of their "
            "own; the multipliers of the orbit free of infection give the threshold",
            model.file,
        )
    return new.xreplace(written_out)
