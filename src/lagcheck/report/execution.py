"""Running a notebook in a process of its own."""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from nbformat import NotebookNode, from_dict

from lagcheck.errors import LagcheckError
from lagcheck.report import shell


class NotebookFailed(LagcheckError):
    """A cell raised an exception, or the kernel died."""


def execute(notebook: NotebookNode, source: Path, text: str) -> None:
    """Fill in the notebook's outputs. `source` and its `text` serve to locate a failure."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    with tempfile.TemporaryDirectory(prefix="lagcheck-") as name:
        folder = Path(name)
        (folder / shell.CELLS).write_text(json.dumps([cell.source for cell in cells]))
        if _run_apart(folder) != 0 or not (folder / shell.RESULTS).exists():
            raise NotebookFailed(f"{source}: the kernel died, perhaps for want of memory")
        results = json.loads((folder / shell.RESULTS).read_bytes())
    if failure := results["failure"]:
        line = line_of(cells[len(results["outputs"]) - 1].source, text) + failure["line"] - 1
        raise NotebookFailed(f"{source}:{line}: {failure['message']}")
    for count, (cell, outputs) in enumerate(zip(cells, results["outputs"], strict=True), 1):
        cell.execution_count, cell.outputs = count, from_dict(outputs)


def line_of(fragment: str, text: str) -> int:
    return text.count("\n", 0, max(0, text.find(fragment))) + 1


def _run_apart(folder: Path) -> int | None:
    """Run the cells with PYTHONHASHSEED=0, so that sets keep one order. Gives the exit status."""
    # A fork keeps our imports, but also our seed, and is safe only on Linux with no other thread.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    if can_fork and not sys.flags.hash_randomization:
        child = multiprocessing.get_context("fork").Process(target=shell.run_cells, args=[folder])
        child.start()
        child.join()
        return child.exitcode
    command = [sys.executable, "-m", shell.__name__, str(folder)]
    environment = os.environ | {"PYTHONHASHSEED": "0"}
    return subprocess.run(command, env=environment, stdin=subprocess.DEVNULL).returncode
