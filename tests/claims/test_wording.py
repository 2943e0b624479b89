"""A negative verdict's words say which part fails, and cannot be read as their opposite."""

import pytest
from support import write_bare_paper

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.verdicts import check_paper
from lagcheck.report.markup import inline

MODEL = "equations: {x1: r*x1*(1 - x1(t - tau))}\nparameters: {r: 1, tau: 1}\nhistory: {x1: 0.5}"
EXAMPLE = "theorem: {example: true, over: {r: [0.9, 1.1], tau: [0.9, 1]}, then: %s}"


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("check: {kind: stability, stable: false}", "so it is stable. This goes against the claim"),
        ("check: {kind: extinction, dies: [x1]}", "the claim would have $x_{1}$ die out."),
        ("check: {kind: limit, to: {x1: r + 1}}", "the claim would have $x_{1}$ tend to 2."),
        ("check: cycle", "does not cycle: it settles at the equilibrium $x_{1}$ = 1."),
        (
            "check: {kind: hopf, vary: {tau: [1, 2]}, direction: subcritical}",
            "is supercritical, and not subcritical as claimed.",
        ),
        (
            "check: {kind: inequality, holds: [r > 0, r <= 2e-9]}",
            r"that would need $1 \le 2 \times 10^{-9}$. It is true that $r > 0$ ($1 > 0$).",
        ),
        (EXAMPLE % "unstable", "so the equilibrium is stable."),
        (EXAMPLE % "{tends to: {x1: 0}}", "The claimed limit is unstable"),
    ],
)
def test_a_refutation_says_what_fails(tmp_path, claim, words):
    [record] = check_paper(Paper(write_bare_paper(tmp_path / "p", MODEL, claim))).claims
    said = f"{record.evidence} {record.counterexample.get('seen', '')}"
    assert record.verdict == "refuted"
    assert words in said
    assert "<code>" not in inline(said)


def test_a_claim_that_holds_is_not_said_to_fail(tmp_path):
    claim = "check: {kind: stability, stable: true}, holds: [x1 > 0]"
    [record] = check_paper(Paper(write_bare_paper(tmp_path / "p", MODEL, claim))).claims
    assert record.evidence.endswith("so it is stable. It is true that $x_{1} > 0$ ($1 > 0$).")
