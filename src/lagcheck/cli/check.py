"""lagcheck check"""

import argparse

from lagcheck.claims.checking import check_paper
from lagcheck.claims.paper import known_papers, load_paper
from lagcheck.claims.searching import Searches
from lagcheck.claims.summary import number_cells, tally_text
from lagcheck.cli.output import note, print_json, print_table
from lagcheck.errors import InputError


def run(arguments: argparse.Namespace) -> int:
    papers = [load_paper(paper) for paper in arguments.papers or known_papers().values()]
    if not papers:
        raise InputError("there is no 'papers' folder here; name a paper's folder")
    records, searches = [], Searches(arguments.seed, arguments.effort)
    for paper in papers:
        note(f"checking {paper.id}")
        records.append(record := check_paper(paper, searches=searches))
        if not arguments.json:
            print(f"{record.paper}: {tally_text(record)}")
            rows = [[claim.id, claim.verdict, *number_cells(claim)] for claim in record.claims]
            print_table(["claim", "verdict", "printed", "computed"], rows)
            print()
    if arguments.json:
        print_json([record.as_json() for record in records])
    problems = [problem for record in records for problem in record.problems]
    if arguments.strict:
        problems += [
            f"{record.paper}, claim '{claim.id}': {claim.verdict}"
            for record in records
            for claim in record.claims
            if claim.verdict in ("differs", "refuted") and not claim.problems
        ]
    for problem in problems:
        note(f"lagcheck: {problem}")
    return 1 if problems else 0
