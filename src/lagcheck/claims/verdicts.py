"""Checking a whole paper, and finding the problems that turn the workflow red."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from lagcheck.aliases import keep_released_names
from lagcheck.claims.papers.claim import Expectation, load_claims
from lagcheck.claims.papers.expectations import write_verdicts
from lagcheck.claims.papers.paper import Paper, load_paper
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.presentation import presented
from lagcheck.claims.proofreading import proofread, require_well_formed
from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.claims.theorems.search.jobs import Searches
from lagcheck.claims.work.checker import Checker
from lagcheck.claims.work.parallel import working_on
from lagcheck.errors import InputError, Mistakes, unknown

Progress = Callable[[str, int, int], None]
"""Called before each claim with its id, the number of claims done, and the number in all."""


def check_paper(
    paper: Paper | str | Path,
    stored_runs: Path | None = None,
    searches: Searches | None = None,
    *,
    record: bool = False,
    only: Collection[str] = (),
    progress: Progress | None = None,
    processes: int = 1,
    keep: bool = False,
) -> PaperRecord:
    """Check a paper's claims, and return the record of their verdicts.

    Args:
        paper: The paper, or its folder or id.
        stored_runs: A folder of the paper's solved runs. Without it they are solved as needed.
        searches: The seed and the effort of the searches for counterexamples.
        record: Whether to write the verdicts into the claims file, as those to expect from now on.
        only: The ids of the claims to check; by default, all.
        progress: Told of each claim as its check begins.
        processes: How many claims to check at once. The record is the same for any number.
        keep: Whether to keep each claim's result in the cache, and to use those that are there.

    Returns:
        A `PaperRecord`, with a `ClaimRecord` for each claim. A check that fails to run does not
        raise, but is listed in the record's `problems`.

    Raises:
        InputError: If the paper's files have mistakes. It lists all those of the claims file.

    >>> from lagcheck.claims.papers.project import STARTER
    >>> check_paper(STARTER, only=["critical-delay"])["critical-delay"].verdict
    'reproduced'
    """
    paper = paper if isinstance(paper, Paper) else load_paper(paper)
    runs, judged, ids = Runs(paper, stored_runs), list[ClaimRecord](), list[str]()
    try:
        claims = load_claims(paper)
        ids = [claim.id for claim, _ in claims]
        for claim, _ in claims:  # so that a slip in the last is seen before the first is searched
            require_well_formed(claim, runs)
        if set(only) <= set(ids):
            checker = Checker([claim for claim, _ in claims], runs, searches or Searches(), keep)
            chosen = [name for name in ids if not only or name in only]
            with working_on(checker, chosen, processes) as record_of:
                for done, name in enumerate(chosen):
                    if progress:
                        progress(name, done, len(chosen))
                    judged.append(presented(record_of(name), checker.claims[name]))
    except InputError as first:
        mistakes = Mistakes()
        mistakes.add(first)
        skip = [each.id for each in judged] + [name for name in ids if only and name not in only]
        with mistakes.noted():
            proofread(runs, mistakes, skip)
        mistakes.raise_any()
    for name in only:
        if name not in ids:
            raise InputError(unknown("claim", name, ids), str(paper.folder / "claims.yaml"))
    statements = [] if only else paper.statements  # the other claims may cover them
    result = PaperRecord(paper.id, judged, paper.citation, runs.failures, statements)
    if record and write_verdicts(paper.folder / "claims.yaml", result):
        claims = load_claims(paper)
    expected = {claim.id: expectation for claim, expectation in claims}
    return replace(result, claims=[_held_against(each, expected[each.id]) for each in judged])


def _held_against(record: ClaimRecord, expected: Expectation) -> ClaimRecord:
    problems = list(record.problems)
    if expected.verdict not in (None, record.verdict) and not problems:
        misses = [
            f"{name} is printed as {record.printed[name]}, computed as {record.computed_text(name)}"
            for name, how in record.agreement.items()
            if how == "no"
        ]
        detail = "; ".join(misses) or record.evidence
        problems.append(
            f"expected {expected.verdict}, but the verdict is {record.verdict}: {detail}"
        )
    for name, number in expected.recorded.items():
        if name in record.computed and not number.still_holds(record.computed[name]):
            problems.append(
                f"{name} was recorded as {number.text}, and is now {record.computed[name]:.12g}"
            )
        elif name not in record.computed and not problems:
            problems.append(f"{name} was recorded as {number.text}, but is not computed")
    return replace(record, expect=expected.verdict, problems=problems)


keep_released_names(__name__)
