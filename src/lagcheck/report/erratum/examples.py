"""Counterexamples as XPPAUT files, so that an author can confirm them in a tool of their own."""

from contextlib import suppress

from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.records.record import PaperRecord
from lagcheck.errors import LagcheckError
from lagcheck.model.exporters.xpp import model_to_ode
from lagcheck.report.figures.counterexamples import model_of_run


def example_files(paper: Paper, record: PaperRecord) -> dict[str, str]:
    """The `.ode` text for each refuted claim of the paper's own that XPPAUT can express, by id."""
    refuted = {c.id: c.counterexample for c in record.claims if c.counterexample and not c.ours}
    files = {}
    for claim, _ in load_claims(paper) if refuted else ():
        if example := refuted.get(claim.id):
            with suppress(LagcheckError):
                run = example.get("run", {})
                model = claim.model.with_parameters(example.get("parameters", {}))
                model = model.with_history(example.get("history", {}))
                files[claim.id] = model_to_ode(model_of_run(model, run), run.get("until"))
    return files
