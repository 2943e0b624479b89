"""Hopf points as two parameters move, and the regions of stability that they bound.

The condition for a Hopf point is added to the steady equations, with the frequency and the second
parameter as further unknowns. A Hopf curve is then a branch of equilibria of that larger system.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from lagcheck.analysis.continuation.branch import Branch, Family, require_range
from lagcheck.analysis.continuation.crossings import Crossing, hopf_points
from lagcheck.analysis.continuation.equilibria.equations import OFF_ROUND
from lagcheck.analysis.continuation.location import locate
from lagcheck.analysis.equilibria.equilibrium import Equilibrium
from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.normal_form import normal_form
from lagcheck.analysis.spectrum.polishing import newton_step
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.equations import (
    SteadyField,
    level_field,
    moving_level_field,
    state_scales,
)
from lagcheck.analysis.steady.scales import Scales
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, refuse

Span = tuple[str, float, float]
"""A parameter, with the two ends of its range."""


@dataclass(frozen=True, eq=False)
class HopfCurve:
    """A curve of Hopf points, with a row for each of its m points.

    Attributes:
        parameters: the two parameters' values, shape (m, 2).
        states: the equilibria, shape (m, n).
        omega: the frequencies, shape (m,).
        lyapunov: the first Lyapunov coefficients, shape (m,); NaN where one is undefined.
        bautin: the rows of the Bautin points, at which that coefficient changes sign.
    """

    parameters: Array
    states: Array
    omega: Array
    lyapunov: Array
    bautin: list[int]

    @property
    def turns(self) -> list[int]:
        """Another name for `bautin`, which the command's JSON uses."""
        return self.bautin


@dataclass(frozen=True, eq=False)
class StabilityChart:
    """The Hopf `curves` in the rectangle of two spans. `positive` says that no `near` was given."""

    model: Model
    first: Span
    second: Span
    curves: list[HopfCurve]
    positive: bool

    def is_stable(self, first: float, second: float) -> bool | None:
        """Whether the curves' equilibrium is stable at these values; None if that is unknown."""
        model = self.model.with_parameters({self.first[0]: first, self.second[0]: second})
        points = np.concatenate([curve.parameters for curve in self.curves])
        widths = [hi - lo for _, lo, hi in (self.first, self.second)]
        nearest = np.argsort(np.linalg.norm((points - [first, second]) / widths, axis=1))
        starts = np.concatenate([curve.states for curve in self.curves])[nearest[:8]]
        found = search.newton(level_field(model), starts, model.parameters)
        found = found[(found > 0 if self.positive else np.isfinite(found)).all(axis=1)]
        try:
            return Equilibrium(model, found[0]).stable if len(found) else None
        except UnsupportedModel:
            return None


def hopf_curves(
    model: Model, first: Span, second: Span, near: Mapping[str, float] | None = None, lines: int = 3
) -> StabilityChart:
    """The curves of Hopf points in a rectangle, on the positive equilibria or the one `near`.

    A curve is found if it meets one of `lines` evenly spread lines across each side.

    Args:
        model: an autonomous model.
        first, second: each is (name, lo, hi), a parameter with the ends of its range.
        near: some states by name, to follow only the nearest equilibrium, of any sign.
        lines: how many lines to search in each direction.

    Returns:
        The chart, whose `curves` may be none.

    Raises:
        InputError: a name is unknown, the two are the same, or a range does not rise.
        UnsupportedModel, NumericalError: as for `hopf_points`. A map is not covered.
    """
    advice = "vary one parameter, or map the plane with `lagcheck sweep`"
    refuse(model, "a chart in two parameters", ModelClass.MAP, advice=advice)
    if first[0] == second[0]:
        raise InputError(f"the two parameters must differ, and both are '{first[0]}'")
    for span in (first, second):
        require_range(model, *span)
    family = _HopfFamily(model, first, second)
    branches: list[Branch] = []
    for seed in _seeds(family, near, lines):
        if not any(branch.holds(seed) for branch in branches):
            is_positive = np.append(np.full(len(model.states), near is None), [True] * 3)
            family.field.sizes = sizes = family.sizes_at(seed)
            branches.append(Branch(family, seed, is_positive, sizes))
    curves = [_curve(family, branch) for branch in branches]
    return StabilityChart(model, first, second, curves, positive=near is None)


class _HopfField(SteadyField):
    """An equilibrium with a root i*omega, posed as the equilibrium of a larger system.

    Its states are the model's, omega, and the second parameter's shares of the way from each end
    of its range. So a curve ends, as a branch does, where one of them reaches zero.
    """

    def __init__(self, model: Model, first: Span, second: Span) -> None:
        self.model, self.first, self.second = model, first, second
        ordinary = {name: lo + OFF_ROUND * (hi - lo) for name, lo, hi in (first, second)}
        self.inner = moving_level_field(model.with_parameters(ordinary))
        self.constraints = self.inner.constraints
        self.sizes = np.ones(len(model.states) + 3)
        """Of the unknowns on the curve being followed, for the finite differences."""
        # Each of the finite differences at a point starts from the residual there.
        self._remembered = lru_cache(maxsize=4 * len(model.states) + 16)(self._residual)

    def model_at(self, x: Array, parameters: Values) -> Model:
        name, lo, hi = self.second
        return self.model.with_parameters({**parameters, name: lo + x[-2] * (hi - lo)})

    def residual(self, x: Array, parameters: Values) -> Array:
        return self._remembered(x.tobytes(), tuple(parameters.items())).copy()

    def _residual(self, point: bytes, parameters: tuple[tuple[str, float], ...]) -> Array:
        x = np.frombuffer(point)
        try:
            model, state, omega = self.model_at(x, dict(parameters)), x[:-3], x[-3]
            miss = newton_step(linearise(model, state, abs(omega)).balanced(), 1j * omega)
        except (UnsupportedModel, InputError):
            return np.full(len(x), np.nan)
        rates = self.inner.residual(state, model.parameters)
        return np.append(rates, [miss.real, miss.imag, x[-2] + x[-1] - 1])

    def size(self, x: Array, parameters: Values) -> Array:
        name, lo, hi = self.second
        rates = self.inner.size(x[:-3], {**parameters, name: lo + x[-2] * (hi - lo)})
        return np.append(rates, [10 * abs(x[-3]), 10 * abs(x[-3]), 1])

    def jacobian(self, x: Array, parameters: Values) -> Array:
        steps = 1e-7 * np.where(np.abs(x) < 1e-3 * self.sizes, 1e-3 * self.sizes, x)
        here = self.residual(x, parameters)
        moved = [self.residual(x + step, parameters) for step in np.diag(steps)]
        return np.asarray((np.array(moved) - here).T / steps)

    def gaps(self, x: Array, parameters: Values) -> Array:
        name, lo, hi = self.second
        return self.inner.gaps(x[:-3], {**parameters, name: lo + x[-2] * (hi - lo)})

    def slope(self, name: str, x: Array, parameters: Values) -> Array:
        step = 1e-7 * max(abs(parameters[name]), 1e-3 * (self.first[2] - self.first[1]))
        moved = self.residual(x, {**parameters, name: parameters[name] + step})
        return np.asarray((moved - self.residual(x, parameters)) / step)


class _HopfFamily(Family):
    """A point is the states, omega, the second parameter's two shares, and the first parameter."""

    field: _HopfField

    def __init__(self, model: Model, first: Span, second: Span) -> None:
        super().__init__(model, *first)
        self.first, self.second, self.field = first, second, _HopfField(model, first, second)

    def sizes_at(self, z: Array) -> Array:
        states = state_scales(self.field.model_at(z[:-1], self.values(z[-1]))).of(z[:-4])
        return np.append(states, [z[-4], 0.2, 0.2])

    def scales(self, value: float | Array) -> Scales:
        return Scales(self.field.sizes, np.zeros(1))

    def is_isolated(self, z: Array) -> bool:
        """A seed comes from a scan of isolated equilibria."""
        return True

    def point(self, hopf: Crossing, values: Mapping[str, float]) -> Array:
        name, lo, hi = self.second
        share = (values[name] - lo) / (hi - lo)
        return np.array(
            [*hopf.state.values(), hopf.omega, share, 1 - share, values[self.parameter]]
        )

    def lyapunov(self, z: Array) -> float:
        if not z[-4] > 0:
            return np.nan
        try:
            model = self.field.model_at(z[:-1], self.values(z[-1]))
            coefficient = normal_form(model, z[:-4], z[-4]).lyapunov
        except UnsupportedModel:
            return np.nan
        return np.nan if coefficient is None else coefficient


def _seeds(family: _HopfFamily, near: Mapping[str, float] | None, lines: int) -> Iterator[Array]:
    shares = np.linspace(0.013, 0.987, lines) if lines > 1 else [0.487]
    for (held, lo, hi), varied in ((family.first, family.second), (family.second, family.first)):
        for share in shares:
            value = lo + share * (hi - lo)
            for hopf in hopf_points(family.model.with_parameters({held: value}), *varied, near):
                yield family.point(hopf, {held: value, varied[0]: hopf.value})


def _curve(family: _HopfFamily, branch: Branch) -> HopfCurve:
    """The branch in the model's own terms, with its Bautin points put in."""

    def test(z: Array) -> float:
        return float(np.nan_to_num(family.lyapunov(z)))

    rows, bautin = [(z, family.lyapunov(z)) for z in branch.points], []
    points = rows[:1]
    for (a, before), (b, after) in pairwise(rows):
        # At an end where a state reaches zero the coefficient is singular, and its sign is noise.
        is_end = any(branch.is_exit(z) and not z[:-3].all() for z in (a, b))
        if before * after < 0 and not is_end:
            z = locate(branch.between, test, a, b, xtol=1e-11)
            if abs(family.lyapunov(z)) < min(abs(before), abs(after)):  # and not a pole
                bautin.append(len(points))
                points.append((z, 0.0))
        points.append((b, after))
    z = np.array([point for point, _ in points])
    _, lo, hi = family.second
    parameters = np.column_stack([z[:, -1], lo + z[:, -3] * (hi - lo)])
    return HopfCurve(parameters, z[:, :-4], z[:, -4], np.array([c for _, c in points]), bautin)
