"""One step of DOP853, emitted for a model's own number of states.

States are worked on in lanes, several to an instruction. A small model's stages stay in
registers; a large model's are rows in memory, and each formula becomes a loop.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

from lagcheck.solve.dop853 import E3, E5, END_STAGE, NODES, PROBES, A, C, W
from lagcheck.solve.emit.builder import Function, Value, combination, polynomial_at, vector
from lagcheck.solve.emit.machine import exported
from lagcheck.solve.layout import CALLBACKS, STAGES, TERMS

LANES = 4
MAX_IN_REGISTERS = 12
_FIRST_DENSE_STAGE = 5


def stride_for(states: int) -> int:
    return states if states <= 2 else -(-states // LANES) * LANES


def emit_step(module: Any, derivative: Any, states: int) -> None:
    """Add `attempt`, which steps from t to t_new and reports on the step in the run's fields."""
    step = _Step(Function(module, exported("attempt"), CALLBACKS["attempt"]), derivative, states)
    for stage in range(1, STAGES):
        step.take_stage(stage)
        if stage == END_STAGE:
            step.set_weights()
            step.estimate_stiffness()
    error = step.end_error()
    step.store_polynomial()
    for theta in PROBES:
        error = error.larger(step.dense_error(theta))
    step.finish(error)


class _Step:
    def __init__(self, code: Function, derivative: Any, states: int) -> None:
        self.code, self.derivative = code, derivative
        self.stride = stride_for(states)
        self.lanes = min(self.stride, LANES)
        self.blocks = self.stride // self.lanes
        self.is_small = states <= MAX_IN_REGISTERS
        self.zero = vector(code.builder, [0] * self.lanes)
        self.t, self.t_new = code["t"], code["t_new"]
        self.h, self.rtol = self.t_new - self.t, code["rtol"]

        self.y, self.atols = (code[name].as_vectors(self.lanes) for name in ("y", "atols"))
        self.weights = self._scratch(code["weights"].as_vectors(self.lanes))
        self.in_memory = self._rows(code["stages"], STAGES)
        self.stored = self._rows(
            code["polynomials"].at(code["steps"] * (TERMS * self.stride)), TERMS
        )
        self.k = [self.in_memory[0], *map(self._scratch, self.in_memory[1:])]
        self.terms = list(map(self._scratch, self.stored))
        self.y_new, self.point, self.slope = (
            self._scratch(code[name].as_vectors(self.lanes))
            for name in ("y_new", "y_trial", "f_trial")
        )
        self.poison = self._total()  # not finite if anything is not; a maximum would lose a NaN

    def take_stage(self, stage: int) -> None:
        point = self.y_new if stage == END_STAGE else self.point
        older, newest = A[stage, : stage - 1], self.h * A[stage, stage - 1]
        for i in self._each():
            # The newest slope is added last, so the rest need not wait for it.
            value = self.y[i]
            if older.any():
                value = combination(older, _at(self.k[: stage - 1], i)).times_plus(self.h, value)
            point[i] = self.k[stage - 1][i].times_plus(newest, value)
        self._evaluate(C[stage], point, self.k[stage])

    def set_weights(self) -> None:
        """One over each state's tolerance."""
        for i in self._each():
            size = abs(self.y[i]).larger(abs(self.y_new[i]))
            self.weights[i] = 1.0 / size.times_plus(self.rtol, self.atols[i])

    def estimate_stiffness(self) -> None:
        # Stages 11 and 12 are at the same time, so their quotient is a rate of the Jacobian
        # (Hairer and Wanner, volume II, section IV.2).
        slopes, states = self._total(), self._total()
        for i in self._each():
            slopes[0] += abs(self.k[END_STAGE][i] - self.k[END_STAGE - 1][i]) * self.weights[i]
            states[0] += abs(self.y_new[i] - self.point[i]) * self.weights[i]
        self.code["step_stiffness"] = self.h * _sum(slopes) / (_sum(states) + 1e-300)

    def end_error(self) -> Value:
        fifths, thirds = self._total(), self._total()
        for i in self._each():
            for largest, weights in ((fifths, E5), (thirds, E3)):
                error = abs(combination(weights, _at(self.k, i))) * self.weights[i]
                largest[0] = largest[0].larger(error)
            self.poison[0] += abs(self.y_new[i]) * 0.0
        fifth, third = _max(fifths), _max(thirds)
        ratio = third * 0.1 / (fifth + 1e-300)
        return self.h * fifth / ratio.times_plus(ratio, 1.0).intrinsic("sqrt")

    def store_polynomial(self) -> None:
        """Store the dense output, and how far it moved from what was stored before."""
        moved = self._total()
        for i in self._each():
            # W has large entries that cancel; differences keep their rounding out of the result.
            first = self.k[0][i]
            rises = [k - first for k in _at(self.k[_FIRST_DENSE_STAGE:], i)]
            higher = [combination(row[_FIRST_DENSE_STAGE:], rises) for row in W[2:]]
            terms = [self.y[i], *(slope * self.h for slope in (first, *higher))]
            changes = [new - old for new, old in zip(terms, _at(self.stored, i), strict=True)]
            for theta in (0.5, 1.0):
                change = combination([theta**power for power in range(1, TERMS)], changes[1:])
                moved[0] = moved[0].larger(abs(change) * self.weights[i])
            for power, term in enumerate(terms):
                self.stored[power][i] = term
                if self.is_small:
                    self.terms[power][i] = term
        self.code["moved"] = _max(moved)

    def dense_error(self, theta: float) -> Value:
        """The dense output's error, from how far it misses the equation inside the step.

        DOP853 controls only the end of a step, but a delay equation reads all of it back.
        """
        for i in self._each():
            self.point[i] = polynomial_at(_at(self.terms, i), self.zero + theta)
        self._evaluate(theta, self.point, self.slope)
        largest, slopes = self._total(), [k * theta ** (k - 1) for k in range(TERMS)]
        for i in self._each():
            defect = abs(combination(slopes, _at(self.terms, i)) - self.slope[i] * self.h)
            # The error is the defect's integral over one of its lobes, about a quarter step.
            largest[0] = largest[0].larger(defect * (self.weights[i] * 0.25))
            self.poison[0] += defect * 0.0
        return _max(largest)

    def finish(self, error: Value) -> None:
        if self.is_small:
            for i in self._each():
                self.code["y_new"].as_vectors(self.lanes)[i] = self.y_new[i]
                for row, slope in zip(self.in_memory[1:], self.k[1:], strict=True):
                    row[i] = slope[i]
        self.code["error"] = error + _sum(self.poison)
        self.code.finish()

    def _evaluate(self, theta: float, point: Value, out: Value) -> None:
        time = self.t_new if theta == 1 else self.h * theta + self.t
        node = int(NODES.searchsorted(theta))
        self.code.call(self.derivative, time, point.as_doubles(), out.as_doubles(), node)

    def _each(self) -> Iterable[Value | int]:
        return range(self.blocks) if self.is_small else self.code.loop(self.blocks)

    def _rows(self, first: Value, count: int) -> list[Value]:
        return [first.at(row * self.stride).as_vectors(self.lanes) for row in range(count)]

    def _scratch(self, in_memory: Value) -> Value:
        if not self.is_small:
            return in_memory
        row = self.code.local(self.stride).as_vectors(self.lanes)
        row[self.blocks - 1] = self.zero  # the lanes beyond the last state
        return row

    def _total(self) -> Value:
        total = self.code.local(self.lanes).as_vectors(self.lanes)
        total[0] = self.zero
        return total


def _at(rows: Sequence[Value], i: Value | int) -> list[Value]:
    return [row[i] for row in rows]


def _sum(total: Value) -> Value:
    return reduce(Value.__add__, total[0].lanes())


def _max(total: Value) -> Value:
    return reduce(Value.larger, total[0].lanes())
