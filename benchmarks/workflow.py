"""The cold workflow, against the least that Snakemake and five notebooks can cost."""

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


def run() -> Findings:
    what = "the cold workflow / five empty notebooks"
    return Findings([time_ratio(what, cold_seconds(), empty_seconds(), at_most=10)])


def cold_seconds() -> float:
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy")
        for name in tracked:
            if (ROOT / name).is_file():
                (copy / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, copy / name)
        return python(*SNAKEMAKE, cache=Path(folder, "cache"), folder=copy).seconds


def empty_seconds() -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Snakefile").write_text(EMPTY_SNAKEFILE)
        Path(folder, "empty.py").write_text("# %%\n1 + 1\n")
        return python(*SNAKEMAKE, folder=Path(folder)).seconds
