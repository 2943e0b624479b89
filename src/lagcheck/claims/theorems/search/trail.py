"""The cases that a round of the search came by, kept for its picture."""

from dataclasses import dataclass, field

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.theorem import Margin, Outcome


@dataclass
class Trail:
    """It holds on to batches that the search made anyway, and computes nothing itself.

    Attributes:
        tried: Batches in which the conclusion was tried, with the outcomes of their first cases.
        screened: Batches with their values of a margin. A margin's first batch is the drawn one,
            and its later ones are where the search was led.
        beyond: As `tried`, for cases that fail one hypothesis.
        drawn: The first cases that met the hypotheses.
        unsorted: The first cases of all, whether they met the hypotheses or not.
    """

    tried: list[tuple[Cases, list[Outcome]]] = field(default_factory=list)
    screened: list[tuple[Margin, Cases, Array]] = field(default_factory=list)
    beyond: list[tuple[Cases, list[Outcome]]] = field(default_factory=list)
    drawn: Cases | None = None
    unsorted: Cases | None = None

    def tightest(self) -> list[tuple[Margin, Cases, Array]]:
        """The batches of the margin that rose highest. One that is flat tells nothing."""
        batches: dict[Margin, list[tuple[Margin, Cases, Array]]] = {}
        for margin, cases, heights in self.screened:
            has_value = np.isfinite(heights)
            if has_value.any():
                kept = margin, cases.subset(has_value), heights[has_value]
                batches.setdefault(margin, []).append(kept)
        varying = [each for each in batches.values() if np.ptp(each[0][2]) > 0]
        return max(varying, key=lambda each: max(batch[2].max() for batch in each), default=[])
