"""The answer on a report's first screen: do the paper's main results hold?"""

from collections import Counter
from dataclasses import dataclass

from lagcheck.claims.records.record import ClaimRecord, PaperRecord

_MOST_ROWS = 7
_STANDINGS = {
    "holds": ("holds", "hold"),
    "slight": ("needs a small mend", "need a small mend"),
    "value": ("has a wrong value", "have a wrong value"),
    "fails": ("does not hold", "do not hold"),
    "open": ("is not decided", "are not decided"),
}


@dataclass(frozen=True)
class Answer:
    """A question for a heading, the sentence that answers it, and the claims to list."""

    question: str
    sentence: str
    claims: list[ClaimRecord]


def answer_of(record: PaperRecord) -> Answer | None:
    """From the claims marked `main`. With none marked, from the gravest faults and the theorems."""
    own = [claim for claim in record.claims if not claim.ours]
    if main := [claim for claim in own if claim.main]:
        return Answer("Do the paper's main results hold?", _counted(main, record), main)
    if not own:
        return None
    if len(own) <= _MOST_ROWS:
        return Answer("Which claims hold?", _counted(own, record), own)
    grave = [fault.gravest for fault in record.faults if fault.is_grave]
    holding = sorted((c for c in own if c.is_positive), key=lambda c: c.theorem is None)
    sentence = f"{record.weighing} Here are some, and the appendix lists all {len(own)}."
    return Answer("Which claims hold?", sentence, [*grave, *holding][:_MOST_ROWS])


def _counted(claims: list[ClaimRecord], record: PaperRecord) -> str:
    """As in "Of these 5 claims, 3 hold and 2 do not hold."."""
    counts = Counter(_standing(claim, record) for claim in claims)
    if len(claims) == 1:
        return f"There is one, and it {_STANDINGS[next(iter(counts))][0]}."
    if len(counts) == 1:
        verb = _STANDINGS[next(iter(counts))][1]
        return f"{'Both' if len(claims) == 2 else f'All {len(claims)}'} {verb}."
    *first, last = [
        f"{counts[key]} {one if counts[key] == 1 else several}"
        for key, (one, several) in _STANDINGS.items()
        if counts[key]
    ]
    return f"Of these {len(claims)} claims, {', '.join(first)} and {last}."


def _standing(claim: ClaimRecord, record: PaperRecord) -> str:
    if not claim.is_negative:
        return "holds" if claim.is_positive else "open"
    by_severity = {"copy": "open", "gap": "slight", "misprint": "slight", "value": "value"}
    return by_severity.get(record.severity_of(claim.id) or "", "fails")
