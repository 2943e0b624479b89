"""lagcheck examine"""

import argparse
from pathlib import Path

from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import load_paper
from lagcheck.claims.theorems.conclusions.existence import Never
from lagcheck.claims.theorems.search.counterexamples import examine
from lagcheck.claims.theorems.statement import read_theorem
from lagcheck.cli.options import check_targets, refuse_overwriting, with_changes
from lagcheck.errors import InputError, unknown
from lagcheck.output import note, print_json, print_table
from lagcheck.report.plain_maths import with_plain_maths

_ANSWERS = {True: "holds", False: "fails", None: "is open"}
_OUTCOMES = {
    True: "In this case that is true.",
    False: "In this case that is false.",
    None: "In this case that could not be decided.",
}


def run(arguments: argparse.Namespace) -> int:
    paper = load_paper(arguments.paper)
    claims = {claim.id: (claim, claim.theorem) for claim, _ in load_claims(paper) if claim.theorem}
    if arguments.claim not in claims:
        raise InputError(unknown("claim with a theorem", arguments.claim, claims))
    claim, entry = claims[arguments.claim]
    model = with_changes(claim.model, arguments)
    check_targets(model, None, arguments.plot)
    refuse_overwriting(arguments)
    theorem = read_theorem(entry, claim.model, paper)
    examination = examine(theorem, model)
    observation, holds, role = (
        examination.observation,
        examination.observation.holds,
        "counterexample",
    )
    if isinstance(theorem.conclusion, Never):  # the search is against the opposite of the claim
        holds, role = None if holds is None else not holds, "witness"
    if arguments.plot:
        from lagcheck.report import figures
        from lagcheck.report.figures.counterexamples import run_figure

        figures.save(lambda: run_figure(model, observation.run), Path(arguments.plot))
        note(f"wrote {arguments.plot}")
    if arguments.json:
        keys = ("text", "holds", "numbers")
        print_json(
            {
                "hypotheses": [dict(zip(keys, row, strict=True)) for row in examination.hypotheses],
                "conclusion": holds,
                "seen": observation.seen,
                "confirmed": observation.confirmed,
                "counterexample": False,
                role: examination.breaks_it,
            }
        )
        return 0
    if examination.hypotheses:
        rows = [[text, numbers, _ANSWERS[met]] for text, met, numbers in examination.hypotheses]
        print_table(["hypothesis", "in numbers", ""], rows)
        print()
    says = "says that for some parameters" if role == "witness" else "concludes that"
    print(with_plain_maths(f"The theorem {says} {theorem.conclusion.text}."))
    print(_OUTCOMES[holds])
    print(with_plain_maths(f"{observation.seen} {observation.confirmed}".strip()))
    unmet = [text for text, is_met, _ in examination.hypotheses if not is_met]
    why = f", as it does not meet {' and '.join(unmet)}" if unmet else ""
    print(f"This is {'a' if examination.breaks_it else 'no'} {role} to {claim.id}{why}.")
    return 0
