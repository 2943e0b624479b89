"""What made the results. Only the jobs' times and memory differ between two runs."""

import csv
import platform
import subprocess
from importlib import metadata
from pathlib import Path
from typing import Any

_PACKAGES = (
    "lagcheck",
    "jupytext",
    "matplotlib",
    "nbconvert",
    "numba",
    "numpy",
    "scipy",
    "snakemake",
    "sympy",
)


def provenance(timings: Path) -> dict[str, Any]:
    """`timings` is the folder of Snakemake's benchmark files."""
    jobs = {path.stem: _job(path) for path in sorted(timings.glob("*.tsv"))}
    return versions() | {"platform": platform.platform(), "jobs": jobs}


def versions() -> dict[str, Any]:
    status = _git("status", "--porcelain", "--", ".", ":!results", ":!.snakemake")
    return {
        "commit": _git("rev-parse", "HEAD"),
        "uncommitted_changes": None if status is None else bool(status),
        "python": platform.python_version(),
        "packages": {name: metadata.version(name) for name in _PACKAGES},
    }


def _git(*arguments: str) -> str | None:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.strip()


def _job(path: Path) -> dict[str, float | None]:
    row = next(csv.DictReader(path.read_text().splitlines(), delimiter="\t"), {})
    cells = {"seconds": row.get("s", ""), "peak_megabytes": row.get("max_rss", "")}
    return {key: float(cell) if cell[:1].isdigit() else None for key, cell in cells.items()}
