"""What a record holds only to be shown: a claim's topic, and its formulas as they are printed.

No verdict rests on anything here.
"""

from dataclasses import replace

from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.presentation.marking import with_marks
from lagcheck.claims.presentation.printed import printed_formulas
from lagcheck.claims.presentation.topics import topic_of
from lagcheck.claims.records.record import ClaimRecord


def presented(record: ClaimRecord, claim: Claim) -> ClaimRecord:
    """The record with all that its claim's entry adds for a reader."""
    texts = list(claim.entry.texts())
    return replace(
        record,
        title=claim.title,
        main=claim.main,
        follows=claim.follows,
        severity=claim.severity if record.is_negative else None,
        topic=topic_of(claim),
        formulas=printed_formulas(claim),
        corrections=[with_marks(each, texts, claim.model) for each in record.corrections],
    )
