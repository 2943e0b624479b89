"""One round of the search for a counterexample. Rounds differ only in their seed."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from lagcheck.analysis.numeric import Array
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.theorem import Conclusion, Theorem

VIOLATIONS_KEPT = 3
_FIRST_DRAW, _MOST_DRAWN, _AT_ONCE = 2**8, 2**18, 512
_MOST_TRIED = 3
"""Times the number that is needed, as some cases stay open."""
_EDGE_SHARE, _BISECTIONS = 4, 10


@dataclass
class Tally:
    """`violations` holds each one's place on the axes of the theorem's space."""

    held: int = 0
    open: int = 0
    violations: list[dict[str, float]] = field(default_factory=list)

    def __add__(self, other: "Tally") -> "Tally":
        violations = [*self.violations, *other.violations][:VIOLATIONS_KEPT]
        return Tally(self.held + other.held, self.open + other.open, violations)


@dataclass
class Search:
    """`without` has a tally for each hypothesis, of the cases that fail it and no other."""

    inside: Tally
    edge: Tally
    without: list[Tally]
    tightened: Tally

    def __add__(self, other: "Search") -> "Search":
        without = [a + b for a, b in zip(self.without, other.without, strict=True)]
        return Search(
            self.inside + other.inside,
            self.edge + other.edge,
            without,
            self.tightened + other.tightened,
        )

    @property
    def total(self) -> Tally:
        return self.inside + self.edge

    @property
    def has_teeth(self) -> bool:
        return any(tally.violations for tally in (self.total, self.tightened, *self.without))

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Search":
        tallies = {key: Tally(**data[key]) for key in ("inside", "edge", "tightened")}
        return cls(without=[Tally(**tally) for tally in data["without"]], **tallies)


def search_round(theorem: Theorem, name: str, seed: int, number: int) -> Search:
    """The same name, seed and number give the same round, wherever it runs."""
    random = np.random.default_rng([zlib.crc32(name.encode()), seed, number])
    conclusion, needed = theorem.conclusion, theorem.needed
    drawer = _Drawer(theorem, random)
    found = Search(Tally(), Tally(), [Tally() for _ in theorem.hypotheses], Tally())
    found.inside = _tally(conclusion, drawer.batches(), needed, VIOLATIONS_KEPT)
    if not found.inside.violations:
        edge = drawer.near_the_edge(needed // _EDGE_SHARE)
        found.edge = _tally(conclusion, [edge], needed, VIOLATIONS_KEPT)
    if not found.total.violations:
        for broken in range(len(theorem.hypotheses)):
            found.without[broken] = _tally(
                conclusion, _Drawer(theorem, random).batches(broken), needed
            )
        if theorem.tightened:
            batches = (
                b.subset(theorem.tightened.applies(b)) for b in _Drawer(theorem, random).batches()
            )
            found.tightened = _tally(theorem.tightened, batches, needed)
    return found


def _tally(
    conclusion: Conclusion, batches: Iterable[Cases], wanted: int, violations: int = 1
) -> Tally:
    tally = Tally()
    for batch in batches:
        first = 0
        while first < len(batch):
            cases = batch.subset(np.arange(first, min(len(batch), first + wanted - tally.held)))
            first += len(cases)
            for row, holds in enumerate(conclusion.outcomes(cases)):
                tally.held += holds is True
                tally.open += holds is None
                if holds is False:
                    tally.violations.append(cases.numbers(row, cases.space.axes))
                is_spent = tally.held + tally.open >= _MOST_TRIED * wanted
                if len(tally.violations) >= violations or tally.held >= wanted or is_spent:
                    return tally
        if tally.violations:
            break
    return tally


class _Drawer:
    """A scrambled Sobol sequence over the theorem's space, sorted by its hypotheses."""

    def __init__(self, theorem: Theorem, random: np.random.Generator) -> None:
        from scipy.stats import qmc

        self.theorem, self.random = theorem, random
        self.sequence = qmc.Sobol(len(theorem.space.axes), rng=random)
        self.inside: list[Array] = []
        self.outside: list[Array] = []

    def batches(self, broken: int | None = None) -> Iterator[Cases]:
        most = _MOST_DRAWN if broken is None else _MOST_DRAWN // 8
        while self.sequence.num_generated < most:
            unit = self.sequence.random(max(_FIRST_DRAW, self.sequence.num_generated))
            meeting = self.theorem.meeting(Cases(self.theorem.space, unit), broken)
            self.outside.append(np.delete(unit, meeting.rows, axis=0))
            for first in range(0, len(meeting), _AT_ONCE):  # the last draw is mostly not needed
                part = meeting.subset(np.arange(first, min(len(meeting), first + _AT_ONCE)))
                part = part.subset(self.theorem.conclusion.applies(part))
                self.inside.append(part.unit)
                yield part
            is_hopeless = self.sequence.num_generated >= most // 8
            if is_hopeless and broken is not None and not sum(map(len, self.inside)):
                return

    def near_the_edge(self, count: int) -> Cases:
        """Walk from cases inside towards ones outside, and stop just short of the border."""
        space, outside = self.theorem.space, np.vstack(self.outside)
        inside = np.vstack([outside[:0], *self.inside])
        if not (len(inside) and len(outside)):
            return Cases(space, inside[:0])
        start, end = (self.random.choice(points, count) for points in (inside, outside))
        reached = np.zeros((count, 1))
        for halving in range(1, _BISECTIONS + 1):
            trial = Cases(space, start + (reached + 0.5**halving) * (end - start))
            reached[self.theorem.meeting(trial).rows] += 0.5**halving
        # A run takes for ever to settle on the border itself.
        closest = -2 if self.theorem.conclusion.is_global else -4
        short = 1 - 10 ** self.random.uniform(closest, -1, (count, 1))
        return self.theorem.admitted(Cases(space, start + short * reached * (end - start)))
