"""A theorem, and what any kind of conclusion must be able to do."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lagcheck.claims.inequalities import Inequality
from lagcheck.claims.theorems.cases import Cases, Space

LOCAL_CASES, GLOBAL_CASES = 1000, 200
"""The cases that must hold before a theorem is `supported`."""


@dataclass(frozen=True)
class Sighting:
    """One case, looked at closely. `holds` is None if it stays open.

    `confirmed` says how a second method agreed with a violation, and is empty if none did.
    `run` has what it takes to draw the case: `until`, and perhaps `history`, `initial`, `marks`.
    """

    holds: bool | None
    seen: str
    confirmed: str = ""
    run: dict[str, Any] = field(default_factory=dict)


class Conclusion(Protocol):
    @property
    def is_global(self) -> bool:
        """Whether it speaks of all solutions, so that each case is a run from a history."""

    @property
    def text(self) -> str: ...

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        """Where what it speaks of exists."""

    def outcomes(self, cases: Cases) -> Iterator[bool | None]:
        """Whether it holds in each case, or None. The dear work waits until it is asked for."""

    def look_at(self, case: Cases) -> Sighting: ...


@dataclass(frozen=True)
class Theorem:
    """`equations` shows the names that the theorem defines, and the parameters that it fixes."""

    space: Space
    hypotheses: list[Inequality]
    conclusion: Conclusion
    tightened: Conclusion | None
    equations: list[str]
    has_example: bool = False

    @property
    def needed(self) -> int:
        return GLOBAL_CASES if self.conclusion.is_global else LOCAL_CASES

    def meeting(self, cases: Cases, broken: int | None = None) -> Cases:
        """The cases that meet every hypothesis, or all but number `broken`, which they fail."""
        for number, hypothesis in enumerate(self.hypotheses):
            cases = cases.subset(cases.truth(hypothesis) == (number != broken))
        return cases.subset(cases.are_in_range())

    def admitted(self, cases: Cases, broken: int | None = None) -> Cases:
        """Of those, the ones in which the conclusion has a subject."""
        cases = self.meeting(cases, broken)
        return cases.subset(self.conclusion.applies(cases))
