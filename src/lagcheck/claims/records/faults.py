"""Distinct faults: the negative verdicts, grouped by their cause and weighed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lagcheck.claims.records.claim import SEVERITIES, ClaimRecord

_NOUNS = {
    "result": ("false result", "false results"),
    "value": ("wrong value", "wrong values"),
    "gap": ("gap in a proof or hypothesis", "gaps in proofs or hypotheses"),
    "misprint": ("misprint", "misprints"),
    "copy": ("perhaps in our copy", "perhaps in our copy"),
    None: ("not weighed", "not weighed"),
}
_ORDER = (*SEVERITIES[:2], None, *SEVERITIES[2:])
"""A fault that nobody has weighed may be grave, so it comes before the slight ones."""


@dataclass(frozen=True)
class Fault:
    """One mistake, with all the verdicts that it accounts for.

    Attributes:
        cause: The claim in which the mistake is made.
        effects: The claims that fail because of it, in the file's order.
    """

    cause: ClaimRecord
    effects: tuple[ClaimRecord, ...] = ()

    @property
    def claims(self) -> tuple[ClaimRecord, ...]:
        return (self.cause, *self.effects)

    @property
    def gravest(self) -> ClaimRecord:
        """The claim of the paper's own that weighs most. If our copy is in doubt, the cause."""
        if self.cause.severity == "copy":
            return self.cause
        own = [claim for claim in self.claims if not claim.ours]
        weighed = [claim for claim in own if claim.severity] or own
        return min(weighed, key=lambda claim: _ORDER.index(claim.severity))

    @property
    def severity(self) -> str | None:
        """That of the gravest claim, or None if the claims file weighs none of them."""
        return self.gravest.severity or self.cause.severity

    @property
    def is_grave(self) -> bool:
        """Whether it may be put first: it is a false result, a wrong value, or not weighed."""
        return self.severity in ("result", "value", None)


def faults_of(claims: Sequence[ClaimRecord]) -> list[Fault]:
    """The paper's distinct faults, the gravest first. One that only our claims show is left out."""
    negative = {claim.id: claim for claim in claims if claim.is_negative}
    effects: dict[str, list[ClaimRecord]] = {name: [] for name in negative}
    for claim in negative.values():
        cause = _first_cause(claim, negative)
        if cause is not claim:
            effects[cause.id].append(claim)
            del effects[claim.id]
    faults = [Fault(negative[name], tuple(caused)) for name, caused in effects.items()]
    own = [fault for fault in faults if not all(claim.ours for claim in fault.claims)]
    return sorted(own, key=lambda fault: _ORDER.index(fault.severity))


def _first_cause(claim: ClaimRecord, negative: dict[str, ClaimRecord]) -> ClaimRecord:
    """Where the chain of `follows` begins. In a circle, which no claims file has, the claim."""
    cause, seen = claim, {claim.id}
    while cause.follows is not None and cause.follows in negative:
        cause = negative[cause.follows]
        if cause.id in seen:
            return claim
        seen.add(cause.id)
    return cause


@dataclass(frozen=True)
class Weighing:
    """The count of papers' own claims in which nothing is counted twice.

    Attributes:
        faults: How many distinct faults there are of each severity, the gravest first.
        negative: How many verdicts they account for.
        holding: The claims that hold, but for those that follow from another.
        repeated: How many were left out for that reason.
        proved: How many of the claims in `holding` are proved.
        unchecked: The claims that were not decided.
    """

    faults: dict[str | None, int]
    negative: int
    holding: int
    repeated: int
    proved: int
    unchecked: int

    @property
    def is_weighed(self) -> bool:
        return any(self.faults)

    def __str__(self) -> str:
        """As in "7 claims hold. There are 2 distinct faults: 1 false result, 1 misprint."."""
        proved = f" ({self.proved} proved)" if self.proved else ""
        said = [f"{_counted(self.holding, 'claim holds', 'claims hold')}{proved}."]
        sure = {key: count for key, count in self.faults.items() if key != "copy"}
        total = sum(sure.values())
        if total == self.negative > 0 and not self.is_weighed:  # they may well share a cause
            said.append(f"{_counted(total, 'claim does', 'claims do')} not hold.")
        elif total:
            each = ", ".join(severity_text(key, count) for key, count in sure.items())
            there = f"There {'is' if total == 1 else 'are'} "
            there += _counted(total, "distinct fault", "distinct faults")
            said.append(f"{there}: {each}." if any(sure) else f"{there}.")
        if doubtful := self.faults.get("copy"):
            more = f"{doubtful} more" if total else _counted(doubtful, "fault", "faults")
            said.append(f"{more} may lie in our copy of the text.")
        if self.unchecked:
            said.append(f"{_counted(self.unchecked, 'claim is', 'claims are')} unchecked.")
        return " ".join(said)


def weigh(papers: Iterable[Sequence[ClaimRecord]]) -> Weighing:
    """Count the claims of one paper or several. Each paper is given as its list of claims."""
    severities, own, holding = Counter[str | None](), list[ClaimRecord](), list[ClaimRecord]()
    for claims in papers:
        severities.update(fault.severity for fault in faults_of(claims))
        own += [claim for claim in claims if not claim.ours]
        decided = {c.id for c in claims if not c.ours and c.verdict != "unchecked"}
        holding += [c for c in claims if c.is_positive and not c.ours and c.follows not in decided]
    return Weighing(
        faults={severity: severities[severity] for severity in _ORDER if severities[severity]},
        negative=sum(claim.is_negative for claim in own),
        holding=len(holding),
        repeated=sum(claim.is_positive for claim in own) - len(holding),
        proved=sum(claim.is_proved for claim in holding),
        unchecked=sum(claim.verdict == "unchecked" for claim in own),
    )


def severity_text(severity: str | None, count: int | None = None) -> str:
    """A severity in words: "misprint", or with a count, "2 misprints"."""
    return _NOUNS[severity][0] if count is None else _counted(count, *_NOUNS[severity])


def _counted(count: int, one: str, several: str) -> str:
    return f"{count} {one if count == 1 else several}"
