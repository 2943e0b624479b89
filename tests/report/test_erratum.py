"""The draft erratum: what it says, and that its LaTeX compiles and stays text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import pdflatex

from lagcheck import check_paper, parse_model, simulate
from lagcheck.claims.papers.paper import load_paper
from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.model.importers.xpp import read_ode
from lagcheck.report.erratum import erratum_files
from lagcheck.report.erratum.latex import is_safe, latex_document
from lagcheck.report.erratum.letter import letter

MODEL = "equations: {x: r*x*(1 - x(t - tau)/K)}\nparameters: {r: 1, K: 2, tau: 1}\nhistory: {x: 1}"
CLAIMS = """claims:
  - {id: rest, where: (2), says: It rests at $K$., main: true, check: equilibrium, printed: {x: 2}}
  - id: slip
    where: (3)
    says: The characteristic equation.
    severity: misprint
    check: {kind: formula, at: positive, characteristic: lambda - r*exp(-lambda*tau)}
  - id: delay
    where: Section 4
    says: The critical delay.
    severity: value
    check: {kind: hopf, vary: {tau: [0, 3]}}
    printed: {tau: 2.500}
  - id: always
    where: Theorem 1
    says: It is stable below that delay.
    severity: result
    follows: delay
    theorem: {over: {tau: [0.1, 2.5]}, then: stable}
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hutchinson")
    (folder / "model.yaml").write_text(MODEL)
    (folder / "claims.yaml").write_text(CLAIMS)
    return erratum_files(load_paper(folder), check_paper(folder))


def test_each_fault_comes_once_with_its_correction(files):
    text = files["erratum.md"]
    headings = [line for line in text.splitlines() if line.startswith("##")]
    assert headings == [
        "## Results that we could not confirm as stated",
        r"### 1. Section 4: Hopf bifurcation in $\tau$",
        "#### This also affects Theorem 1: Local asymptotic stability",
        "## Likely misprints",
        "### 2. (3): Characteristic equation",
    ]
    assert r"$\tau$ is printed as 2.500, and we obtain 1.5708." in text
    assert "$$\n-r\n$$\n\nwhere the model gives\n\n$$\nr\n$$" in text
    assert "- (2): Equilibrium (reproduced)." in text
    assert "`always.ode` has the run" in text


def test_the_xppaut_file_is_a_counterexample(files):
    model = parse_model(read_ode(files["always.ode"], "always.ode").as_yaml())
    assert model.parameters["r"] * model.parameters["tau"] > 1.5708
    assert abs(simulate(model, 2000).sample(0.5)["x"][-200:] - 2).max() > 0.01


def test_a_paper_with_no_fault_is_told_so():
    record = PaperRecord("mine", [ClaimRecord("a", "here", "So.", "unchecked")])
    assert "1 claim is unchecked" in letter(record, ())
    assert "nothing to correct in the claims that we could check" in letter(record, ())


@pytest.mark.parametrize(
    "formula",
    [
        *(r"\input{secret}", r"\write18{x}", "^^5cinput", r"\csname x\endcsname", "a % b", "a_1_2"),
        *(
            "{a",
            "a}",
            r"\left( a",
            "a & b",
            r"a \\ b",
            r"\begin{document}\end{document}",
            "é",
            "x^",
        ),
    ],
)
def test_a_formula_that_could_act_or_fail_is_not_passed_on(formula):
    assert not is_safe(formula)
    assert rf"\({formula}\)" not in latex_document(f"${formula}$")


@given(st.text())
def test_any_text_gives_plain_ascii(text):
    assert latex_document(text).isascii()


def test_the_latex_compiles_whatever_the_files_say(files, tmp_path):
    pdflatex(files["erratum.tex"], tmp_path)
    says = r"\input{gone} $\input{gone}$ 100% & #1 a_b ^~ <b> `\end{x} --a` Müller Łoś Ðą 捕食 τ $5"
    claim = ClaimRecord("a_b", says, says, "differs", cause=says, title=says, evidence=says)
    record = PaperRecord("mine", [claim], {"title": says, "authors": says})
    assert "gone" not in pdflatex(latex_document(letter(record, ())), tmp_path).replace("gone$", "")
