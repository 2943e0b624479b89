"""Where a search looks: the paper's examples, the corners, a Sobol sequence, and the edge."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.theorems.cases import INSET, Cases
from lagcheck.claims.theorems.search.trail import Trail
from lagcheck.claims.theorems.theorem import Margin, Theorem

_FIRST_DRAW, _MOST_DRAWN, _AT_ONCE = 2**8, 2**18, 512
_DEAR_DRAWS = 2**5, 2**11
"""The first draw and the most cases drawn, if each takes a run to test."""
_BISECTIONS = 12
_OUTSIDE_TRIED, _RARE, _WALKS, _HALVINGS = 1024, 0.1, 512, 8


class Sampler:
    """Cases that meet a theorem's hypotheses, or all but number `broken`, which they fail.

    `without_subject` counts those drawn in which what the conclusion speaks of does not exist.
    The search notes in `trail` what it made of the cases.
    """

    def __init__(
        self, theorem: Theorem, random: np.random.Generator, broken: int | None = None
    ) -> None:
        from scipy.stats import qmc

        self.theorem, self.random, self.broken = theorem, random, broken
        self.without_subject, self.trail = 0, Trail()
        self._sequence = qmc.Sobol(len(theorem.space.axes), rng=random)
        self._drawn: list[Cases] = []
        self._outside: list[Array] = []
        self._source = self._draw()

    def batches(self) -> Iterator[Cases]:
        """From a scrambled Sobol sequence; each call starts again with the same cases."""
        yield from self._drawn[:]
        for batch in self._source:
            self._drawn.append(batch)
            yield batch

    def first(self, count: int) -> Cases:
        """The first of those cases, as one batch."""
        units = [np.empty((0, len(self.theorem.space.axes)))]
        for batch in self.batches():
            units.append(batch.unit)
            if sum(map(len, units)) >= count:
                break
        return Cases(self.theorem.space, np.vstack(units)[:count])

    def _draw(self) -> Iterator[Cases]:
        sequence, theorem = self._sequence, self.theorem
        least, most = _DEAR_DRAWS if theorem.has_dear_quantities else (_FIRST_DRAW, _MOST_DRAWN)
        most = most if self.broken is None else most // 8
        while sequence.num_generated < most:
            unit = sequence.random(max(least, sequence.num_generated))
            cases = Cases(theorem.space, unit)
            self.trail.unsorted = self.trail.unsorted or cases
            meeting = theorem.meeting(cases, self.broken)
            self._outside.append(np.delete(unit, meeting.rows, axis=0))
            for first in range(0, len(meeting), _AT_ONCE):  # the last draw is mostly not needed
                part = meeting.subset(np.arange(first, min(len(meeting), first + _AT_ONCE)))
                applies = theorem.conclusion.applies(part)
                self.without_subject += int(np.sum(~applies))
                yield part.subset(applies)
            is_hopeless = sequence.num_generated >= most // 8 and not sum(map(len, self._drawn))
            if is_hopeless and self.broken is not None:
                return

    def near_the_edge(self, count: int, closest: float) -> Cases:
        """Walk from cases inside towards ones outside, and stop this share short of the border."""
        space, (inside, outside) = self.theorem.space, self._on_each_side()
        if not (len(inside) and len(outside)):
            return Cases(space, inside[:0])
        start, end = (self.random.choice(points, count) for points in (inside, outside))
        reached = np.zeros((count, 1))
        for halving in range(1, _BISECTIONS + 1):
            trial = Cases(space, start + (reached + 0.5**halving) * (end - start))
            reached[self.theorem.meeting(trial, self.broken).rows] += 0.5**halving
        short = 1 - 10 ** self.random.uniform(np.log10(closest), -1, (count, 1))
        return self._admitted(start + short * reached * (end - start))

    def past_the_zero(self, margin: Margin) -> Cases:
        """Cases that meet the hypotheses although this margin has just turned positive.

        Each walk leads from a case inside to one outside whose margin is positive, and stops where
        the margin turns. That serves where few cases outside fail, so that few walks to the edge
        of the hypotheses would end where it matters.
        """
        space = self.theorem.space
        (inside, outside), beyond = self._on_each_side(), self._beyond
        failing = beyond.unit[margin.of(beyond) > 0] if len(beyond) else beyond.unit
        if not (len(inside) and 0 < len(failing) < _RARE * len(outside[:_OUTSIDE_TRIED])):
            return Cases(space, inside[:0])
        start, end = (self.random.choice(points, _WALKS) for points in (inside, failing))
        left = np.ones((_WALKS, 1))
        for halving in range(1, _HALVINGS + 1):
            trial = start + (left - 0.5**halving) * (end - start)
            cases = self._with_a_subject(trial)
            left[cases.rows[margin.of(cases) > 0] if len(cases) else []] -= 0.5**halving
        rows = self._admitted(start + left * (end - start)).rows
        # Further on, the failure is plainer.
        further = [(left + extra).clip(max=1) * (end - start) + start for extra in (0, 0.01, 0.04)]
        return self._admitted(np.vstack([points[rows] for points in further]))

    @cached_property
    def _beyond(self) -> Cases:
        return self._with_a_subject(self._on_each_side()[1][:_OUTSIDE_TRIED])

    def _with_a_subject(self, unit: Array) -> Cases:
        """The cases here in which the conclusion has a meaning, whatever the hypotheses."""
        cases = Cases(self.theorem.space, unit)
        cases = cases.subset(cases.are_in_range())
        return cases.subset(self.theorem.conclusion.applies(cases))

    def _on_each_side(self) -> tuple[Array, Array]:
        outside = np.vstack(self._outside)
        return np.vstack([outside[:0], *(batch.unit for batch in self._drawn)]), outside

    def landmarks(self, corners: int) -> Cases:
        """The paper's own examples, as far as the ranges hold them, and so many corners."""
        space = self.theorem.space
        shares = self.random.random((len(self.theorem.examples) + 4 * corners, len(space.axes)))
        ranged = len(space.ranges)
        shares[:, :ranged] = np.where(shares[:, :ranged] < 0.5, INSET, 1 - INSET)
        for row, example in zip(shares, self.theorem.examples, strict=False):
            row[:ranged] = Cases.given(space, example).shares(space.ranges)[0]
        shares = np.nan_to_num(shares, nan=0.5).clip(INSET, 1 - INSET)
        _, firsts = np.unique(shares[:, :ranged], axis=0, return_index=True)
        cases = self._admitted(shares[np.sort(firsts)])
        return cases.first(len(self.theorem.examples) + corners)

    def _admitted(self, unit: Array) -> Cases:
        return self.theorem.admitted(Cases(self.theorem.space, unit), self.broken)
