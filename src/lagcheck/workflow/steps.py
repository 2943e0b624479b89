"""The steps that the Snakefile runs: python -m lagcheck.workflow.steps STEP LOG [ARGUMENT ...].

Paths are relative to the working directory. A step imports only what it runs.
"""

import json
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from lagcheck.claims.papers.project import RESULTS_VARIABLE, folder_of, named_papers, notebook_of
from lagcheck.claims.records.record import PaperRecord, tally_text
from lagcheck.claims.records.summary import summary_markdown
from lagcheck.documents.files import read_text, write_json, write_whole
from lagcheck.errors import LagcheckError
from lagcheck.output import explained, note
from lagcheck.process import available_threads, collect_less, keep_algebra_to_one_thread
from lagcheck.workflow.junit import FAILED, write_junit

RESULTS = Path(os.environ.get(RESULTS_VARIABLE, "results"))
TIMINGS = Path(".snakemake/timings")
FAILURES_VARIABLE = "LAGCHECK_FAILURES"
"""A file for the errors of all jobs, which `lagcheck reproduce` then prints last."""


def compile_core() -> str:
    """Fill the cache with the solver's compiled kernel."""
    from lagcheck.solve.codegen.loading import load_kernel

    load_kernel()
    return "the solver's core is compiled"


def solve(paper: str) -> str:
    """Solve and store the paper's runs. A run that fails is recorded, and stops nothing."""
    from lagcheck.claims.papers.paper import Paper
    from lagcheck.claims.papers.stored_runs import store_runs

    loaded = Paper(folder_of(paper))
    failures = store_runs(loaded, RESULTS / paper / "runs")
    return "\n".join(f"{name}: {failures.get(name, 'solved')}" for name in loaded.runs)


def sweep_chunk(target: str, paper: str, name: str, chunk: str, chunks: str) -> str:
    """Solve one of the `chunks` parts of a sweep, and save it as `target`."""
    from lagcheck.claims.papers.paper import Paper
    from lagcheck.claims.papers.stored_sweeps import solve_sweep

    result = solve_sweep(Paper(folder_of(paper)), name, int(chunk), int(chunks))
    result.save(target)
    return f"{len(result.points)} points, of which {len(result.failures)} failed"


def gather(target: str, *chunks: str) -> str:
    """Join the files of a sweep's parts into `target`."""
    from lagcheck.solve import Sweep

    Sweep.join([Sweep.load(chunk) for chunk in chunks]).save(target)
    return "gathered"


def search(target: str, paper: str, seed: str, first: str, last: str) -> str:
    """Run some rounds of the searches for the paper's theorems, and save them as `target`."""
    from lagcheck.claims.papers.paper import Paper
    from lagcheck.claims.theorems.search.jobs import store_rounds

    store_rounds(Paper(folder_of(paper)), int(seed), range(int(first), int(last) + 1), Path(target))
    return f"searched rounds {first} to {last}"


def check(paper: str, seed: str = "0", effort: str = "default", *rounds: str) -> str:
    """Write the paper's claims.json. `rounds` are the files that `search` has saved."""
    from lagcheck.claims.papers.paper import Paper
    from lagcheck.claims.theorems.search.jobs import Searches
    from lagcheck.claims.verdicts import check_paper

    searches = Searches(int(seed), effort, [Path(file) for file in rounds])
    record = check_paper(
        Paper(folder_of(paper)),
        RESULTS / paper / "runs",
        searches,
        processes=available_threads(),
        keep=True,
    )
    record.save(RESULTS / paper / "claims.json")
    return "\n".join(f"{claim.id}: {claim.verdict}" for claim in record.claims)


def verify(paper: str) -> str:
    """Fail if a verdict or a recorded value is not the expected one."""
    record = _record(paper)
    if record.problems:
        raise LagcheckError("\nlagcheck: ".join(record.problems))
    return f"as expected: {tally_text(record)}"


def render(paper: str) -> str:
    """Run the paper's notebook, or the default one, and write its page and figures."""
    from lagcheck.claims.papers.paper import Paper
    from lagcheck.report.notebooks.rendering import render_notebook

    folder = folder_of(paper)
    notebook = notebook_of(folder)
    render_notebook(notebook if notebook.exists() else None, Paper(folder), RESULTS / paper)
    return "rendered"


def junit(*papers: str) -> str:
    """List the papers' claims as tests, in junit.xml."""
    write_junit(RESULTS, papers)
    return f"listed the claims of {', '.join(papers)}"


def summary(*papers: str) -> str:
    """Write SUMMARY.md, in which papers not built now keep their part, and junit.xml."""
    path = RESULTS / "SUMMARY.md"
    before = read_text(path) if path.exists() else ""
    write_whole(
        path, summary_markdown([_record(paper) for paper in papers], before, named_papers())
    )
    return junit(*papers)


def site(*papers: str) -> str:
    """Assemble the site from the rendered reports, and write provenance.json."""
    from lagcheck.report.site.pages import build_site
    from lagcheck.report.site.provenance import provenance

    index = build_site(RESULTS, papers, named_papers())
    write_json(RESULTS / "provenance.json", provenance(TIMINGS))
    return f"wrote {index.as_posix()}"


def _record(paper: str) -> PaperRecord:
    return PaperRecord.load(RESULTS / paper / "claims.json")


STEPS: dict[str, Callable[..., str]] = {
    step.__name__: step
    for step in (
        *(compile_core, solve, sweep_chunk, gather, search),
        *(check, verify, render, summary, site),
    )
}


def pass_on(error: LagcheckError) -> bool:
    """Whether `lagcheck reproduce` has taken the error, to print it when all jobs have ended."""
    if path := os.environ.get(FAILURES_VARIABLE):
        with suppress(OSError), open(path, "a") as file:  # a cluster's node may not see it
            return bool(file.write(json.dumps([str(error), error.exit_status]) + "\n"))
    return False


def main(argv: Sequence[str]) -> int:
    """Run one step, put what it returns or its error into its log, and return the exit status."""
    step, log, *arguments = argv

    def logged() -> int:
        try:
            write_whole(Path(log), STEPS[step](*arguments) + "\n")
        except LagcheckError as error:
            write_whole(Path(log), f"{FAILED}{error}\n")
            if pass_on(error):
                return error.exit_status
            raise
        if FAILURES_VARIABLE in os.environ:  # where Snakemake itself is told to be quiet
            note(f"done: {Path(log).with_suffix('').as_posix().replace('logs/', '')}")
        return 0

    return explained(logged)


if __name__ == "__main__":
    # Snakemake tells the job its threads by this variable.
    os.environ["LAGCHECK_THREADS"] = os.environ.get("OMP_NUM_THREADS", "1")
    if sys.argv[1] == "check":
        keep_algebra_to_one_thread()
    collect_less()
    sys.exit(main(sys.argv[1:]))
