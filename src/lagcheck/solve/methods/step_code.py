"""The parts from which a method writes the code of one step, for a model's own number of states.

States are worked on in blocks of up to four, one block to a vector instruction. A small model's
rows stay in registers. A large model's rows are in memory, and each formula becomes a loop.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lagcheck.solve.codegen.builder import Function, Value, combination, polynomial_at, vector
from lagcheck.solve.methods.sizes import MAX_TERMS

LANES = 4
MAX_IN_REGISTERS = 12
_DEFECT_TO_ERROR = 0.25
"""The error is the defect's integral over one of its lobes, which is about a quarter step."""

Index = Value | int


def stride_for(states: int) -> int:
    """The length of a row that holds so many states in whole blocks."""
    return states if states <= 2 else (states + LANES - 1) // LANES * LANES


class StepCode:
    """The function `method.try_step`, while it is being written.

    A row, such as `y`, is indexed by the blocks that `blocks()` gives. A method must, in order:

    1. fill `y_new` and the stages, with the slope at the end in `k[end_stage]`;
    2. call `set_weights`, after which `weights` turns an error into units of the tolerance;
    3. call `store_polynomial` with its dense output;
    4. call `finish` with its error.

    Attributes:
        code: The function itself, for loops, branches and the run's other fields.
        t, t_new, h: The step's beginning, end and length.
        y, y_new: Rows with the state at the beginning and at the end.
        k: A row for each stage. `k[0]` is the slope at the beginning, and must not be changed.
        point, slope: Spare rows.
    """

    def __init__(
        self,
        code: Function,
        derivative: Any,
        states: int,
        nodes: Sequence[float],
        stages: int,
        end_stage: int,
    ) -> None:
        self.code, self.states = code, states
        self._derivative, self._nodes, self._end_stage = derivative, nodes, end_stage
        self._stride = stride_for(states)
        self._lanes = min(self._stride, LANES)
        self._block_count = self._stride // self._lanes
        self._is_small = states <= MAX_IN_REGISTERS
        self.zero = vector(code.builder, [0] * self._lanes)
        self.t, self.t_new = code["t"], code["trial.t_new"]
        self.h, self._rtol = self.t_new - self.t, code["tol.rtol"]

        self.y, self._atols = self._row("y"), self._row("tol.atols")
        self.weights = self._working_copy(self._row("tol.weights"))
        self._stored_k = self._rows(code["method.stages"], stages)
        polynomial = code["past.polynomials"].at(code["past.steps"] * (MAX_TERMS * self._stride))
        self._stored_terms = self._rows(polynomial, MAX_TERMS)
        self.k = [self._stored_k[0], *map(self._working_copy, self._stored_k[1:])]
        self._terms = list(map(self._working_copy, self._stored_terms))
        self.y_new, self.point, self.slope = (
            self._working_copy(self._row(name))
            for name in ("trial.y_new", "y_scratch", "f_scratch")
        )
        # A maximum would lose a NaN. This sum of 0*x stays 0 unless some x is not finite.
        self._nan_check = self._accumulator()

    def blocks(self) -> Iterable[Index]:
        """The body of a `for` over this is done for each block of states."""
        return range(self._block_count) if self._is_small else self.code.loop(self._block_count)

    def evaluate(self, theta: float, point: Value, out: Value) -> None:
        """Write into the row `out` the derivative at the node `theta` and the row `point`."""
        time = self.t_new if theta == 1 else self.h * theta + self.t
        node = self._nodes.index(theta)
        self.code.call(self._derivative, time, point.as_doubles(), out.as_doubles(), node)

    def explicit_stage(self, stage: int, theta: float, weights: ArrayLike) -> None:
        """Set k[stage] = f(t + theta*h, y + h * sum of weights[j]*k[j] over the earlier stages).

        The point of the end stage is kept as `y_new`, and that of any other as `point`.
        """
        point = self.y_new if stage == self._end_stage else self.point
        *older, last = np.asarray(weights, float)[:stage].tolist()
        newest = self.h * last
        for i in self.blocks():
            # The newest slope is added last, so the rest need not wait for it.
            value = self.y[i]
            if any(older):
                value = combination(older, _at(self.k[: stage - 1], i)).times_plus(self.h, value)
            point[i] = self.k[stage - 1][i].times_plus(newest, value)
        self.evaluate(theta, point, self.k[stage])

    def stages_at(self, i: Index) -> list[Value]:
        """One block of each stage."""
        return _at(self.k, i)

    def stored_terms_at(self, i: Index) -> list[Value]:
        """One block of each coefficient of the stored polynomial, the constant first."""
        return _at(self._stored_terms, i)

    def require_finite(self, row: Value) -> None:
        """Have the step fail if this row holds anything but finite numbers."""
        for i in self.blocks():
            self._nan_check[0] += row[i] * 0.0

    def set_weights(self) -> None:
        """Set `weights` to one over each state's tolerance. It needs `y_new`."""
        for i in self.blocks():
            size = abs(self.y[i]).larger(abs(self.y_new[i]))
            self.weights[i] = 1.0 / size.times_plus(self._rtol, self._atols[i])
            self._nan_check[0] += abs(self.y_new[i]) * 0.0

    def max_norm(self, block_at: Callable[[Index], Value]) -> Value:
        """The largest entry of a row, which is given block by block, in units of the tolerance."""
        largest = self._accumulator()
        for i in self.blocks():
            largest[0] = largest[0].larger(abs(block_at(i)) * self.weights[i])
        return _largest_lane(largest)

    def sum_norm(self, block_at: Callable[[Index], Value]) -> Value:
        """As `max_norm`, with the sum of the entries' sizes."""
        total = self._accumulator()
        for i in self.blocks():
            total[0] += abs(block_at(i)) * self.weights[i]
        return _sum_of_lanes(total)

    def store_polynomial(
        self, terms_at: Callable[[Index], Sequence[Value]], constant: Value | None = None
    ) -> None:
        """Store the dense output, and report how far it moved from what was stored before.

        `terms_at` gives one block of the coefficients of theta, theta^2 and so on, where theta
        runs from 0 to 1 over the step. The constant term is the row `constant`, by default `y`.
        """
        correction = self._accumulator()
        for i in self.blocks():
            terms = [(constant or self.y)[i], *terms_at(i)]
            if len(terms) > MAX_TERMS:
                raise ValueError(f"a dense output may have at most {MAX_TERMS} terms")
            terms += [self.zero] * (MAX_TERMS - len(terms))
            before = self.stored_terms_at(i)
            changes = [new - old for new, old in zip(terms, before, strict=True)]
            for theta in (0.5, 1.0):
                change = combination([theta**power for power in range(1, MAX_TERMS)], changes[1:])
                correction[0] = correction[0].larger(abs(change) * self.weights[i])
            for power, term in enumerate(terms):
                self._stored_terms[power][i] = term
                if self._is_small:
                    self._terms[power][i] = term
        self.code["trial.correction"] = _largest_lane(correction)

    def dense_error(self, theta: float) -> Value:
        """The stored polynomial's error, from how far it misses the equation at this node.

        A Runge-Kutta pair controls only the end of a step, but a delay equation reads all of it
        back. This is control of the defect, as in Shampine, "Solving ODEs and DDEs with residual
        control", Appl. Numer. Math. 52 (2005) 113-127.
        """
        for i in self.blocks():
            self.point[i] = polynomial_at(_at(self._terms, i), self.zero + theta)
        self.evaluate(theta, self.point, self.slope)
        largest, slopes = self._accumulator(), [k * theta ** (k - 1) for k in range(MAX_TERMS)]
        for i in self.blocks():
            defect = abs(combination(slopes, _at(self._terms, i)) - self.slope[i] * self.h)
            largest[0] = largest[0].larger(defect * (self.weights[i] * _DEFECT_TO_ERROR))
            self._nan_check[0] += defect * 0.0
        return _largest_lane(largest)

    def finish(self, error: Value) -> None:
        """End the step with this error, in units of the tolerance."""
        if self._is_small:
            for i in self.blocks():
                self._row("trial.y_new")[i] = self.y_new[i]
                for stored, slope in zip(self._stored_k[1:], self.k[1:], strict=True):
                    stored[i] = slope[i]
        self.code["trial.error"] = error + _sum_of_lanes(self._nan_check)
        self.code.finish()

    def _row(self, field: str) -> Value:
        return self.code[field].as_vectors(self._lanes)

    def _rows(self, first: Value, count: int) -> list[Value]:
        return [first.at(row * self._stride).as_vectors(self._lanes) for row in range(count)]

    def _working_copy(self, in_memory: Value) -> Value:
        """For a small model, a local row that LLVM keeps in registers."""
        if not self._is_small:
            return in_memory
        row = self.code.local(self._stride).as_vectors(self._lanes)
        row[self._block_count - 1] = self.zero  # the lanes beyond the last state
        return row

    def _accumulator(self) -> Value:
        total = self.code.local(self._lanes).as_vectors(self._lanes)
        total[0] = self.zero
        return total


def _at(rows: Sequence[Value], i: Index) -> list[Value]:
    return [row[i] for row in rows]


def _sum_of_lanes(total: Value) -> Value:
    return reduce(Value.__add__, total[0].lanes())


def _largest_lane(total: Value) -> Value:
    return reduce(Value.larger, total[0].lanes())
