"""The commands `check` and `branch`: on two threads, on many claims, and against the release."""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

from benchmarks import ROOT
from benchmarks.processes import in_new_process, python
from benchmarks.scaling import peak_megabytes
from benchmarks.tables import Findings, Row, figure, time_ratio
from lagcheck import check_paper

PAPER = "zhang2012"
RELEASE = "30b54e0"
CLAIMS = (300, 30)
MODEL = """\
equations:
  x: r*x*(1 - x/K) - a*x*y
  y: c*x(t - tau)*y(t - tau) - d*y
parameters: {r: 1.25, K: 4.5, a: 0.75, c: 0.55, d: 0.85, tau: 0.15}
history: {x: 1, y: 1}
"""


def run() -> Findings:
    return Findings([_two_threads(), *_many_claims(), _branch()])


def _two_threads() -> Row:
    command = ("-m", "lagcheck", "check", PAPER, "--fresh", "--json")
    python(*command)  # compiles, which neither time should hold
    one, two = (python(*command, LAGCHECK_THREADS=threads) for threads in (1, 2))
    what = f"`lagcheck check {PAPER}`: one thread / two"
    row = time_ratio(what, one.seconds, two.seconds, at_least=1.7)
    is_same = one.stdout == two.stdout
    measured = f"{row.measured}, {'the same' if is_same else 'another'} record"
    return Row(what, measured, f"{row.target}, the same", row.met and is_same, row.behind)


def write_paper(folder: Path, count: int) -> Path:
    """Claims about one equilibrium. Every tenth prints wrong numbers, for no reason to be found."""
    x = 0.85 / 0.55
    y = 1.25 * (1 - x / 4.5) / 0.75
    lines = ["claims:"]
    for k in range(1, count + 1):
        error = 1 + (0.03 + k / 7919) if k % 10 == 0 else 1
        printed = f"x: {x * error:.5f}, total: {(x + k * y) / error:.5f}"
        lines.append(
            f"  - {{id: claim-{k}, where: here, says: so, check: equilibrium, "
            f"values: {{total: x + {k}*y}}, printed: {{{printed}}}}}"
        )
    folder.mkdir()
    (folder / "model.yaml").write_text(MODEL)
    (folder / "claims.yaml").write_text("\n".join(lines) + "\n")
    return folder


def _many_claims() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        papers = [write_paper(Path(folder, f"paper{count}"), count) for count in CLAIMS]
        command = ("-m", "lagcheck", "check", "--fresh")
        times = [python(*command, paper, LAGCHECK_THREADS=1).seconds for paper in papers]
        large, small = (in_new_process(_peak_of_checking, str(paper)) for paper in papers)
    label = "ten times the claims, a tenth of them differing, {} / {}".format(*CLAIMS)
    behind = f"{large:.1f} MB / {small:.1f} MB"
    return [
        time_ratio(f"{label}: time", *times, at_most=11),
        Row(f"{label}: peak memory", figure(large / small), "≤ 1.5", large / small <= 1.5, behind),
    ]


def _peak_of_checking(paper: str) -> float:
    check_paper(paper)
    return peak_megabytes()


def _branch() -> Row:
    """Each version runs once to compile. Then they take turns, and the least time counts."""
    command = ("-m", "lagcheck", "branch", PAPER, "--vary", "tau=0:2", "--json")
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        old = Path(folder)
        rounds = [
            (python(*command, folder=old, PYTHONPATH=old / "src").seconds, python(*command).seconds)
            for _ in range(4)
        ]
    before, now = map(min, zip(*rounds[1:], strict=True))
    what = f"`lagcheck branch {PAPER} --vary tau=0:2`: commit {RELEASE} / this one"
    return time_ratio(what, before, now, at_least=2)
