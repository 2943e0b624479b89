"""The search, on theorems whose truth is known apart from it."""

import json
import math
import shlex

import pytest
from support import MODEL, checked, write_paper

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.theorems.search.jobs import Searches, store_rounds
from lagcheck.claims.verdicts import check_paper
from lagcheck.cli import main
from lagcheck.errors import InputError

HUTCHINSON = "over: {r: [0.1, 10], K: [0.1, 10], tau: [0.1, 3]}"
MODELS = {
    "harvested": "equations: {x: r*x*(1 - x) - h*x}\nparameters: {r: 1, h: 1}\nhistory: {x: 1}",
    "allee": "equations: {x: r*x*(1 - x)*(x - h)}\nparameters: {r: 1, h: 1}\nhistory: {x: 1}",
    "spring": "equations: {x: r - x(t - h)}\nparameters: {r: 1, h: 1}\nhistory: {x: 1}",
    "explosive": "equations: {x: r*x^2 - h*x}\nparameters: {r: 1, h: 1}\nhistory: {x: 1}",
    "stocked": "equations: {x: -r*x}\nparameters: {r: 1, h: 1}\nhistory: {x: 1}\n"
    "impulses: [{every: h, set: {x: x + 1}}]",
}
RH = "over: {r: [0.1, 3], h: [0.1, 3]}"
CHECKS = """\
import numpy as np

def critical(cases):
    return np.pi / (2 * cases["r"])
"""


@pytest.fixture
def paper(tmp_path):
    def write(*lines, model=MODEL, more=""):
        body = "".join(f"      {line}\n" for line in lines)
        claims = f"claims:\n  - id: c\n    where: here\n    says: this\n    theorem:\n{body}{more}"
        folder = write_paper(tmp_path, claims=claims, checks=CHECKS)
        (folder / "model.yaml").write_text(MODELS.get(model, model))
        return Paper(folder)

    return write


@pytest.fixture
def searched(paper):
    return lambda *lines, **options: check_paper(paper(*lines, **options))["c"]


def roles(claim):
    return [hypothesis["role"] for hypothesis in claim.search["hypotheses"]]


def test_a_true_local_theorem_and_the_part_of_each_hypothesis(searched):
    claim = searched(HUTCHINSON, "if: [r*tau < pi/2, K > 1, r > 0]", "then: stable")
    assert (claim.verdict, claim.problems) == ("supported", [])
    assert claim.search["cases"] - claim.search["at_edge"] == 1000 > claim.search["at_edge"] > 200
    assert roles(claim) == ["needed", "seems unneeded", "never fails alone"]


@pytest.mark.parametrize("seed", range(3))
def test_a_bound_that_is_a_thousandth_too_wide_is_broken_at_the_edge(paper, seed):
    wide = paper(HUTCHINSON, "if: r*tau < 1.001*pi/2", "then: stable")
    claim = check_paper(wide, searches=Searches(seed))["c"]
    found = claim.counterexample["parameters"]
    assert claim.verdict == "refuted"
    assert 1 < found["r"] * found["tau"] / (math.pi / 2) < 1.001
    assert found["K"] == 1


def test_a_range_may_end_at_a_value_from_python(searched):
    over = "over: {r: [0.1, 10], tau: [first, 3*first]}"
    lines = "let: {first: {function: critical}}", over, "at: {x: K}", "then: unstable"
    assert searched(*lines, "tightened: stable").verdict == "supported"


@pytest.mark.parametrize(
    ("model", "hypotheses", "conclusion", "verdict"),
    [
        ("harvested", "h < r", "{tends to: {x: 1 - h/r}}", "supported"),
        ("harvested", "h < r", "{tends to: {x: 1 - 0.99*h/r}}", "refuted"),
        ("harvested", "h > r", "{tends to: {x: 0}}", "supported"),
        ("harvested", "h > 0.97*r", "{tends to: {x: 0}}", "refuted"),
        ("harvested", "h < r", "{permanent: x}", "supported"),
        ("harvested", "h < 1.1*r", "{permanent: x}", "refuted"),
        ("harvested", "2*h > r", "{eventually: x <= 1/2}", "supported"),
        ("harvested", "2*h > r", "{always: x <= 1/2}", "refuted"),
        ("harvested", "2*h > r", "{eventually: x <= 0.45}", "refuted"),
        ("harvested", "h < r", "{holds: equilibria > 0}", "supported"),
        ("allee", "h < 1", "{tends to: {x: 1}}", "refuted"),
        ("allee", "h < 1", "{holds: equilibria < 2}", "refuted"),
        ("allee", "h < 1", "stable", "refuted"),
        ("allee", "x > h", "stable", "supported"),
        ("spring", "h < 1.5", "{tends to: equilibrium}", "supported"),
        ("spring", "h < 1.5", "{always: x > 0}", "refuted"),
        ("explosive", "h > r", "bounded", "refuted"),
        ("stocked", "r*h > 1", "{eventually: x < 1/(1 - exp(-1))}", "supported"),
        ("stocked", "r*h > 1", "{tends to: {x: [1/(exp(r*h) - 1), 1.01]}}", "refuted"),
        ("stocked", "r*h > 1", "{holds: exp(r*h) > 1 + r*h + exp(1) - 2}", "supported"),
    ],
)
def test_each_kind_of_conclusion(searched, model, hypotheses, conclusion, verdict):
    claim = searched(RH, f"if: {hypotheses}", f"then: {conclusion}", model=model)
    assert (claim.verdict, claim.problems) == (verdict, []), claim.evidence
    assert verdict == "supported" or claim.counterexample["confirmed"]


def test_wrights_theorem_holds_and_a_wider_one_has_an_unstable_limit(searched):
    limit = "then: {tends to: {x: K}}", "histories: {x: [0.01*K, 3*K]}"
    assert searched(HUTCHINSON, "if: r*tau < 3/2", *limit).verdict == "supported"
    assert "unstable" in searched(HUTCHINSON, "if: r*tau < 2", *limit).counterexample["seen"]


def test_a_slow_run_is_extended_and_is_no_counterexample(searched):
    over = "over: {r: [1e-9, 1e-2], h: [r/10, 2*r]}"
    claim = searched(over, "if: h < r", "then: {tends to: {x: 1 - h/r}}", model="harvested")
    assert (claim.verdict, claim.search["open"]) == ("supported", 0)


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (["if: [r > h, h > 5]"], "$h > 5$ is never met"),
        (["if: [r > h, h > r]"], "not all together"),
        (["if: abs(r - h) < 1e-3"], "short of the 1,000"),
    ],
)
@pytest.mark.usefixtures("without_the_prover")
def test_a_search_that_shows_nothing_supports_nothing(searched, lines, reason):
    claim = searched(RH, *lines, "then: {holds: r + h > 0}", model="harvested")
    assert claim.verdict == "unchecked"
    assert reason in claim.evidence


def test_rounding_error_is_no_counterexample(searched):
    bernoulli = "then: {holds: (1 + r)^3 - 1 >= 3*r}"
    claim = searched("over: {r: [1e-20, 1]}", bernoulli, model="harvested")
    assert claim.verdict != "refuted"
    assert claim.search["open"] > 0


def test_a_stated_example_is_held_to_the_hypotheses(searched):
    lines = HUTCHINSON, "if: r*tau < 2", "then: stable", "example: true"
    good, bad = (searched(*lines, more=f"    parameters: {{tau: {tau}}}\n") for tau in (1.75, 3))
    assert good.counterexample["parameters"]["tau"] == 1.75
    assert good.search["counterexample"]["parameters"]["tau"] != 1.75
    assert "r*tau < 2 is not met" in bad.problems[0]


@pytest.mark.parametrize("conclusion", ["stable", "{tends to: {x: K}}"])
def test_the_command_shows_the_counterexample(paper, conclusion, tmp_path, monkeypatch, capsys):
    claim = check_paper(paper(HUTCHINSON, "if: r*tau < 2", f"then: {conclusion}"))["c"]
    monkeypatch.chdir(tmp_path)
    command = shlex.split(claim.counterexample["command"])[1:]
    assert main([*command, "--plot", "case.png"]) == 0
    assert "This is a counterexample" in capsys.readouterr().out
    assert (tmp_path / "case.png").read_bytes().startswith(b"\x89PNG")
    main([*command, "--set", "tau=0.1", "--set", "r=1", "--json"])
    shown = json.loads(capsys.readouterr().out)
    assert (shown["conclusion"], shown["counterexample"]) == (True, False)


def test_a_thorough_search_is_the_same_in_chunks(paper, tmp_path):
    toy = paper(RH, "if: r > h", "then: {holds: r^2 > h^2}", model="harvested")
    files = [tmp_path / "a.json", tmp_path / "b.json"]
    for file, rounds in zip(files, (range(1, 30), range(30, 100)), strict=True):
        store_rounds(toy, 7, rounds, file)
    whole, split = (check_paper(toy, searches=Searches(7, "thorough", f))["c"] for f in ((), files))
    assert whole == split
    assert whole.search["cases"] > 100_000


@pytest.mark.parametrize("conclusion", ["bounded", "{always: [x > 0]}"])
def test_a_trough_below_the_tolerance_is_no_violation(paper, conclusion):
    # x falls by hundreds of decades before y is gone, and is positive and bounded throughout.
    model = (
        "equations: {x: r*x(t - h/10)/2 + x*(r/2 - x) - 30*y*x, y: -y/20}\n"
        "parameters: {r: 1, h: 1}\nhistory: {x: 1, y: 1}"
    )
    lines = RH, "histories: {x: [0.1, 1], y: [1, 3]}", f"then: {conclusion}"
    claim = check_paper(paper(*lines, "tightened: {always: [y > x]}", model=model))["c"]
    assert "violation" not in claim.evidence
    assert claim.verdict != "refuted"


def test_a_wrong_equilibrium_fails_its_claim_and_keeps_the_record(paper):
    [problem] = check_paper(paper(HUTCHINSON, "then: stable", "at: {x: 2*K}"))["c"].problems
    assert "claims.yaml:5: the formulas under 'at' are not an equilibrium" in problem


def test_a_function_may_lie_in_a_file_beside_the_checks(paper):
    named = "let: {top: {function: FILE.critical, means: the critical delay}}"
    lines = HUTCHINSON, "if: [tau < top]", "then: stable"
    toy = paper(*lines, named.replace("FILE", "delays"))
    (toy.folder / "delays.py").write_text(CHECKS)
    claim = check_paper(toy)["c"]
    assert claim.verdict == "supported"
    assert claim.theorem["with"] == [r"$\mathrm{top}$ the critical delay"]
    with pytest.raises(InputError, match=r"claims.yaml:9: .*'delay'; did you mean 'delays'"):
        check_paper(paper(*lines, named.replace("FILE", "delay")))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("if: r*tua < 1", "claims.yaml:8: unknown name 'tua'; did you mean 'tau'"),
        ("if: r*tau", "claims.yaml:8: 'r.tau' must be an inequality"),
        ("let: {r: 2}", "claims.yaml:8: the name 'r' is taken"),
        ("histories: {x: [2, 1]}", "claims.yaml:8: the range of 'x' must rise"),
        ("tightened: stabel", "claims.yaml:8: unknown conclusion 'stabel'; did you mean"),
        ("at: {x: x}", "claims.yaml:5: the theorem's names go in a circle: x -> x"),
    ],
)
def test_bad_input(searched, line, message):
    with pytest.raises(InputError, match=message):
        searched(HUTCHINSON, "then: stable", line)


def test_an_equilibrium_that_the_first_few_starts_miss_is_still_found(tmp_path):
    equations = "{x: 4*y - (2 + m)*x, y: x - (1 + m)*y - y^2}"
    model = f"equations: {equations}\nparameters: {{m: 0.3}}\nhistory: {{x: 1, y: 1}}"
    [claim] = checked(tmp_path, model, "theorem: {over: {m: [0.1, 0.55, linear]}, then: stable}")
    assert (claim.verdict, claim.search["without_subject"]) == ("supported", 0)
