"""The erratum's text, in Markdown. Each sentence restates a part of the record, and adds none."""

import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from lagcheck.claims.records.faults import Fault
from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.claims.records.summary import outcome_text
from lagcheck.model.latex import name_to_latex

_SECTIONS = {
    "result": "Results that we could not confirm as stated",
    "value": "Values and formulas",
    None: "Points that we have not weighed",
    "gap": "Gaps in proofs or hypotheses",
    "misprint": "Likely misprints",
    "copy": "Questions: our copy of the text may be at fault",
}


def letter(record: PaperRecord, examples: Collection[str]) -> str:
    """The whole erratum. `examples` are the ids of the claims that have an XPPAUT file."""
    blocks = [f"# Draft erratum: {_literal(record.citation.get('title', record.paper))}"]
    blocks += _opening(record)
    numbered = list(enumerate(record.faults, start=1))
    for severity, heading in _SECTIONS.items():
        faults = [(number, fault) for number, fault in numbered if fault.severity == severity]
        if faults:
            blocks.append(f"## {heading if record.weighing.is_weighed else 'The points'}")
        for number, fault in faults:
            blocks += _point(number, fault, record, examples)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _opening(record: PaperRecord) -> Iterator[str]:
    cited = [record.citation.get(key) for key in ("authors", "journal", "year", "doi")]
    if any(cited):
        yield _literal(", ".join(filter(None, cited))) + "."
    yield (
        "We solved the paper's model again from its equations, with lagcheck, and compared "
        f"the results with the text. {record.weighing}"
    )
    if holding := [c for c in record.claims if c.main and c.is_positive and not c.ours]:
        yield "These main results agree with our computation:"
        yield "\n".join(f"- {_heading(claim)} ({_support(claim)})." for claim in holding)
    if not record.faults:
        yield "We found nothing to correct in the claims that we could check."
        return
    weights = (
        " How much each one matters is a judgement, and not computed; for the papers that ship "
        "with lagcheck, it is model-labelled, as is the reading."
    )
    yield (
        "The points below rest on our reading of the paper. If we have misread it, we would be "
        f"glad to be corrected.{weights if record.weighing.is_weighed else ''} This draft is "
        "generated from the record of the checks."
    )


def _point(
    number: int, fault: Fault, record: PaperRecord, examples: Collection[str]
) -> Iterator[str]:
    yield f"### {number}. {_heading(fault.cause)}"
    yield from _finding(fault.cause, record, examples)
    for effect in fault.effects:
        if not effect.ours:
            yield f"#### This also affects {_heading(effect)}"
            yield from _finding(effect, record, examples)


def _heading(claim: ClaimRecord) -> str:
    about = (claim.title or claim.topic).rstrip(".")
    return _literal(claim.where) + (f": {about}" if about else "")


def _finding(claim: ClaimRecord, record: PaperRecord, examples: Collection[str]) -> Iterator[str]:
    yield f"**{'We tested' if claim.ours else 'The paper, as we read it'}.** {claim.says}"
    if claim.assumes:
        yield f"**We assumed.** {' '.join(claim.assumes)}"
    numbers = [
        f"${name_to_latex(name)}$ is printed as {_literal(text)}, and we obtain "
        f"{claim.computed_text(name)}"
        for name, text in claim.printed.items()
        if claim.agreement.get(name) == "no" and name in claim.computed
    ]
    example = claim.counterexample or {}
    if numbers:
        yield f"**The values.** {'; '.join(numbers)}."
    for wrong in claim.corrections:
        yield f"**The formula.** In {wrong['name']} we read"
        yield f"$$\n{wrong.get('printed_marked', wrong['printed'])}\n$$"
        yield "where the model gives"
        yield f"$$\n{wrong.get('derived_marked', wrong['derived'])}\n$$"
    if not (numbers or claim.corrections or example.get("seen")):
        yield f"**What we find.** {' '.join(claim.evidence.split())}"
    if example.get("parameters"):
        yield f"**A counterexample.** {_case(example)} {example.get('seen', '')}".strip()
    if claim.cause:
        yield f"**Why.** {claim.cause}"
    for repair in record.repairs_of(claim.id):
        if repair.is_positive:
            yield f"**A possible correction** ({_support(repair)})**.** {repair.says}"
    yield from _confirmation(claim, record.paper, claim.id in examples)


def _case(example: Mapping[str, Any]) -> str:
    def listed(values: Mapping[str, Any]) -> str:
        return ", ".join(
            f"${name_to_latex(name)}$ = "
            + (f"{value:.10g}" if isinstance(value, int | float) else _literal(str(value)))
            for name, value in values.items()
        )

    history = f", with the history {listed(example['history'])}" if example.get("history") else ""
    return f"Take {listed(example['parameters'])}{history}."


def _support(claim: ClaimRecord) -> str:
    return "reproduced" if claim.verdict == "reproduced" else outcome_text(claim)


def _confirmation(claim: ClaimRecord, paper: str, has_file: bool) -> Iterator[str]:
    example = claim.counterexample or {}
    said = [example.get("confirmed", "")]
    if claim.certified:
        said = [text for text in said if not text.startswith("Ball arithmetic")]
        said.append("The discrepancy is certified in ball arithmetic, so rounding cannot cause it.")
    if has_file:
        what = "the run" if "until" in example.get("run", {}) else "the model at these parameters"
        said.append(f"The XPPAUT file `{claim.id}.ode` has {what}.")
    yield " ".join(["**To confirm.**", *filter(None, said), "With lagcheck, run:"])
    command = example.get("command") or shlex.join(
        ["lagcheck", "check", paper, "--claim", claim.id]
    )
    yield "    " + " ".join(command.split())


def _literal(text: str) -> str:
    """Text that is no Markdown, kept from being read as any."""
    return re.sub(r"[\\`*_\[\]$#]", r"\\\g<0>", text)
