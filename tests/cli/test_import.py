"""The command `import`, and formulas in LaTeX in a claims file."""

import json
import math
from pathlib import Path

import pytest

from lagcheck import load_model, parse_model, simulate
from lagcheck.claims.papers.latex_formulas import without_latex
from lagcheck.cli import main
from lagcheck.documents.entries import parse_document


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.tex").write_text(r"\[ \dot{x} = -kx(t - \tau) \]")


def test_gaps_are_listed_and_stop_the_file_from_loading(capsys):
    assert main(["import", "a.tex"]) == 0
    said = capsys.readouterr().out
    assert "dx/dt = -k*x(t - tau)" in said
    assert "Parameters that need a value: k, tau\nStates that need a history: x" in said
    assert main(["simulate", "model.yaml", "--until", "1"]) == 2
    assert "under 'parameters', k, tau; under 'history', x" in capsys.readouterr().err


def test_with_all_its_values_it_runs(capsys):
    values = ["--set", "k=1/2", "--set", "τ=1", "--history", "x=2"]
    assert main(["import", "a.tex", "--json", *values]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["missing"] == {"definitions": [], "parameters": [], "history": []}
    assert simulate(load_model("model.yaml"), until=1)(1)[0] == pytest.approx(1)


def test_impulses_with_a_phase_fire_at_their_times():
    Path("a.tex").write_text(r"\[ x' = x \\ \Delta x = -x/2, t = (n + 0.25)T, x(0) = 1, T = 2 \]")
    assert main(["import", "a.tex"]) == 0
    run = simulate(load_model("model.yaml"), until=3)
    for time, halvings in ((0.49, 0), (0.51, 1), (2.49, 1), (2.51, 2)):
        assert run(time)[0] == pytest.approx(math.exp(time) / 2**halvings, rel=1e-6)


def test_nothing_is_replaced_unasked():
    Path("model.yaml").write_text("mine")
    assert main(["import", "a.tex"]) == 2
    assert main(["import", "a.tex", "--force", "--set", "k=oops"]) == 2
    assert main(["import", "a.tex", "--force", "--out", "a.tex"]) == 2
    assert Path("model.yaml").read_text() == "mine"
    assert main(["import", "a.tex", "--force"]) == 0
    assert "equations" in Path("model.yaml").read_text()


def check(*parts):
    Path("model.yaml").write_text(
        "{equations: {x_1: r*x_1*(1 - x_1/K) - E*x_1}, parameters: {r: 1, K: 2, E: 0.4},"
        " history: {x_1: 1}}"
    )
    claims = (
        f"- id: c{k}\n  where: here\n  says: It is $\\oops$.\n  {part}\n"
        for k, part in enumerate(parts)
    )
    Path("claims.yaml").write_text("claims:\n" + "".join(claims))
    return main(["check", "."])


def test_claims_in_latex_are_judged(capsys):
    formula = r"check: {kind: formula, at: positive, left: $x_1^*$, right: $\frac{K(r - E)}{r}$}"
    numbers = (
        "check: equilibrium\n  values: {Y: $Ex_1$}\n"
        r"  holds: [$Y < \frac{rK}{4}$]" + "\n" + r"  printed: {Y: $4.80\times 10^{-1}$}"
    )
    check(formula, formula.replace("r - E", "r + E"), numbers)
    rows = [line.split()[:2] for line in capsys.readouterr().out.splitlines()]
    assert rows[2:5] == [["c0", "reproduced"], ["c1", "differs"], ["c2", "reproduced"]]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("$r/2K$", "two readings, r/(2*K) and (r/2)*K"),
        (r'"$\frac{r}{K}$"', "single quotes"),
        (r"$\max(r, K)$ > 1", "one pair of $"),
    ],
)
def test_mistakes_in_latex_have_their_line(written, cause, capsys):
    assert check(f"check: equilibrium\n  holds:\n  - {written}") == 2
    said = capsys.readouterr().err
    assert "claims.yaml:7: " in said
    assert cause in said


@pytest.mark.parametrize("prose", ["$x_1$", "$5 or $6", r"C:\\runs", r"$\oops$ and $r/2K$"])
def test_prose_stays_as_written_under_any_key(prose):
    entry = parse_document(f"any key: '{prose}'", "claims.yaml")
    model = parse_model("{equations: {x_1: -x_1}, history: {x_1: 1}}")
    assert without_latex(entry, lambda: model).mapping()["any key"].text() == prose


def test_what_a_name_means_is_prose(capsys):
    named = "{gap: {value: $r - E$, with: {K: 1}, means: the growth of $x_1$ when rare}}"
    check(
        f"theorem: {{over: {{E: [0.1, 2]}}, let: {named}, if: [gap > 0], then: {{holds: $r > E$}}}}"
    )
    assert capsys.readouterr().out.splitlines()[2].split()[:2] == ["c0", "supported"]
