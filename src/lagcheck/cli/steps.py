"""The steps that the Snakefile runs: python -m lagcheck.cli.steps STEP LOG [PAPER ...].

Paths are relative to the working directory. A step imports only what it runs.
"""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from lagcheck.claims.record import PaperRecord
from lagcheck.claims.summary import junit_xml, summary_markdown, tally_text
from lagcheck.cli.output import explained
from lagcheck.errors import LagcheckError
from lagcheck.files import read_text, write_json, write_whole

PAPERS, NOTEBOOKS, RESULTS = Path("papers"), Path("notebooks"), Path("results")
TIMINGS = Path(".snakemake/timings")


def compile_core() -> str:
    from lagcheck.solve.stepping import load_core

    load_core()
    return "the solver's core is compiled"


def solve(paper: str) -> str:
    from lagcheck.claims.paper import Paper
    from lagcheck.claims.runs import store_runs

    loaded = Paper(PAPERS / paper)
    failures = store_runs(loaded, RESULTS / paper / "runs")
    return "\n".join(f"{name}: {failures.get(name, 'solved')}" for name in loaded.runs)


def check(paper: str) -> str:
    from lagcheck.claims.checking import check_paper
    from lagcheck.claims.paper import Paper

    record = check_paper(Paper(PAPERS / paper), RESULTS / paper / "runs")
    record.save(RESULTS / paper / "claims.json")
    return "\n".join(f"{claim.id}: {claim.verdict}" for claim in record.claims)


def verify(paper: str) -> str:
    record = _record(paper)
    if record.problems:
        raise LagcheckError("\nlagcheck: ".join(record.problems))
    return f"as expected: {tally_text(record)}"


def render(paper: str) -> str:
    from lagcheck.claims.paper import Paper
    from lagcheck.report.notebook import render_notebook

    render_notebook(NOTEBOOKS / f"{paper}.py", Paper(PAPERS / paper), RESULTS / paper)
    return "rendered"


def junit(*papers: str) -> str:
    """Also run after a failure, when some papers may have no record."""
    checked = [paper for paper in papers if (RESULTS / paper / "claims.json").exists()]
    write_whole(RESULTS / "junit.xml", junit_xml([_record(paper) for paper in checked]))
    return f"listed the claims of {', '.join(checked)}"


def summary(*papers: str) -> str:
    path = RESULTS / "SUMMARY.md"
    before = read_text(path) if path.exists() else ""
    everyone = [file.parent.name for file in PAPERS.glob("*/paper.yaml")]
    write_whole(path, summary_markdown([_record(paper) for paper in papers], before, everyone))
    return junit(*papers)


def site(*papers: str) -> str:
    from lagcheck.report.provenance import provenance
    from lagcheck.report.site import build_site

    index = build_site(RESULTS, papers)
    write_json(RESULTS / "provenance.json", provenance(TIMINGS))
    return f"wrote {index.as_posix()}"


def _record(paper: str) -> PaperRecord:
    return PaperRecord.load(RESULTS / paper / "claims.json")


STEPS: dict[str, Callable[..., str]] = {
    step.__name__: step for step in (compile_core, solve, check, verify, render, summary, site)
}


def main(argv: Sequence[str]) -> int:
    step, log, *papers = argv

    def logged() -> int:
        try:
            write_whole(Path(log), STEPS[step](*papers) + "\n")
        except LagcheckError as error:
            write_whole(Path(log), f"{error}\n")
            raise
        return 0

    return explained(logged)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
