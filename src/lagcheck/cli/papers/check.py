"""lagcheck check"""

import argparse
import textwrap

from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import Paper, load_paper
from lagcheck.claims.papers.project import PACKAGED, known_papers, own_papers
from lagcheck.claims.records.record import ClaimRecord, PaperRecord, tally_text
from lagcheck.claims.theorems.search.jobs import Searches
from lagcheck.claims.verdicts import check_paper
from lagcheck.cli.papers.progress import shown_progress
from lagcheck.errors import InputError, unknown
from lagcheck.output import note, print_json, print_table
from lagcheck.process import available_threads
from lagcheck.report.plain_maths import with_plain_maths


def run(arguments: argparse.Namespace) -> int:
    papers = [load_paper(paper) for paper in arguments.papers or known_papers().values()]
    if not papers:
        raise InputError("there is no 'papers' folder here; name a paper's folder")
    for paper in papers if arguments.record else ():
        if paper.folder.is_relative_to(PACKAGED) or not (arguments.papers or own_papers()):
            raise InputError(
                f"--record is for your own papers, and '{paper.id}' ships with lagcheck"
            )
    records, searches = [], Searches(arguments.seed, arguments.effort)
    for paper, only in _chosen(papers, arguments.claim):
        note(f"checking {paper.id}")
        with shown_progress() as progress:
            record = check_paper(
                paper,
                searches=searches,
                record=arguments.record,
                only=only,
                progress=progress,
                processes=available_threads(),
                keep=not arguments.fresh,
            )
        records.append(record)
        if arguments.record:
            note(f"the verdicts are recorded in {paper.folder / 'claims.yaml'}")
        if not arguments.json:
            _print(record, in_full=bool(only))
    if arguments.json:
        print_json([record.as_json() for record in records])
    problems = [problem for record in records for problem in record.problems]
    if arguments.strict:
        problems += [
            f"{record.paper}, claim '{claim.id}': {claim.verdict}"
            for record in records
            for claim in record.claims
            if claim.is_negative and not claim.problems
        ]
    for problem in problems:
        note(f"lagcheck: {problem}")
    return 1 if problems else 0


def _chosen(papers: list[Paper], claims: list[str]) -> list[tuple[Paper, list[str]]]:
    """Each paper to check, with those of `--claim` that it has."""
    if not claims or len(papers) == 1:
        return [(paper, claims) for paper in papers]
    ids = [[claim.id for claim, _ in load_claims(paper)] for paper in papers]
    for name in claims:
        if not any(name in own for own in ids):
            raise InputError(unknown("claim", name, (each for own in ids for each in own)))
    wanted = [[name for name in claims if name in own] for own in ids]
    return [(paper, only) for paper, only in zip(papers, wanted, strict=True) if only]


def _rows(claim: ClaimRecord, in_full: bool) -> list[list[str]]:
    """A line for each printed number; `in_full`, also for each of the others that was computed."""
    numbers = []
    for name in {**claim.printed, **claim.computed} if in_full else claim.printed:
        mark = "<- differs" if claim.agreement.get(name) == "no" else ""
        numbers.append([name, claim.printed.get(name, ""), claim.computed_text(name), mark])
    first, *rest = numbers or [[""] * 4]
    verdict = "supported (proved)" if claim.is_proved else claim.verdict
    return [[claim.id, verdict, *first], *(["", "", *row] for row in rest)]


def _print(record: PaperRecord, in_full: bool) -> None:
    """`in_full` adds the evidence of the claims that hold, and all that each check found."""
    print(f"{record.paper}: {tally_text(record)}".removesuffix(": "))
    if any(claim.severity or claim.follows for claim in record.claims) and not in_full:
        print(textwrap.fill(str(record.weighing), 100))
    rows = [row for claim in record.claims for row in _rows(claim, in_full)]
    print_table(["claim", "verdict", "number", "printed", "computed", ""], rows)
    for claim in record.claims:
        example = claim.counterexample or {}
        remarks = claim.assumes[:1] if claim.inferred else []
        if in_full or not claim.is_positive:
            remarks += [claim.evidence, example.get("seen", "")]
            remarks += [_corrected(correction) for correction in claim.corrections]
            remarks.append(claim.cause)
        if text := " ".join(filter(None, remarks)):
            text = with_plain_maths(text)
            print(f"\n{textwrap.fill(f'{claim.id}: {text}', 100, subsequent_indent='  ')}")
        if "command" in example:
            print(f"  {example['command']}")
    print()


def _corrected(correction: dict[str, str]) -> str:
    name, has, should = (correction[key] for key in ("name", "has", "should"))
    return f"In {name}, ${has}$ should be ${should}$."
