"""Machine code that solves a linear system, by Gaussian elimination with scaled partial pivoting.

The code is loops, so its length does not depend on the size of the system. Zeros are passed over,
which makes a model whose states have few neighbours much cheaper than a full one.
"""

from lagcheck.solve.codegen.builder import Function, Value

_LANES = 4
_ENTRIES_PER_WORK = 16
"""So many entries of a column are updated in one unit of the run's work."""


class LinearSystem:
    """A square system in `memory`, which must have `room(size)` doubles.

    Attributes:
        weights: One over the size that matters in each row, to be filled before `factorise`.
            Pivots are chosen in these units, so that a tiny state's equation is never mixed with
            the rounding error of a large one's.
        right: The right-hand side, which `solve` replaces by the solution.
    """

    def __init__(self, code: Function, memory: Value, size: int) -> None:
        self._code, self._size = code, size
        self.weights, self.right, self._pivots, self._matrix = (
            memory.at(k * size) for k in range(4)
        )

    @staticmethod
    def room(size: int) -> int:
        return size * (size + 3) + _LANES

    def column(self, number: Value) -> Value:
        """A pointer to this column of the matrix."""
        return self._matrix.at(number * self._size)

    def clear(self) -> None:
        """Set the matrix to zero."""
        blocks = self._matrix.as_vectors(_LANES)
        for k in self._code.loop(self._size**2 // _LANES + 1):
            blocks[k] = self._code.zeros(_LANES)

    def factorise(self) -> None:
        """Replace the matrix by its factors L and U, with one over each pivot on the diagonal."""
        code, size = self._code, self._size
        for k in code.loop(size):
            pivotal, below = self.column(k), k + 1
            row = self._pivot_row(k)
            self._pivots[k] = row.to_double()
            with code.when(row.compare("!=", k)):
                _exchange(self.weights, k, row)
                for j in code.span(k, size):
                    _exchange(self.column(j), k, row)
            pivotal[k] = inverse = 1.0 / pivotal[k]
            for i in code.span(below, size):
                pivotal[i] *= inverse
            for j in code.span(below, size):
                column = self.column(j)
                with code.when(column[k].compare("!=", 0.0)):
                    self._subtract(column, pivotal, column[k], below, size)
                    code.spend((-k + size) // _ENTRIES_PER_WORK + 1)
        code.spend(4 * size**2 // _ENTRIES_PER_WORK)

    def solve(self) -> None:
        """Solve for `right`, after `factorise`."""
        code, size, right = self._code, self._size, self.right
        for k in code.loop(size):
            _exchange(right, k, self._pivots[k].to_integer())
            self._subtract(right, self.column(k), right[k], k + 1, size)
        for done in code.loop(size):
            k = -done + (size - 1)
            right[k] = unknown = right[k] * self.column(k)[k]
            self._subtract(right, self.column(k), unknown, code.integer(0), k)
        code.spend(size + size**2 // _ENTRIES_PER_WORK)

    def _pivot_row(self, k: Value) -> Value:
        code, column = self._code, self.column(k)
        row, largest = code.variable(k), code.variable(abs(column[k]) * self.weights[k])
        for i in code.span(k + 1, self._size):
            size = abs(column[i]) * self.weights[i]
            row[0] = size.compare(">", largest[0]).choose(i, row[0])
            largest[0] = size.larger(largest[0])
        return row[0]

    def _subtract(
        self, target: Value, source: Value, factor: Value, start: Value, stop: Value | int
    ) -> None:
        """target[start:stop] -= factor*source[start:stop]."""
        code, negative = self._code, -factor
        blocks = (-start + stop) // _LANES
        to, of = (pointer.at(start).as_vectors(_LANES) for pointer in (target, source))
        for block in code.span(code.integer(0), blocks):
            to[block] = of[block].times_plus(negative, to[block])
        for i in code.span(start + blocks * _LANES, stop):
            target[i] = source[i].times_plus(negative, target[i])


def _exchange(values: Value, one: Value, other: Value) -> None:
    values[one], values[other] = values[other], values[one]
