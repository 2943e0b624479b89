"""The answer to where a run ends."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.asymptotics.extremes import Quantities, extremes
from lagcheck.analysis.equilibria.equilibrium import Equilibrium
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.errors import LagcheckError

if TYPE_CHECKING:  # no circle, but the collocation is slow to load and a quick search needs none
    from lagcheck.analysis.periodic.orbit import Orbit

Kind = Literal["equilibrium", "cycle", "irregular", "unbounded", "undecided"]


@dataclass(frozen=True, eq=False)
class Limit:
    """Where a run ends.

    Attributes:
        kind: "equilibrium", "cycle", "irregular" (a chaotic or quasi-periodic set), "unbounded" or
            "undecided".
        ending: the last part of the longest run that was finished, if any was.
        lo, hi: each state's extremes in the limit, shape (n,). Empty unless it `is_bounded`.
        equilibrium, orbit: the limit as it was solved for. With neither, it was read from the run.
        reason: a clause on why nothing was decided or solved for, or on how the run grows.
        error: the error behind that reason, if any.
        absent: marks the states that are zero in the limit, shape (n,). Empty as `lo` is.
        ends_in_finite_time: whether an unbounded run blows up.
    """

    kind: Kind
    ending: Ending | None = None
    lo: Array = field(default_factory=lambda: np.empty(0))
    hi: Array = field(default_factory=lambda: np.empty(0))
    equilibrium: Equilibrium | None = None
    orbit: "Orbit | None" = None
    reason: str = ""
    error: LagcheckError | None = None
    absent: Mask = field(default_factory=lambda: np.empty(0, bool))
    ends_in_finite_time: bool = False

    @property
    def is_bounded(self) -> bool:
        """Whether the run is known to stay bounded. An undecided one is not."""
        return self.kind in ("equilibrium", "cycle", "irregular")

    @property
    def is_solved(self) -> bool:
        """Whether the limit was solved for, and not only read from the run."""
        return bool(self.equilibrium or self.orbit)

    @property
    def growing(self) -> Mask:
        """The states that are still growing at the end of an unbounded run."""
        assert self.ending
        peaks = self.ending.peaks
        return np.asarray((peaks[2] > 1.05 * peaks[1]) & (peaks[1] > 1.05 * peaks[0]))

    def escapes(self, states: list[int]) -> bool:
        """Whether the run ends in finite time, or one of these states grows without bound."""
        if self.kind != "unbounded":
            return False
        return self.ends_in_finite_time or bool(self.growing[states].any())

    @property
    def has_lost_digits(self) -> bool:
        """Whether a state came back from below 1e-300.

        From then on the run is a true solution, but that of a slightly different history.
        """
        return bool(self.ending and self.ending.run.has_lost_digits)

    def extremes(self, quantities: Quantities) -> tuple[Array, Array]:
        """The least and greatest value in a bounded limit of k functions of the states.

        `quantities` takes states of shape (..., n) to values of shape (..., k). The result is two
        arrays of shape (k,).
        """
        if self.kind == "equilibrium":
            value = quantities(self.hi)
            return value, value
        if orbit := self.orbit:
            ends = orbit.profile.mesh * orbit.period
            lo, hi = extremes(
                lambda t: quantities(orbit(t)), ends, ends[[0, -1]], orbit.model.is_map
            )
            return lo[0], hi[0]
        assert self.ending
        run, window = self.ending.run, self.ending.thirds[-2:]
        lo, hi = extremes(
            lambda t: quantities(np.where(self.absent, 0.0, run(t))),
            run.mesh,
            window,
            run.model.is_map,
        )
        return lo[0], hi[0]
