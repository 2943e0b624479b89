"""A solution as a table of times and states, and its CSV form."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lagcheck.documents.files import read_text, write_whole
from lagcheck.solve.runtime.firings import Firing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A solution at a list of times. `trajectory["x"]` is the column of the state x.

    Attributes:
        t: Shape (rows,). The times, in order. One comes twice where both sides of a jump are given.
        states: For each state's name, its values, with shape (rows,).
        is_discrete: Whether the rows are a map's iterates, which a plot shows as points.
        firings: The run's jumps at a threshold, as in a `Solution`. A CSV file does not keep them.

    Example:
        >>> table = Trajectory(np.array([0.0, 1, 2]), {"x": np.array([4.0, 2, 1])})
        >>> table.between(early=1)["x"].tolist()
        [2.0, 1.0]
        >>> table.final
        {'x': 1.0}
    """

    t: NDArray[np.float64]
    states: dict[str, NDArray[np.float64]]
    is_discrete: bool = False
    firings: tuple[Firing, ...] = ()

    def __getitem__(self, state: str) -> NDArray[np.float64]:
        return self.states[state]

    @property
    def final(self) -> dict[str, float]:
        """Each state's value in the last row, by its name."""
        return {name: float(values[-1]) for name, values in self.states.items()}

    def between(self, early: float = -np.inf, late: float = np.inf) -> "Trajectory":
        """The rows from the time `early` to the time `late`, both included."""
        keep = (self.t >= early) & (self.t <= late)
        states = {name: row[keep] for name, row in self.states.items()}
        firings = tuple(firing for firing in self.firings if early <= firing.time <= late)
        return Trajectory(self.t[keep], states, self.is_discrete, firings)

    def plot(self, *states: str, axes: "Axes | None" = None) -> "Figure":
        """These states, or all, against time: in a new figure, or on your `axes`."""
        from lagcheck.drawing import course_figure

        return course_figure(self, states, axes)

    def save(self, path: str | Path) -> None:
        """Write CSV with a header row and every digit, so that loading it changes nothing."""
        rows = np.column_stack([self.t, *self.states.values()]).tolist()
        lines = [",".join(["t", *self.states]), *(",".join(map(repr, row)) for row in rows)]
        write_whole(Path(path), "\n".join(lines) + "\n")

    @classmethod
    def load(cls, path: str | Path) -> "Trajectory":
        """Read a file that `save` wrote. One that cannot be opened raises an InputError."""
        header, *rows = read_text(Path(path)).splitlines()
        t, *columns = np.loadtxt(rows, delimiter=",", ndmin=2).T
        return cls(t, dict(zip(header.split(",")[1:], columns, strict=True)))
