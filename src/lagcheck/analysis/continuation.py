"""Following equilibria as one parameter moves, round folds, by pseudo-arclength continuation.

A point is an array z of the n states and then the parameter.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
import scipy
from numpy.typing import NDArray

from lagcheck.analysis import search
from lagcheck.analysis.equilibria import equilibrium_near, typical_sizes
from lagcheck.analysis.numeric import Array, Values
from lagcheck.analysis.steady import steady_field
from lagcheck.errors import InputError, NumericalError
from lagcheck.model import Model

_LONGEST_STEP, _SHORTEST_STEP = 0.06, 1e-9
_MAX_POINTS = 5000
_SEED_VALUES, _SEED_STARTS = 48, 48


def require_range(model: Model, parameter: str, lo: float, hi: float) -> None:
    model.require_parameter(parameter)
    if not -np.inf < lo < hi < np.inf:
        raise InputError(f"the range of '{parameter}' must rise, and is {lo:g} to {hi:g}")


class Family:
    """The equilibria of a model for lo <= parameter <= hi."""

    def __init__(self, model: Model, parameter: str, lo: float, hi: float) -> None:
        require_range(model, parameter, lo, hi)
        self.model, self.parameter, self.lo, self.hi = model, parameter, lo, hi
        self.field = steady_field(model)

    def model_at(self, value: float) -> Model:
        return self.model.with_parameters({self.parameter: value})

    def values(self, value: float | Array) -> Values:
        return {**self.model.parameters, self.parameter: value}

    def branches(self, near: Mapping[str, float] | None = None) -> list["Branch"]:
        """Every branch of positive equilibria, or the one branch through a point."""
        if near is not None:
            return [
                Branch(self, self._seed_near(near), positive=np.zeros(len(self.model.states), bool))
            ]
        branches: list[Branch] = []
        for seed in self._positive_seeds():
            if not any(branch.holds(seed) for branch in branches):
                branches.append(Branch(self, seed, positive=seed[:-1] > 0))
        return branches

    def boundary_branches(self, branches: list["Branch"]) -> list["Branch"]:
        """The branches with a state at zero that these run into, and those that they do."""
        found: list[Branch] = []
        exits = [z for branch in branches for z in branch.exits]
        while exits:
            z = exits.pop()
            # The branch point itself is singular, so the new branch is picked up beside it.
            value = z[-1] + 1e-3 * np.sign((self.lo + self.hi) / 2 - z[-1] or 1) * (
                self.hi - self.lo
            )
            [x] = search.newton(self.field, z[None, :-1], self.values(value), positive=True)
            seed = np.append(x, value)
            if np.isfinite(x).all() and not any(branch.holds(seed) for branch in found):
                with suppress(NumericalError):  # a face may hold a continuum of equilibria
                    found.append(Branch(self, seed, positive=x > 0))
                    exits += found[-1].exits
        return found

    def _seed_near(self, near: Mapping[str, float]) -> Array:
        own = np.clip(self.model.parameters[self.parameter], self.lo, self.hi)
        for value in sorted([own, *np.linspace(self.lo, self.hi, 5)], key=lambda v: abs(v - own)):
            with suppress(NumericalError):
                return np.append(equilibrium_near(self.model_at(value), near).x, value)
        return np.append(equilibrium_near(self.model_at(own), near).x, own)

    def _positive_seeds(self) -> Array:
        # Off any round value, where a model's special points tend to lie; closer towards the ends.
        even = (np.arange(_SEED_VALUES) + 0.4142) / _SEED_VALUES
        edge = 0.004 * 0.3 ** np.arange(6)
        values = self.lo + (self.hi - self.lo) * np.concatenate([even, edge, 1 - edge])
        own = self.model.parameters[self.parameter]
        values = np.append(values, own) if self.lo < own < self.hi else values
        values = np.repeat(values, _SEED_STARTS)
        starts = search.positive_starts(
            len(self.model.states), len(values), typical_sizes(self.model)
        )
        found = search.newton(self.field, starts, self.values(values), positive=True)
        seeds = np.column_stack([found, values])[np.isfinite(found).all(axis=1)]
        keys = np.column_stack([np.log(seeds[:, :-1]).round(5), seeds[:, -1]])
        seeds = seeds[np.unique(keys, axis=0, return_index=True)[1]]
        # A seed sets the scale of its branch, so the least extreme goes first.
        sizes = np.log(seeds[:, :-1])
        extremity = np.abs(sizes - np.median(sizes, axis=0)).sum(axis=1) if len(seeds) else []
        return seeds[np.argsort(extremity, kind="stable")]


class Branch:
    """A curve of equilibria. `points` has shape (m, n + 1).

    It stops where a state marked `positive` reaches zero; `exits` holds those points. `sizes` are
    the states' typical sizes, by default those at the seed.
    """

    def __init__(
        self, family: Family, seed: Array, positive: NDArray[np.bool_], sizes: Array | None = None
    ) -> None:
        self.family, self.positive = family, positive
        self.exits: list[Array] = []
        if not search.is_isolated(family.field, seed[:-1], family.values(seed[-1])):
            raise NumericalError(
                f"{family.model.file}: the equilibria at {family.parameter} = {seed[-1]:g} are not "
                "isolated; if a total is conserved, use it to remove one equation"
            )
        self._floor = np.abs(seed[:-1]) + (np.abs(seed[:-1]).max() or 1.0) * (seed[:-1] == 0)
        self._floor = self._floor if sizes is None else sizes
        scale = self.scale(seed)
        jacobian = self._jacobian(seed) * scale
        heading = np.linalg.svd(jacobian / search.row_sizes(jacobian))[2][-1] * scale
        heading *= np.sign(heading[-1]) or 1
        ahead, is_closed = self._walk(seed, heading)
        behind = [] if is_closed else self._walk(seed, -heading)[0]
        self.points = np.array([*reversed(behind), seed, *ahead])

    def scale(self, z: Array) -> Array:
        """What counts as a unit of length at z, for each state and the parameter."""
        return np.append(
            np.maximum(np.abs(z[:-1]), self._floor) * 3, self.family.hi - self.family.lo
        )

    def between(self, a: Array, b: Array, fraction: float) -> Array:
        """The point of the branch that lies abreast of a + fraction*(b - a)."""
        if fraction in (0, 1):
            return b if fraction else a
        z = self.correct(a + fraction * (b - a), b - a)
        if z is None:
            raise self._lost(a)
        return z

    def correct(self, guess: Array, heading: Array) -> Array | None:
        """Newton's method within the plane through `guess` that is normal to `heading`."""
        family, z, scale = self.family, guess.copy(), self.scale(guess)
        previous = np.inf
        for _ in range(12):
            residual = family.field.residual(z[:-1], family.values(z[-1]))
            if not residual.any():
                return z
            matrix = np.vstack([self._jacobian(z) * scale, heading / scale])
            if not (np.isfinite(matrix).all() and np.isfinite(residual).all()):
                return None
            change = search.solve_scaled(matrix[None], -np.append(residual, 0)[None])[0]
            # A species that is absent stays absent, rather than gathering rounding error.
            change[:-1][(z[:-1] == 0) & (np.abs(change[:-1]) < 1e-12)] = 0
            size = np.abs(change).max()
            if size >= previous / 2 and size < 1e-7:
                break
            z, previous = z + scale * change, size
            if size < 1e-14:
                break
        swept = np.append(np.where(np.abs(z / scale)[:-1] < 1e-14, 0.0, z[:-1]), z[-1])
        for point in (swept, z):
            if search.is_equilibrium(family.field, point[:-1], family.values(point[-1])):
                return point
        return None

    def holds(self, z: Array) -> bool:
        """Whether this point lies on the branch."""
        scale = self.scale(z)
        chords, offsets = np.diff(self.points, axis=0) / scale, (z - self.points[:-1]) / scale
        along = (offsets * chords).sum(axis=1) / (chords**2).sum(axis=1).clip(1e-300)
        k = np.argmin(np.linalg.norm(offsets - along.clip(0, 1)[:, None] * chords, axis=1))
        a, b = self.points[k : k + 2]
        abreast = self.correct(a + along[k] * (b - a), b - a) if -1 < along[k] < 2 else None
        return abreast is not None and bool(np.abs((abreast - z) / scale).max() < 1e-6)

    def _jacobian(self, z: Array) -> Array:
        field, values = self.family.field, self.family.values(z[-1])
        by_parameter = field.slope(self.family.parameter, z[:-1], values)
        return np.column_stack([field.jacobian(z[:-1], values), by_parameter])

    def _tangent(self, z: Array, heading: Array) -> Array | None:
        scale = self.scale(z)
        matrix = np.vstack([self._jacobian(z) * scale, heading / scale])
        if not np.isfinite(matrix).all():
            return None
        tangent = search.solve_scaled(matrix[None], np.eye(len(z))[-1:])[0]
        tangent[np.abs(tangent) < 1e-13 * np.abs(tangent).max()] = 0
        return np.asarray(tangent / np.linalg.norm(tangent) * scale)

    def _walk(self, seed: Array, heading: Array) -> tuple[list[Array], bool]:
        """The points from the seed to the branch's end, and whether it came back to the seed."""
        family, z, step = self.family, seed, _LONGEST_STEP / 4
        points: list[Array] = []
        while len(points) < _MAX_POINTS:
            edge = family.hi if heading[-1] > 0 else family.lo
            to_edge = (edge - z[-1]) / heading[-1] if heading[-1] else np.inf
            if to_edge <= 0 or np.any(np.abs(z[:-1]) > 1e6 * self._floor):
                return points, False
            taken = self._step(z, heading, min(step, to_edge), edge if to_edge <= step else None)
            if taken is None:
                step = min(step, to_edge) / 2
                if step > _SHORTEST_STEP:
                    continue
                if to_edge < 1e-5:  # the model need not make sense at the very edge, as at 1/0
                    return points, False
                raise self._lost(z)
            new, heading = taken
            if np.any(self.positive & (new[:-1] <= 0)):
                self.exits.append(self._exit(z, new))
                return [*points, self.exits[-1]], False
            lengths = [
                np.linalg.norm((b - a) / self.scale(z))
                for a, b in ((z, seed), (seed, new), (z, new))
            ]
            if len(points) > 2 and lengths[0] + lengths[1] < 1.02 * lengths[2]:
                return [*points, seed], True
            points.append(new)
            z, step = new, min(1.6 * step, _LONGEST_STEP)
        raise self._lost(z)

    def _step(
        self, z: Array, heading: Array, length: float, edge: float | None
    ) -> tuple[Array, Array] | None:
        guess, scale = z + length * heading, self.scale(z)
        if edge is not None:
            guess[-1] = edge
        new = self.correct(guess, heading if edge is None else np.eye(len(z))[-1])
        if new is None or np.linalg.norm((new - guess) / scale) > 0.1 * length + 1e-12:
            return None
        new[-1] = new[-1] if edge is None else edge
        tangent = self._tangent(new, heading)
        if tangent is None or not self.family.lo <= new[-1] <= self.family.hi:
            return None
        turn = np.linalg.norm(_unit(tangent / scale) - _unit(heading / scale))
        if turn < 0.25:
            return new, tangent
        # On a branch point itself the tangent is undefined, so the old heading stands.
        return (new, heading) if np.linalg.norm((new - guess) / scale) < 1e-3 * length else None

    def _exit(self, inside: Array, outside: Array) -> Array:
        """Where the first state reaches zero."""
        gone = np.flatnonzero(self.positive & (outside[:-1] <= 0))
        fractions = inside[gone] / (inside[gone] - outside[gone])
        state = gone[np.argmin(fractions)]
        z = self.locate(inside, outside, fractions.min(), lambda z: float(z[state]))
        value = np.clip(z[-1], self.family.lo, self.family.hi)
        return np.append(np.where(np.abs(z[:-1]) < 1e-9 * self._floor, 0.0, z[:-1]), value)

    def locate(self, a: Array, b: Array, fraction: float, test: Callable[[Array], float]) -> Array:
        """The zero of `test` near a + fraction*(b - a), which may be a branch point.

        Newton's method is singular where two branches meet, so the point is interpolated from
        neighbours on both sides.
        """
        z = a + fraction * (b - a)
        unit = (b - a) / np.linalg.norm((b - a) / self.scale(a))
        for reach in (2e-3, 5e-4, 2e-4):
            around = [
                self.correct(z + k * reach * unit, unit) for k in (-2.5, -1.5, -0.5, 0.5, 1.5, 2.5)
            ]
            points = [point for point in around if point is not None]
            tests = [test(point) for point in points]
            if len(points) < 3 or abs(np.sign(np.diff(tests)).sum()) != len(points) - 1:
                continue
            z = scipy.interpolate.BarycentricInterpolator(tests, points, rng=0)(0.0)
        return z

    def _lost(self, z: Array) -> NumericalError:
        family = self.family
        return NumericalError(
            f"{family.model.file}: the equilibrium cannot be followed past {family.parameter} = "
            f"{z[-1]:.8g}, where the model may not be smooth; try a range on one side of it"
        )


def _unit(vector: Array) -> Array:
    return np.asarray(vector / np.linalg.norm(vector))
