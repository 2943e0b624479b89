"""What the front page says of each paper."""

from dataclasses import dataclass
from typing import Any

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.documents.entries import Entry, items_at, mapping_at
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, Quadrature
from lagcheck.model.language.scope import read_number
from lagcheck.report.notebooks.placeholders import fill

_FINDINGS_BY_DEFAULT = 3


@dataclass(frozen=True)
class Headline:
    """A finding for the front page. Those of lowest `rank` come first."""

    rank: float
    paper: str
    claim: ClaimRecord
    text: str
    severity: str | None = None


@dataclass(frozen=True)
class Card:
    """One paper on the front page. `traits` is its row in the table that compares the models."""

    record: PaperRecord
    figure: dict[str, Any] | None
    traits: dict[str, str]
    headlines: list[Headline]


def card(paper: Paper, record: PaperRecord, figures: list[dict[str, Any]]) -> Card:
    """`figures` describes those of the paper's report, in order."""
    fields = paper.front.fields([], ["figure", "findings", "traits"]) if paper.front else {}
    named = {figure["name"]: figure for figure in figures}
    name = fields["figure"].choice("figure", named) if "figure" in fields else next(iter(named), "")
    model = paper.model()
    traits = {
        "equations": str(len(model.states)),
        "parameters": str(len(model.parameters)),
        "delay": delay_kind(model),
        "impulses": "yes" if model.impulses else "no",
        **{label: entry.text() for label, entry in mapping_at(fields, "traits").items()},
    }
    headlines = [_headline(entry, paper, record) for entry in items_at(fields, "findings")]
    if not headlines:
        grave = [fault for fault in record.faults if fault.is_grave][:_FINDINGS_BY_DEFAULT]
        headlines = [
            Headline(float("inf"), paper.id, f.gravest, f"The paper: {f.gravest.says}", f.severity)
            for f in grave
        ]
    return Card(record, named.get(name), traits, headlines)


def _headline(entry: Entry, paper: Paper, record: PaperRecord) -> Headline:
    fields = entry.fields(["claim", "says"], ["rank"])
    claim = record[fields["claim"].choice("claim", [claim.id for claim in record.claims])]
    severity = record.severity_of(claim.id)
    if severity == "copy":
        raise fields["claim"].error(
            f"'{claim.id}' may be a fault of our copy of the text, so it cannot be a headline"
        )
    with fields["says"].blamed():
        text = fill(fields["says"].text(), paper, record)
    rank = read_number(fields["rank"]) if "rank" in fields else float("inf")
    return Headline(rank, paper.id, claim, text, severity)


def delay_kind(model: Model) -> str:
    """The kinds of delay in the equations, in words, as in "constant, distributed"."""
    kinds = set()
    for equation in model.equations:
        if any(integral.has(Past) for integral in equation.atoms(Quadrature)):
            kinds.add("distributed")
        for past in equation.replace(Quadrature, lambda *_: TIME).atoms(Past):
            lag = (TIME - past.args[1]).expand()
            if lag.has(Past, *model.state_symbols):
                kinds.add("depends on the state")
            elif lag != 0:
                kinds.add("varies in time" if lag.has(TIME) else "constant")
    return ", ".join(sorted(kinds)) or "none"
