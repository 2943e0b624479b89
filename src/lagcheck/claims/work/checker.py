"""One claim's whole record: its verdict and its explanation, computed unless they are kept."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from lagcheck.claims.explanations.explaining import explain
from lagcheck.claims.explanations.inferring import infer
from lagcheck.claims.explanations.pool import Recomputer
from lagcheck.claims.judging import judge
from lagcheck.claims.papers.claim import Claim, load_claims
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.records.record import ClaimRecord
from lagcheck.claims.theorems.search.jobs import Searches
from lagcheck.claims.work.keys import Keys
from lagcheck.claims.work.store import Store
from lagcheck.errors import InputWarning


class Checker:
    """Checks the claims of one paper, in any order.

    Args:
        claims: All of the paper's claims, since a number is explained with the help of the others.
        runs: Its runs.
        searches: The seed and the effort of the searches.
        keep: Whether results are taken from the cache, and put into it.
    """

    def __init__(self, claims: Sequence[Claim], runs: Runs, searches: Searches, keep: bool) -> None:
        self.claims = {claim.id: claim for claim in claims}
        self._listed, self._runs, self._searches = claims, runs, searches
        self._keys, self._store = Keys(claims, runs, searches), Store() if keep else None
        self._recompute = Recomputer(runs)

    def __reduce__(self) -> tuple[Callable[..., "Checker"], tuple[object, ...]]:
        """A process that does not share our memory reads the paper again."""
        folders = self._runs.paper.folder, self._runs.folder
        return _read_again, (*folders, self._searches, self._store is not None)

    def kept(self, claim_id: str) -> ClaimRecord | None:
        """The claim's record, if nothing has to be computed for it."""
        if self._store is None:
            return None
        claim = self.claims[claim_id]
        record = self._store.get(self._keys.of_verdict(claim))
        if record and _needs_explaining(record):
            return self._store.get(self._keys.of_explanation(claim))
        return record

    def record_of(self, claim_id: str) -> ClaimRecord:
        """The claim's record. A mistake in its entry raises InputError."""
        claim = self.claims[claim_id]
        record = self._stage(self._keys.of_verdict, claim, lambda: self._judged(claim))
        if not _needs_explaining(record):
            return record
        return self._stage(self._keys.of_explanation, claim, lambda: self._explained(claim, record))

    def _judged(self, claim: Claim) -> ClaimRecord:
        paper = self._runs.paper
        inference = infer(claim, self._listed, self._recompute) if claim.infer else None
        record = judge(claim, paper, self._runs, self._searches, inference)
        # The record is published, and should not depend on where the paper's folder is.
        place = f"{paper.folder.absolute()}{os.sep}"
        return replace(record, evidence=record.evidence.replace(place, f"papers/{paper.id}/"))

    def _explained(self, claim: Claim, record: ClaimRecord) -> ClaimRecord:
        found = explain(claim, record, self._listed, self._recompute)
        cause = " ".join([record.cause, *(reason["text"] for reason in found)]).strip()
        return replace(record, explanations=found, cause=cause)

    def _stage(
        self, key_of: Callable[[Claim], str | None], claim: Claim, work: Callable[[], ClaimRecord]
    ) -> ClaimRecord:
        if self._store is None:
            return work()
        key = key_of(claim)
        if record := self._store.get(key):
            return record
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            record = work()
        for each in caught:
            warnings.warn(each.message, stacklevel=1)
        # A failure is tried again, a warning is given again, and a line of the file may move.
        has_warned = any(issubclass(each.category, InputWarning) for each in caught)
        if not (record.problems or has_warned or "claims.yaml" in record.evidence):
            self._store.put(key, record)
        return record


def _needs_explaining(record: ClaimRecord) -> bool:
    return record.verdict == "differs" and "no" in record.agreement.values()


def _read_again(folder: Path, stored_runs: Path | None, searches: Searches, keep: bool) -> Checker:
    paper = Paper(folder)
    with warnings.catch_warnings(action="ignore"):  # the first reading has given them
        claims = [claim for claim, _ in load_claims(paper)]
    return Checker(claims, Runs(paper, stored_runs), searches, keep)
