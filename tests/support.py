import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lagcheck.claims.records.record import PaperRecord
from lagcheck.claims.verdicts import check_paper
from lagcheck.model import load_model, parse_model

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def case(name, **parameters):
    return load_model(CASES / f"{name}.yaml").with_parameters(parameters)


def shipped_record(paper):
    """From the workflow, which checks the paper again only if something has changed."""
    target = f"results/{paper}/claims.json"
    command = [sys.executable, "-m", "snakemake", target, "--cores", "1"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return PaperRecord.load(ROOT / target)


def scalar(equation, history="1", more="", **parameters):
    """A model of one state, x."""
    text = f"equations:\n  x: {equation}\nhistory:\n  x: {history}\nparameters: {parameters}\n"
    return parse_model(text + more)


def system(equations, history=None, **parameters):
    history = history or dict.fromkeys(equations, 1)
    return parse_model(f"equations: {equations}\nhistory: {history}\nparameters: {parameters}\n")


MODEL = """\
equations:
  x: r*x*(1 - x(t - tau)/K)
parameters: {r: 1, K: 2, tau: 1}
history: {x: 0.5}
"""

PAPER = """\
title: A delayed <script>alert(1)</script> & {{ 7*7 }} equation
sets:
  slow: {tau: 2}
runs:
  settling: {until: 200}
  cycling: {set: slow, until: 200}
"""

CLAIMS = """\
claims:
  - id: capacity
    where: Section 1
    says: The population settles at $K$ <script>alert(2)</script>.
    check: {kind: limit, run: settling}
    printed: {x: 2.000}
    expect: reproduced
  - id: critical-delay
    where: Section 2
    says: Stability ends at $\\tau_0$.
    check: {kind: hopf, vary: {tau: [0, 2]}}
    printed: {tau: 1.6708}
    expect: differs
    recorded: {tau: 1.5707963}
"""

NOTEBOOK = """\
# %% [markdown]
# # Hutchinson's equation
#
# The delay $\\tau_0$ is {{ computed critical-delay tau .3f }}.

# %%
from lagcheck.report import figures
from lagcheck.report.notebooks.article import Report

report = Report("ID")
report.show_model()
report.show_overview()
report.show_claims("capacity", "critical-delay")
figure, axes = figures.panels()
figures.time_course(axes, report.runs["settling"])
report.show_figure(figure, "settling", "It ends at {{ printed capacity x }}.")
"""


def write_paper(root, name="toy", claims=CLAIMS, **more):
    """Hutchinson's equation as a paper under root/papers, with a notebook."""
    folder = root / "papers" / name
    folder.mkdir(parents=True, exist_ok=True)
    files = {"model.yaml": MODEL, "paper.yaml": PAPER, "claims.yaml": claims}
    for file, text in (files | {f"{key}.py": text for key, text in more.items()}).items():
        (folder / file).write_text(text)
    (root / "notebooks").mkdir(exist_ok=True)
    (root / "notebooks" / f"{name}.py").write_text(NOTEBOOK.replace("ID", name))
    return folder


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def write_bare_paper(folder, model, *claims):
    """A model and its claims alone. Each claim is the inside of a {...}."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = (f"- {{id: c{k}, where: here, says: this, {text}}}\n" for k, text in enumerate(claims))
    (folder / "claims.yaml").write_text(f"claims:\n{''.join(lines)}")
    (folder / "model.yaml").write_text(model)
    return folder


def checked(folder, model, *claims):
    return check_paper(write_bare_paper(folder, model, *claims)).claims


def files_under(folder, parents="*"):
    """Each file's bytes by its relative name, of those whose own folder matches `parents`."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.parent.match(parents))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def pdflatex(document, folder):
    if not shutil.which("pdflatex"):
        stop = pytest.fail if os.environ.get("LAGCHECK_NEEDS_LATEX") else pytest.skip
        stop("the erratum was not compiled: pdflatex is not on the PATH")
    (folder / "erratum.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    done = subprocess.run([*command, "erratum.tex"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout
