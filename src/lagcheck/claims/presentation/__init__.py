"""What a record holds only to be shown: a claim's topic, and its formulas as they are printed.

No verdict rests on anything here.
"""

from dataclasses import replace

from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.presentation.marking import with_marks
from lagcheck.claims.presentation.printed import printed_formulas
from lagcheck.claims.presentation.topics import topic_of
from lagcheck.claims.records.record import ClaimRecord

_ON_A_RUN = ("limit", "extinction", "cycle", "run", "chaos")


def presented(record: ClaimRecord, claim: Claim) -> ClaimRecord:
    """The record with all that its claim's entry adds for a reader."""
    texts = list(claim.entry.texts())
    example = record.counterexample
    if example and "history" not in example:
        run = example.get("run", {})
        if _is_about_its_own_run(claim) or ("until" in run and not run.get("history")):
            example = {**example, "history": claim.model.texts("history")}
    return replace(
        record,
        counterexample=example,
        title=claim.title,
        main=claim.main,
        follows=claim.follows,
        severity=claim.severity if record.is_negative else None,
        topic=topic_of(claim),
        formulas=printed_formulas(claim),
        corrections=[with_marks(each, texts, claim.model) for each in record.corrections],
    )


def _is_about_its_own_run(claim: Claim) -> bool:
    """Whether all that the claim checks is the run from its model's history."""
    if claim.check is None or claim.theorem or claim.also:
        return False
    options = {"kind": claim.check} if claim.check.is_text else claim.check.mapping()
    return options["kind"].text() in _ON_A_RUN and not {"histories", "runs"} & set(options)
