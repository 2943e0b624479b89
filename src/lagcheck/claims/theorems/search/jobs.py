"""A paper's searches: how far they go, and sharing their rounds among jobs."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.effort import rounds_of
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.theorems.search.rounds import Search, search_round
from lagcheck.claims.theorems.statement import read_theorem
from lagcheck.claims.theorems.theorem import Theorem
from lagcheck.documents.files import read_text, write_json
from lagcheck.errors import InputError, UnsupportedModel


@dataclass(frozen=True)
class Searches:
    """`stored` are the files of `store_rounds` for the rounds after the first, in order."""

    seed: int = 0
    effort: str = "default"
    stored: Sequence[Path] = ()

    def __post_init__(self) -> None:
        rounds_of(self.effort)
        if self.seed < 0:
            raise InputError(f"the seed must be a whole number from 0, not {self.seed}")

    def of(self, claim_id: str, theorem: Theorem) -> Search:
        here = range(1 if self.stored else rounds_of(self.effort))
        found = _search(theorem, claim_id, self.seed, here)
        for path in self.stored:
            if not found.total.violations:
                rounds = json.loads(read_text(path))
                if claim_id not in rounds:
                    raise Undecided("a later round of the search met a case that it does not cover")
                found += Search.from_json(rounds[claim_id])
        return found


def store_rounds(paper: Paper, seed: int, numbers: range, path: Path) -> None:
    found = {}
    for claim, _ in load_claims(paper):
        if claim.theorem:
            with suppress(Undecided, UnsupportedModel):  # the claim is then left unchecked
                theorem = read_theorem(claim.theorem, claim.model, paper)
                found[claim.id] = _search(theorem, claim.id, seed, numbers)
    write_json(path, {name: search.as_json() for name, search in found.items()})


def _search(theorem: Theorem, name: str, seed: int, numbers: range) -> Search:
    """Rounds after one that broke the theorem are left out, so the split changes nothing."""
    found = search_round(theorem, name, seed, numbers[0])
    for number in numbers[1:]:
        if not found.total.violations:
            found += search_round(theorem, name, seed, number)
    return found
