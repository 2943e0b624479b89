"""Solving a paper's runs, and storing them as CSV."""

import json
from dataclasses import replace
from pathlib import Path

from lagcheck.claims.papers.paper import Paper
from lagcheck.documents.files import read_text, write_json
from lagcheck.errors import NumericalError
from lagcheck.solve import Trajectory, simulate

_RTOL = 1e-10
_FAILURES = "failures.json"


class Runs:
    """A paper's runs by name: read from `folder` if they were stored there, else solved."""

    def __init__(self, paper: Paper, folder: Path | None = None) -> None:
        self.paper, self.folder = paper, folder
        self.failures: dict[str, str] = json.loads(read_text(folder / _FAILURES)) if folder else {}

    def __getitem__(self, name: str) -> Trajectory:
        run = self.paper.run(name)
        if name in self.failures:
            raise NumericalError(self.failures[name])
        if self.folder:
            stored = Trajectory.load(self.folder / f"{name}.csv")
            return replace(stored, is_discrete=run.model.is_map)
        with run.entry.blamed():
            solution = simulate(run.model, run.until, rtol=_RTOL)
            return solution.sample(run.step, both_sides=True)


def store_runs(paper: Paper, folder: Path) -> dict[str, str]:
    """Solve every run into `folder`, and return the reasons of those that failed.

    A failure is stored, not raised, so that the check can go on and name the claims it affects.
    """
    runs, failures = Runs(paper), {}
    for name in paper.runs:
        try:
            runs[name].save(folder / f"{name}.csv")
        except NumericalError as error:
            failures[name] = str(error)
    write_json(folder / _FAILURES, failures)
    return failures
