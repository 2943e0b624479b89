"""The workflow, cold and after an edit, against the least that five notebooks can cost."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks import ROOT
from benchmarks.processes import python
from benchmarks.tables import Findings, time_ratio

SNAKEMAKE = ("-m", "snakemake", "--cores", 4)
EMPTY_SNAKEFILE = """\
import sys

rule all:
    input: expand("{number}.html", number=range(5))

rule render:
    input: "empty.py"
    output: "{number}.html"
    params: python=sys.executable
    shell: "{params.python:q} -m benchmarks.render_notebook {input} {output}"
"""
EDITED = "papers/zhang2012/claims.yaml", "hopf, vary: {tau: [0, 3]}", "hopf, vary: {tau: [0, 4]}"
"""The edit: the range in which the critical delay is looked for."""


def run() -> Findings:
    cold, edited = cold_and_edited_seconds()
    empty = empty_seconds()
    return Findings(
        [
            time_ratio("the cold workflow / five empty notebooks", cold, empty, at_most=8),
            time_ratio(
                "the workflow after editing one claim / the same", edited, empty, at_most=1.5
            ),
        ]
    )


def cold_and_edited_seconds() -> tuple[float, float]:
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")
    with tempfile.TemporaryDirectory() as folder:
        copy, cache = Path(folder, "copy"), Path(folder, "cache")
        for name in tracked:
            if (ROOT / name).is_file():
                (copy / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, copy / name)
        cold = python(*SNAKEMAKE, cache=cache, folder=copy).seconds
        name, old, new = EDITED
        text = (copy / name).read_text(encoding="utf-8")
        if old not in text:
            raise RuntimeError(f"{name} no longer has '{old}'")
        (copy / name).write_text(text.replace(old, new, 1), encoding="utf-8")
        return cold, python(*SNAKEMAKE, cache=cache, folder=copy).seconds


def empty_seconds() -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Snakefile").write_text(EMPTY_SNAKEFILE)
        Path(folder, "empty.py").write_text("# %%\n1 + 1\n")
        return python(*SNAKEMAKE, folder=Path(folder)).seconds
