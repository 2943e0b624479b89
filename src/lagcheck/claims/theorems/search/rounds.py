"""One round of the search for a counterexample. Rounds differ only in their seed.

A theorem is attacked before it is sampled: its margins are cheap, and point to where it is weak.
"""

import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.existence import Never
from lagcheck.claims.theorems.search.climbing import climb
from lagcheck.claims.theorems.search.sampling import Sampler
from lagcheck.claims.theorems.search.trail import Trail
from lagcheck.claims.theorems.theorem import (
    LOCAL_CASES,
    Margin,
    Outcome,
    Theorem,
)

VIOLATIONS_KEPT = 3
MOST_OPEN = 0.25
"""With a larger share of its cases open, a search supports nothing."""
_EDGE_SHARE, _SIDE_SHARE = 4, 8
"""What `needed` is divided by for the edge, and for a global search that only informs."""
_CORNERS, _CORNERS_TO_RUN, _SUSPECTS, _RUNS_TO_CLIMB_FROM = 64, 4, 4, 30
_DEAR_WALKS = 12
"""The walks to the edge of the hypotheses, if each of their steps takes a run."""
_MOST_OUTSIDE, _CASES_TO_BEND = 10, 8


@dataclass
class Tally:
    """`violations` holds each one's place on the axes of the theorem's space.

    In an `outside` case an impulse makes a population negative. A `screened` one had only its
    margins worked out. The `deepening` ones are among the open ones.
    """

    held: int = 0
    open: int = 0
    violations: list[dict[str, float]] = field(default_factory=list)
    outside: int = 0
    screened: int = 0
    deepening: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        violations = [*self.violations, *other.violations][:VIOLATIONS_KEPT]
        counts = (k for k in vars(self) if k != "violations")
        return Tally(
            violations=violations, **{k: getattr(self, k) + getattr(other, k) for k in counts}
        )


@dataclass
class Search:
    """The tallies of one theorem's search.

    `aimed` is of the paper's examples, the corners and the cases that margins point to, and `wide`
    of the ranges beyond the first decade. `without` has a tally for each hypothesis, of the cases
    that fail it and no other. `without_subject` counts the cases in which the hypotheses held and
    the conclusion spoke of nothing. `bent_fails` is the search's own control. `trail` is the
    first round's, and is never stored.
    """

    inside: Tally
    edge: Tally
    without: list[Tally]
    tightened: Tally
    aimed: Tally = field(default_factory=Tally)
    wide: Tally = field(default_factory=Tally)
    without_subject: int = 0
    bent_fails: bool = False
    trail: Trail = field(default_factory=Trail, compare=False, repr=False)

    def __add__(self, other: "Search") -> "Search":
        return Search(
            **{k: getattr(self, k) + getattr(other, k) for k in _TALLIES},
            without=[a + b for a, b in zip(self.without, other.without, strict=True)],
            without_subject=self.without_subject + other.without_subject,
            bent_fails=self.bent_fails or other.bent_fails,
            trail=self.trail,
        )

    @property
    def total(self) -> Tally:
        """The cases that were drawn, with the violations of every part of the search."""
        drawn = self.inside + self.edge
        return replace(drawn, violations=(self.aimed + drawn + self.wide).violations)

    @property
    def can_fail(self) -> bool:
        """Whether the search was seen to break something: a claim's own control does not count."""
        return self.bent_fails or any(tally.violations for tally in (self.total, *self.without))

    def as_json(self) -> dict[str, Any]:
        return {k: v for k, v in asdict(replace(self, trail=Trail())).items() if k != "trail"}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Search":
        tallies = {key: Tally(**data[key]) for key in _TALLIES}
        read: dict[str, Any] = {"without": [Tally(**tally) for tally in data["without"]]}
        return cls(**{**data, **tallies, **read})


_TALLIES = ("inside", "edge", "tightened", "aimed", "wide")


def search_round(theorem: Theorem, name: str, seed: int, number: int) -> Search:
    """The same name, seed and number give the same round, wherever it runs."""
    random = np.random.default_rng([zlib.crc32(name.encode()), seed, number])
    conclusion, needed, sampler = theorem.conclusion, theorem.needed, Sampler(theorem, random)
    found = Search(Tally(), Tally(), [Tally() for _ in theorem.hypotheses], Tally())
    found.trail = sampler.trail
    found.aimed = _attack(sampler, LOCAL_CASES)
    if not found.total.violations:
        found.inside = _tally(sampler, sampler.batches(), needed, VIOLATIONS_KEPT)
    found.without_subject = sampler.without_subject
    if not found.total.violations:
        # A run takes for ever to settle on the border itself.
        walks = _DEAR_WALKS if theorem.has_dear_quantities else needed // _EDGE_SHARE
        edge = sampler.near_the_edge(walks, 1e-3 if conclusion.takes_runs else 1e-4)
        found.edge = _tally(sampler, [edge], needed, VIOLATIONS_KEPT)
    if theorem.wider and not found.total.violations:
        found.wide = _wide_search(Sampler(theorem.wider, random))
    if found.total.violations or isinstance(conclusion, Never):
        return found
    some = sampler.first(_CASES_TO_BEND)
    found.bent_fails = any(conclusion.fails_when_bent(some.subset([k])) for k in range(len(some)))
    for broken in range(theorem.standing, len(theorem.hypotheses)):
        if theorem.hypotheses[broken] not in theorem.solved:
            beyond = Sampler(theorem, random, broken)
            found.without[broken] = _brief_search(beyond)
            found.trail.beyond += beyond.trail.tried
    if theorem.tightened:
        control = replace(theorem, conclusion=theorem.tightened)
        found.tightened = _brief_search(Sampler(control, random))
    return found


def _wide_search(sampler: Sampler) -> Tally:
    return _then_drawn(
        sampler, _attack(sampler, LOCAL_CASES, climbs=not sampler.theorem.conclusion.takes_runs)
    )


def _brief_search(sampler: Sampler) -> Tally:
    """For a statement that is expected to fail, and mostly does in its first few cases."""
    first = _tally(sampler, [sampler.first(4)], 4)
    if first.violations:
        return first
    return _then_drawn(sampler, _attack(sampler, LOCAL_CASES // 4, climbs=False))


def _then_drawn(sampler: Sampler, attack: Tally) -> Tally:
    if attack.violations:
        return attack
    theorem = sampler.theorem
    wanted = theorem.needed // (_SIDE_SHARE if theorem.conclusion.takes_runs else 1)
    return replace(_tally(sampler, sampler.batches(), wanted), screened=attack.screened)


def _attack(sampler: Sampler, count: int, climbs: bool = True) -> Tally:
    """Try the cases with the worst margins among so many; then the landmarks; then climb."""
    theorem, conclusion = sampler.theorem, sampler.theorem.conclusion
    drawn = sampler.first(_RUNS_TO_CLIMB_FROM if theorem.has_dear_quantities else count)
    margins = conclusion.margins(theorem.space)
    if theorem.has_dear_quantities:
        margins = [replace(margin, takes_runs=True) for margin in margins]
    margins = [margin for margin in margins if climbs or not margin.takes_runs]
    sampler.trail.drawn = drawn
    if not len(drawn) or not (margins or climbs):
        return Tally()
    landmarks = sampler.landmarks(_CORNERS)
    edge = sampler.near_the_edge(len(drawn) // _EDGE_SHARE, 1e-4)
    cases = Cases(theorem.space, np.vstack([drawn.unit, landmarks.unit, edge.unit]))
    tally = Tally(screened=len(cases) if any(not m.takes_runs for m in margins) else 0)
    starts = []
    for margin in margins:
        tried = cases.first(_RUNS_TO_CLIMB_FROM) if margin.takes_runs else cases
        heights = margin.of(tried)
        starts.append((margin, tried.unit, heights))
        tally += _try_worst(sampler, margin, tried, heights)
        if tally.violations:
            return tally
    if not climbs:
        return tally
    if conclusion.takes_runs:
        landmarks = landmarks.first(len(theorem.examples) + _CORNERS_TO_RUN)
    tally += _tally(sampler, [landmarks], len(landmarks))
    for margin, unit, heights in starts:
        if not (tally.violations or margin.takes_runs):
            past = sampler.past_the_zero(margin)
            if len(past):
                tally += _try_worst(sampler, margin, past, margin.of(past))
        if not tally.violations:
            summits = climb(theorem, margin, unit, heights, sampler.random)
            tally += _try_worst(sampler, margin, *summits)
    return tally


def _try_worst(sampler: Sampler, margin: Margin, cases: Cases, heights: Array) -> Tally:
    """Hold the conclusion against the few cases whose margins are most above zero."""
    sampler.trail.screened.append((margin, cases, heights))
    order = np.argsort(-np.nan_to_num(heights, nan=-1.0), kind="stable")[:_SUSPECTS]
    suspects = cases.subset(order[heights[order] > 0])
    if not len(suspects):
        return Tally()
    suspects = sampler.theorem.admitted(margin.aim(suspects), sampler.broken)
    wanted = VIOLATIONS_KEPT if sampler.broken is None else 1
    return _tally(sampler, [suspects], _SUSPECTS, wanted)


def _tally(sampler: Sampler, batches: Iterable[Cases], wanted: int, violations: int = 1) -> Tally:
    """Try cases until so many have held or have failed, or until too many have done neither."""
    tally, most_open = Tally(), wanted * MOST_OPEN / (1 - MOST_OPEN)
    for batch in batches:
        first = 0
        while first < len(batch):
            cases = batch.subset(np.arange(first, min(len(batch), first + wanted - tally.held)))
            first += len(cases)
            outcomes: list[Outcome] = []
            sampler.trail.tried.append((cases, outcomes))
            for row, outcome in enumerate(sampler.theorem.conclusion.outcomes(cases)):
                outcomes.append(outcome)
                tally.held += outcome is Outcome.HOLDS
                tally.open += outcome in (Outcome.OPEN, Outcome.DEEPENING)
                tally.deepening += outcome is Outcome.DEEPENING
                tally.outside += outcome is Outcome.OUTSIDE
                if outcome is Outcome.FAILS:
                    tally.violations.append(cases.numbers(row, cases.space.axes))
                is_spent = tally.open > most_open and tally.held + tally.open >= wanted
                is_spent |= tally.outside >= _MOST_OUTSIDE * wanted
                if len(tally.violations) >= violations or tally.held >= wanted or is_spent:
                    return tally
        if tally.violations:
            break
    return tally
