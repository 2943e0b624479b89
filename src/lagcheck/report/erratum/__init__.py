"""A draft erratum for a paper, from its record: what a referee would paste into a review."""

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.records.record import PaperRecord
from lagcheck.report.dialect import without_live_html
from lagcheck.report.erratum.examples import example_files
from lagcheck.report.erratum.latex import latex_document
from lagcheck.report.erratum.letter import letter


def erratum_files(paper: Paper, record: PaperRecord) -> dict[str, str]:
    """The text of erratum.md, erratum.tex and each counterexample's XPPAUT file, by its name."""
    examples = example_files(paper, record)
    text = letter(record, examples)
    return {
        "erratum.md": without_live_html(text),
        "erratum.tex": latex_document(text),
        **{f"{claim}.ode": ode for claim, ode in examples.items()},
    }
