"""A theorem, and what any kind of conclusion must be able to do."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Protocol

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.histories import are_fit
from lagcheck.claims.theorems.space import Space

LOCAL_CASES, GLOBAL_CASES = 1000, 200
"""The cases that must hold before a theorem is `supported`."""
BEND = 0.02
"""The share by which a conclusion is bent, to show that the search can tell the difference."""


class Outcome(Enum):
    """What became of a conclusion in one case."""

    HOLDS = auto()
    FAILS = auto()
    OPEN = auto()
    """The computation could not tell."""
    DEEPENING = auto()
    """Open too, but a population's troughs seem to deepen for ever."""
    OUTSIDE = auto()
    """An impulse makes a population negative, so the case lies outside the model."""

    @classmethod
    def of(cls, holds: bool | None) -> "Outcome":
        if holds is None:
            return cls.OPEN
        return cls.HOLDS if holds else cls.FAILS


@dataclass(frozen=True)
class Observation:
    """One case, looked at closely. `holds` is None if it stays open.

    `confirmed` says how a second method agreed with a violation, and is empty if none did.
    `run` has what it takes to draw the case: `until`, and perhaps `history`, `initial`, `marks`.
    """

    holds: bool | None
    seen: str
    confirmed: str = ""
    run: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Margin:
    """A number for each case, free of scale, that turns positive where the conclusion may fail.

    `aim` gives cases the histories most likely to show that failure. A margin that `takes_runs` is
    a hundred times as dear as the others.
    """

    of: Callable[[Cases], Array]
    aim: Callable[[Cases], Cases] = lambda cases: cases
    takes_runs: bool = False


class Conclusion(Protocol):
    @property
    def is_global(self) -> bool:
        """Whether it speaks of all solutions, so that each case is a run from a history."""

    @property
    def takes_runs(self) -> bool:
        """Whether each case takes a simulation, so that fewer can be tried."""

    @property
    def text(self) -> str: ...

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        """Where what it speaks of exists."""

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        """Whether it holds in each case. The dear work waits until it is asked for.

        `roughly` spares a violation its closer look.
        """

    def margins(self, space: Space) -> list[Margin]: ...

    def fails_when_bent(self, case: Cases) -> bool:
        """Whether it is seen to fail once it is bent to miss this case by a little."""

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        """One case in full. A second method confirms a violation, or with `confirming` the rule."""


@dataclass(frozen=True)
class Theorem:
    """`equations` shows the names that the theorem defines, and the parameters that it fixes.

    `wider` is the same theorem over far wider ranges, if the claim left the ranges to us.
    `examples` are the sets of parameters that the paper itself names. The first `standing`
    hypotheses are those that it makes for all its theorems. Those that are `solved` are
    equalities, from which a parameter follows. `lyapunov` is the paper's Lyapunov function.
    """

    space: Space
    hypotheses: list[Inequality]
    conclusion: Conclusion
    tightened: Conclusion | None
    equations: list[str]
    has_example: bool = False
    wider: "Theorem | None" = None
    standing: int = 0
    examples: list[dict[str, float]] = field(default_factory=list)
    solved: list[Inequality] = field(default_factory=list)
    lyapunov: sp.Expr | None = None

    @property
    def needed(self) -> int:
        is_dear = self.conclusion.takes_runs or self.has_dear_quantities
        return GLOBAL_CASES if is_dear else LOCAL_CASES

    @property
    def has_dear_quantities(self) -> bool:
        """Whether it may take a simulation just to learn if a case meets the hypotheses."""
        return any(quantity.takes_runs for quantity in self.space.computed.values())

    def meeting(self, cases: Cases, broken: int | None = None) -> Cases:
        """The cases that meet every hypothesis, or all but number `broken`, which they fail."""
        for number, hypothesis in enumerate(self.hypotheses):
            cases = cases.subset(cases.truth(hypothesis) == (number != broken))
        cases = cases.subset(cases.are_in_range())
        return cases.subset(are_fit(cases)) if self.conclusion.is_global else cases

    def admitted(self, cases: Cases, broken: int | None = None) -> Cases:
        """Of those, the ones in which the conclusion has a subject."""
        cases = self.meeting(cases, broken)
        return cases.subset(self.conclusion.applies(cases))
