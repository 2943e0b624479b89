"""The implicit Runge-Kutta method Radau IIA with five stages, for stiff equations.

A step is the polynomial of degree 5 that starts at y and satisfies the equations at the five Radau
points (Hairer and Wanner, Solving Ordinary Differential Equations II). That collocation polynomial
is also the stored past. The order is 9 at the ends of an ODE's steps, and 6 inside a step, and so
for a delay equation.

The unknowns are the rises: the polynomial at each point, less y. Newton's method finds them. Where
a step is longer than a delay, a delayed state is itself a combination of the rises, and its
derivative enters Newton's matrix, as in Guglielmi and Hairer, "Implementing Radau IIA methods for
stiff delay differential equations", Computing 67 (2001) 1-12. That spoils the structure by which
the matrix is usually split up, so it is kept whole, and each point has its own Jacobian.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from lagcheck.solve.codegen.builder import Value, combination
from lagcheck.solve.codegen.jacobian import DIRECTIONS
from lagcheck.solve.methods.controller import PIController
from lagcheck.solve.methods.interface import Method
from lagcheck.solve.methods.linear import LinearSystem
from lagcheck.solve.methods.step_code import Index, StepCode

STAGES = 5
_ROOTS = np.sort(legendre.legroots([0] * (STAGES - 1) + [1, -1]).real)
POINTS = np.append((_ROOTS[:-1] + 1) / 2, 1.0)
PROBES = (POINTS[:-1] + POINTS[1:]) / 2
"""Where the polynomial is held against the equations, besides the step's beginning."""
_SHARE_AT_BEGINNING = 0.4
"""The defect falls steeply from there to the first point, and this share is about its mean."""

_MAX_ITERATIONS = 8
_CONVERGED = 0.003
"""Newton's method ends when it has less than this share of the tolerance left to move."""
_NOISE = 0.2
"""Corrections that have stopped shrinking below this share are put down to rounding."""
_SLOW_RATE = 0.5
_FREE_ITERATIONS = 2
"""So many corrections need not shrink: a state at zero starts to move only after its source."""
_MANY_ITERATIONS = 5
_ERROR_THAT_HOLDS_THE_STEP = 0.5
_ERROR_OF_A_FAILURE = 1e3
_EVALUATIONS_IN_A_STEP = 16
"""`model.step_cost` is the work of so many evaluations of the equations."""
_TINY = 1e-300


def _basis(theta: ArrayLike) -> NDArray[np.float64]:
    """The weight of each rise in the polynomial at each theta, with shape (thetas, STAGES)."""
    ratios = [
        [(np.asarray(theta) - other) / (point - other) for other in (0, *POINTS) if other != point]
        for point in POINTS
    ]
    return np.asarray(np.prod(ratios, axis=1).T)


def _differentiation() -> NDArray[np.float64]:
    """The weight of each rise in the slope by theta, at 0 and at each point."""
    nodes = np.append(0.0, POINTS)
    gaps = nodes[:, None] - nodes + np.eye(STAGES + 1)
    products = gaps.prod(axis=1)
    slopes = products[:, None] / products / gaps
    return np.asarray(slopes - np.diag(slopes.sum(axis=1)))[:, 1:]


_SLOPE_AT_BEGINNING, _SLOPE_AT_POINTS = _differentiation()[0], _differentiation()[1:]
_VALUE_AT_PROBES = _basis(PROBES)
_SLOPE_AT_PROBES = (
    np.outer(1 - _VALUE_AT_PROBES.sum(axis=1), _SLOPE_AT_BEGINNING)
    + _VALUE_AT_PROBES @ _SLOPE_AT_POINTS
)
_POWERS = POINTS[:, None] ** np.arange(1, STAGES + 1)
"""From the coefficients of theta, theta^2 and so on to the rises."""
_TO_POWERS = np.linalg.inv(_POWERS)


class _Step:
    """The code of one step. Unknown number STAGES*i + j is the rise of state i at point j."""

    def __init__(self, step: StepCode) -> None:
        self.step, self.code = step, step.code
        self.slopes, self.rises = step.k[1 : STAGES + 1], step.k[STAGES + 1 :]
        self.system = LinearSystem(step.code, step.code["method.memory"], STAGES * step.states)

    def emit(self) -> None:
        step, code = self.step, self.code
        for i in step.blocks():
            guess = step.stored_terms_at(i)[1:]
            for rise, powers in zip(self.rises, _POWERS, strict=True):
                rise[i] = combination(powers, guess)
        self._set_end()
        self._set_matrix()
        self.system.factorise()
        iterations, left = self._iterate()
        with code.when(left.compare(">", _CONVERGED)):
            step.finish(code.number(_ERROR_OF_A_FAILURE))
        error = self._error()
        step.evaluate(1, step.y_new, self.slopes[-1])
        least = code.number(_ERROR_THAT_HOLDS_THE_STEP)
        step.finish(iterations.compare(">=", _MANY_ITERATIONS).choose(least.larger(error), error))

    def _rises_at(self, i: Index) -> list[Value]:
        return [rise[i] for rise in self.rises]

    def _set_end(self) -> None:
        for i in self.step.blocks():
            self.step.y_new[i] = self.step.y[i] + self.rises[-1][i]
        self.step.set_weights()

    def _set_point(self, weights: NDArray[np.float64]) -> None:
        for i in self.step.blocks():
            self.step.point[i] = self.step.y[i] + combination(weights, self._rises_at(i))

    def _spend(self, evaluations: int) -> None:
        self.code.spend(self.code["model.step_cost"] * evaluations // _EVALUATIONS_IN_A_STEP)

    def _set_matrix(self) -> None:
        """The derivative of (the polynomial's slope - h*f) at each point by each rise."""
        step, code, system = self.step, self.code, self.system
        system.clear()
        for i in code.loop(step.states):
            code["tol.damping"][i] = code.number(math.inf)
            for j in range(STAGES):
                system.weights[i * STAGES + j] = step.weights.as_doubles()[i]
                for m, slope in enumerate(_SLOPE_AT_POINTS[j]):
                    system.column(i * STAGES + m)[i * STAGES + j] = code.number(slope)
        code["trial.stiffness"] = code.number(0)
        rises = code.local(STAGES * step.states)  # a row for each point, to be indexed in a loop
        for i in code.loop(step.states):
            for j, rise in enumerate(self.rises):
                rises[i + j * step.states] = rise.as_doubles()[i]
        for number in code.loop(STAGES):
            for i in code.loop(step.states):
                own = rises[number * step.states + i]
                step.point.as_doubles()[i] = step.y.as_doubles()[i] + own
            self._subtract_jacobian(number)

    def _subtract_jacobian(self, j: Value) -> None:
        """Complete the rows of point j, whose state is in `step.point`."""
        step, code, states = self.step, self.code, self.step.states
        node = j * 2  # a probe lies between each two points
        time = step.h * code["method.nodes"][node] + step.t
        time = j.compare("==", STAGES - 1).choose(step.t_new, time)
        inputs, seeds = code["model.jacobian_inputs"], code["model.seeds"]
        for group in code.span(code.integer(0), (inputs + (DIRECTIONS - 1)) // DIRECTIONS):
            first = group * DIRECTIONS
            for k in range(DIRECTIONS):
                seeds[(first + k) * DIRECTIONS + k] = code.number(1)
            point, out = step.point.as_doubles(), code["model.derivatives"]
            code.call("model.jacobian", time, point, out, node)
            self._spend(2)
            for lane in code.loop(DIRECTIONS):
                number, derivatives = first + lane, out.at(lane)
                seeds[number * DIRECTIONS + lane] = code.number(0)
                with code.when(number.compare("<", states)):
                    self._subtract_present(j, number, derivatives)
                with code.when(number.compare(">=", states) & number.compare("<", inputs)):
                    self._subtract_delayed(j, number, derivatives)

    def _subtract_present(self, j: Value, state: Value, derivatives: Value) -> None:
        code, column = self.code, self.system.column(state * STAGES + j)
        for i in code.loop(self.step.states):
            column[i * STAGES + j] -= derivatives[i * DIRECTIONS].or_zero() * self.step.h
        own, damping = derivatives[state * DIRECTIONS].or_zero(), code["tol.damping"]
        damping[state] = -own.larger(-damping[state])
        self._note_rate(own)

    def _subtract_delayed(self, j: Value, number: Value, derivatives: Value) -> None:
        """A delayed state depends on the rises if its time lies within the step."""
        step, code = self.step, self.code
        state = code["model.read_state"][number - step.states]
        theta = (code["model.derivatives"][number * DIRECTIONS] - step.t) / step.h
        with code.when(theta.compare(">", 0.0)):
            powers = [theta]
            while len(powers) < STAGES:
                powers.append(powers[-1] * theta)
            shares = [combination(weights, powers) * step.h for weights in _TO_POWERS.T]
            for i in code.loop(step.states):
                derivative = derivatives[i * DIRECTIONS].or_zero()
                for m, share in enumerate(shares):
                    self.system.column(state * STAGES + m)[i * STAGES + j] -= derivative * share
            self._note_rate(derivatives[state * DIRECTIONS].or_zero())

    def _note_rate(self, rate: Value) -> None:
        """A fast decay shows on the Jacobian's diagonal, whose sum is that of the eigenvalues."""
        self.code["trial.stiffness"] = self.code["trial.stiffness"].larger(abs(rate) * self.step.h)

    def _solve(self, right_at: Callable[[int, Index], Value]) -> None:
        """Solve Newton's system for the blocks `right_at(j, i)`, into the rows of `slopes`."""
        step, code, right = self.step, self.code, self.system.right
        for i in step.blocks():
            for j, row in enumerate(self.slopes):
                row[i] = right_at(j, i)
        for i in code.loop(step.states):
            for j, row in enumerate(self.slopes):
                right[i * STAGES + j] = row.as_doubles()[i]
        self.system.solve()
        for i in code.loop(step.states):
            for j, row in enumerate(self.slopes):
                row.as_doubles()[i] = right[i * STAGES + j]
        self._spend(STAGES)

    def _size_of_solution(self) -> Value:
        """Its largest entry, in units of the tolerance."""
        return self.step.max_norm(
            lambda i: reduce(Value.larger, (abs(row[i]) for row in self.slopes))
        )

    def _iterate(self) -> tuple[Value, Value]:
        """Newton's method. It gives its iterations, and the share of the tolerance left to move."""
        code = self.code
        count, limit = code.variable(code.integer(0)), code.variable(code.integer(_MAX_ITERATIONS))
        left, last = code.variable(code.number(math.inf)), code.variable(code.number(math.inf))
        for _ in code.loop_while(
            lambda: left[0].compare(">", _CONVERGED) & count[0].compare("<", limit[0])
        ):
            size = self._correct()
            rate = size / (last[0] + _TINY)
            is_slow = rate.compare(">", _SLOW_RATE)
            if_slow = size.compare(">", _NOISE).choose(size, 0.0)
            estimate = is_slow.choose(if_slow, size * rate / (-rate + 1.0))  # a geometric series
            left[0] = count[0].compare(">", 0).choose(estimate, math.inf)
            count[0], last[0] = count[0] + 1, size
            diverges = rate.compare(">", 1.0) & count[0].compare(">", _FREE_ITERATIONS)
            limit[0] = diverges.choose(count[0], limit[0])
        return count[0], left[0]

    def _correct(self) -> Value:
        """One iteration. The result is the size of its correction."""
        step, code = self.step, self.code
        for point, weights, slope in zip(POINTS, np.eye(STAGES), self.slopes, strict=True):
            self._set_point(weights)
            step.evaluate(point, step.point, slope)
        self._solve(
            lambda j, i: (
                self.slopes[j][i] * step.h - combination(_SLOPE_AT_POINTS[j], self._rises_at(i))
            )
        )
        for i in step.blocks():
            for rise, correction in zip(self.rises, self.slopes, strict=True):
                rise[i] += correction[i]
        self._set_end()
        step.store_polynomial(lambda i: [combination(w, self._rises_at(i)) for w in _TO_POWERS])
        with code.when(code["trial.overlaps"].compare("!=", 0)):
            code.call("fetch_for_step")
        return self._size_of_solution()

    def _error(self) -> Value:
        """The polynomial's error over the whole step, in units of the tolerance.

        The error obeys the linearised equations, driven by the polynomial's defect. Newton's matrix
        solves just those, with the defect before each point as their source. So a stiff state,
        which forgets a defect quickly, is not charged for it over the whole step.
        """
        step, later = self.step, self.slopes[1:]
        for probe, weights, slope in zip(PROBES, _VALUE_AT_PROBES, later, strict=True):
            self._set_point(weights)
            step.evaluate(probe, step.point, slope)

        def defect(j: int, i: Index) -> Value:
            if j:
                rise = combination(_SLOPE_AT_PROBES[j - 1], self._rises_at(i))
                return self.slopes[j][i] * step.h - rise
            rise = combination(_SLOPE_AT_BEGINNING, self._rises_at(i))
            return (step.k[0][i] * step.h - rise) * _SHARE_AT_BEGINNING

        self._solve(defect)
        for row in self.slopes:
            step.require_finite(row)
        return self._size_of_solution()


RADAU = Method(
    name="Radau IIA",
    order=2 * STAGES - 1,
    nodes=tuple(sorted([*POINTS.tolist(), *PROBES.tolist()])),
    stages=2 * STAGES + 1,
    end_stage=STAGES,
    emit_step=lambda step: _Step(step).emit(),
    controller=PIController(
        alpha=Fraction(1, STAGES + 1),
        beta=Fraction(1, 4 * (STAGES + 1)),
        rejection=Fraction(1, STAGES + 1),
        safety=0.88,
    ),
    memory=lambda states: LinearSystem.room(STAGES * states),
    is_implicit=True,
)
