"""lagcheck reproduce"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path

from platformdirs import user_cache_path

from lagcheck.claims.papers.project import (
    PROJECT_VARIABLE,
    RESULTS_VARIABLE,
    SHIPPED,
    is_paper,
    named_papers,
)
from lagcheck.cli.overwriting import claim_results_folder
from lagcheck.errors import InputError, LagcheckError
from lagcheck.output import note, print_json
from lagcheck.process import available_threads
from lagcheck.workflow.steps import FAILURES_VARIABLE
from lagcheck.workflow.stopping import run_stoppably


def reproduce(
    out: str | Path = "results", snakemake: Sequence[str] = (), force: bool = False
) -> Path:
    """Check the papers in the current folder, or else those that ship, and build their site.

    Only what is out of date is built again. Progress goes to standard error. SIGTERM and Ctrl-C
    stop all the jobs, and the same call later resumes.

    Args:
        out: The folder for the results.
        snakemake: Further arguments for Snakemake, such as `["--config", "papers=smith2020"]`.
        force: Whether to replace files in `out` that lagcheck did not write.

    Returns:
        The path of the site's front page. After a dry run it need not exist.

    Raises:
        InputError: `out` holds other work, which would be overwritten; or a paper's id stands
            where Snakemake expects a file.
        LagcheckError: The workflow failed, as when a file has a mistake or a verdict is not the
            expected one. The message lists each failure, and `exit_status` is the command's.
    """
    out, here = Path(out), Path.cwd()
    _refuse_papers(snakemake)
    is_dry = bool({"-n", "--dry-run", "--dryrun"} & set(snakemake))
    if is_dry and not out.exists():
        with tempfile.TemporaryDirectory(prefix="lagcheck-") as nowhere:
            reproduce(nowhere, snakemake)
        return out / "site" / "index.html"
    if not is_dry:
        claim_results_folder(out, force)
    # In a project's own `results`, this and a plain `snakemake` share their state.
    workdir, results = (here, "results") if out == Path("results") else (out.absolute(), ".")
    python = [sys.executable, "-P", "-m", "snakemake"]
    command = ["--snakefile", str(SHIPPED / "Snakefile"), "--directory", str(workdir)]
    command += ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    command += ["--cores", str(available_threads()), *snakemake]
    with tempfile.TemporaryDirectory(prefix="lagcheck-") as scratch:
        failures = Path(scratch) / "failures"
        failures.touch()
        settings = {PROJECT_VARIABLE: str(here), RESULTS_VARIABLE: results}
        settings[FAILURES_VARIABLE] = str(failures)
        if not _is_writable(user_cache_path()):
            settings["XDG_CACHE_HOME"] = scratch
        quiet = [] if is_dry else ["--quiet", "all"]
        status = run_stoppably([*python, *quiet, *command], os.environ | settings)
        explained = dict(json.loads(line) for line in failures.read_text().splitlines())
        cause = "\nlagcheck: ".join(explained)
        if status and not cause:
            cause = _cause_of([*python, "--dry-run", *command], os.environ | settings, out)
    if status:
        error = LagcheckError(cause)
        error.exit_status = max(explained.values(), default=status if 0 < status < 3 else 1)
        raise error
    return out / "site" / "index.html"


def _refuse_papers(snakemake: Sequence[str]) -> None:
    """Snakemake would take a paper's id, given before any option, for a file to make."""
    stray = takewhile(lambda argument: not argument.startswith("-"), snakemake)
    papers = [Path(name).name for name in stray if name in named_papers() or is_paper(Path(name))]
    if papers:
        raise InputError(
            "`reproduce` takes no paper by itself; to build only some, run "
            f"`lagcheck reproduce -- --config papers={','.join(papers)}`"
        )


def _cause_of(dry_run: Sequence[str], environment: Mapping[str, str], out: Path) -> str:
    """Why Snakemake failed, when no job of ours said why. It ran quietly, so it is asked again."""
    plan = subprocess.run(dry_run, env=environment, capture_output=True, text=True, check=False)
    if not plan.returncode:
        return (
            "a job ended without giving a reason, perhaps for want of memory; the logs are in "
            f"{out / 'logs'}, and `lagcheck reproduce -- --quiet host` shows Snakemake's own"
        )
    lines = (plan.stdout + plan.stderr).strip().splitlines()
    starts = [k for k, line in enumerate(lines) if re.search(r"Exception|Error|error:", line)]
    reason = "\n".join(lines[starts[-1] :] if starts else lines)
    return f"Snakemake, which gets the arguments of `reproduce`, could not start:\n{reason}"


def _is_writable(folder: Path) -> bool:
    return os.access(next(f for f in (folder, *folder.parents) if os.path.exists(f)), os.W_OK)


def run(arguments: argparse.Namespace) -> int:
    index = reproduce(arguments.out, arguments.snakemake, arguments.force).absolute()
    if arguments.json:
        print_json({"site": str(index) if index.exists() else None})
    elif index.exists():
        print(f"Open {index}")
    else:
        note("no site was built")
    return 0
