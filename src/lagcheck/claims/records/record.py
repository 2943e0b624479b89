"""The record of a paper's verdicts: claims.json."""

import json
import re
from collections import Counter
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from lagcheck.claims.records.claim import VERDICTS as VERDICTS
from lagcheck.claims.records.claim import ClaimRecord as ClaimRecord
from lagcheck.claims.records.faults import Fault, Weighing, faults_of, weigh
from lagcheck.claims.records.outcomes import outcome_text
from lagcheck.documents.files import read_text, write_json
from lagcheck.documents.markdown import markdown_table
from lagcheck.errors import InputError, unknown

FORMAT = 1


@dataclass(frozen=True)
class PaperRecord:
    """A paper's verdicts, in the order of its claims file. `record[id]` is one claim's.

    `failed_runs` gives the reason for each run of `paper.yaml` that could not be solved.
    """

    paper: str
    claims: list[ClaimRecord]
    citation: dict[str, str] = field(default_factory=dict)
    failed_runs: dict[str, str] = field(default_factory=dict)
    statements: list[str] = field(default_factory=list)

    def __getitem__(self, claim_id: str) -> ClaimRecord:
        for claim in self.claims:
            if claim.id == claim_id:
                return claim
        raise InputError(unknown("claim", claim_id, [claim.id for claim in self.claims]))

    def _repr_markdown_(self) -> str:
        return paper_markdown(self)

    @property
    def tally(self) -> dict[str, int]:
        """Of the paper's own claims: our repairs and additions do it no credit."""
        counts = Counter(claim.verdict for claim in self.claims if not claim.ours)
        return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}

    @property
    def proved(self) -> int:
        """How many of the paper's own supported claims are also proved."""
        return sum(claim.is_proved and not claim.ours for claim in self.claims)

    @cached_property
    def faults(self) -> list[Fault]:
        """The paper's distinct faults, the gravest first."""
        return faults_of(self.claims)

    @property
    def weighing(self) -> Weighing:
        """The count in which no fault, and no support, comes twice."""
        return weigh([self.claims])

    def fault_of(self, claim_id: str) -> Fault | None:
        """The fault that accounts for this claim's verdict, if it is a negative one."""
        return self._faults_by_claim.get(claim_id)

    @cached_property
    def _faults_by_claim(self) -> dict[str, Fault]:
        return {claim.id: fault for fault in self.faults for claim in fault.claims}

    def severity_of(self, claim_id: str) -> str | None:
        """A claim's own severity, or else its cause's. What follows from a doubt is in doubt."""
        own, fault = self[claim_id].severity, self.fault_of(claim_id)
        cause = fault.cause.severity if fault else None
        return cause if cause == "copy" else own or cause

    @property
    def problems(self) -> list[str]:
        """Everything that turns the workflow red, each naming its claim or run."""
        claims = [f"claim '{c.id}': {problem}" for c in self.claims for problem in c.problems]
        runs = [f"run '{name}': {reason}" for name, reason in self.failed_runs.items()]
        bare = [f"statement '{name}': no claim covers it" for name in self.uncovered]
        return [f"{self.paper}, {problem}" for problem in claims + runs + bare]

    @property
    def uncovered(self) -> list[str]:
        covered = {name for claim in self.claims for name in claim.covers}
        return [name for name in self.statements if name not in covered]

    def repairs_of(self, claim_id: str) -> list[ClaimRecord]:
        return [claim for claim in self.claims if claim_id in claim.repairs]

    def as_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    def save(self, path: Path) -> None:
        """Write the record as JSON, whole or not at all."""
        write_json(path, self.as_json())

    @classmethod
    def load(cls, path: Path) -> "PaperRecord":
        """Read a claims.json of this release or an earlier one. Anything else is an InputError."""
        try:
            data = json.loads(read_text(path))
            if data["format"] > FORMAT:
                raise InputError(f"format {data['format']} needs a newer lagcheck", str(path))
            claims = [ClaimRecord(**_known(ClaimRecord, claim)) for claim in data["claims"]]
            return cls(**_known(cls, data | {"claims": claims}))
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            cause = f"this is not a record of claims ({type(error).__name__}: {error})"
            raise InputError(cause, str(path), getattr(error, "lineno", None)) from None


def tally_text(record: PaperRecord) -> str:
    """The count of each verdict, as in "12 reproduced, 3 differs, 5 supported (2 proved)"."""
    counts = {verdict: f"{count} {verdict}" for verdict, count in record.tally.items()}
    if record.proved:
        counts["supported"] += f" ({record.proved} proved)"
    return ", ".join(counts.values())


def number_cells(claim: ClaimRecord) -> tuple[str, str]:
    """The printed numbers, and the computed ones beside them."""
    computed = filter(None, map(claim.computed_text, claim.printed))
    return ", ".join(claim.printed.values()), ", ".join(computed)


def named_cells(claim: ClaimRecord) -> tuple[str, str]:
    """As `number_cells`, in Markdown: each number has its name, and one that differs is bold."""
    printed, computed = [], []
    for name, text in claim.printed.items():
        mark = "**" if claim.agreement.get(name) == "no" else ""
        printed.append(f"`{name}` = {mark}{text}{mark}")
        computed.append(f"{mark}{claim.computed_text(name)}{mark}")
    return ", ".join(printed), ", ".join(filter(None, computed))


def paper_markdown(record: PaperRecord) -> str:
    """The paper's title and tally, and a table with a row for each claim."""
    rows = [["claim", "where", "printed", "computed", "verdict", "weight"]]
    for claim in record.claims:
        marks = {
            "ours": claim.ours,
            "proved" if claim.verdict == "supported" else "certified": claim.certified,
            "with assumptions": claim.assumes,
        }
        shown = ", ".join(mark for mark, applies in marks.items() if applies)
        verdict = f"{claim.verdict} ({shown})" if shown else claim.verdict
        printed, computed = named_cells(claim)
        if claim.search and claim.verdict == "supported" and not claim.certified:
            computed = "; ".join(filter(None, [computed, outcome_text(claim)]))
        rows.append([f"`{claim.id}`", claim.where, printed, computed, verdict, _weight(claim)])
    title = record.citation.get("title", record.paper)
    counts = f"{record.weighing} Claim by claim: {tally_text(record)}." if record.tally else ""
    text = f"{title.rstrip('.')}. {counts}".strip() + f"\n\n{markdown_table(rows)}"
    return re.sub(r"<(?=[\w/!?])|!(?=\[)|^#", r"\\\g<0>", text)  # no tag, picture or heading


def _weight(claim: ClaimRecord) -> str:
    follows = f"follows `{claim.follows}`" if claim.follows else ""
    return ", ".join(filter(None, [claim.severity, follows]))


def _known(kind: type, data: dict[str, Any]) -> dict[str, Any]:
    """Keys may be added within a format, so those of a later release are passed over."""
    return {key: value for key, value in data.items() if key in {f.name for f in fields(kind)}}
