"""A bifurcation of a cycle that the claim's own run does not lead to."""

import math

import pytest

from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import load_paper
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.verdicts import judge

MODEL = """
equations: {x: x*(1 - x/10 - y), y: y*(0.3*x - 0.2)}
parameters: {q: 0.05}
history: {x: 0.7, y: 0.9}
impulses: [{when: x > 1.5, set: {x: x/2, y: (1 - q)*y}}]
"""
# From x = 0.75 to 1.5 a rare predator grows by this factor, which the spraying must undo.
GROWTH = (9.25 / 8.5) ** 3 * (2 * 9.25 / 8.5) ** -0.2


@pytest.mark.parametrize(("error", "verdict"), [(0, "reproduced"), (0.002, "differs")])
def test_the_semi_trivial_cycle_is_invaded_though_the_run_comes_to_rest(error, verdict, tmp_path):
    (tmp_path / "model.yaml").write_text(MODEL)
    (tmp_path / "claims.yaml").write_text(f"""
claims:
  - id: invasion
    where: Theorem 1
    says: A transcritical bifurcation.
    check: {{kind: bifurcation, type: transcritical, vary: {{q: [0.04, 0.1]}}}}
    printed: {{q: {1 - 1 / GROWTH + error:.4f}}}
""")
    paper = load_paper(tmp_path)
    [(claim, _)] = load_claims(paper)
    record = judge(claim, paper, Runs(paper, None), None, None)
    assert record.verdict == verdict
    assert math.isclose(record.computed["q"], 1 - 1 / GROWTH, rel_tol=1e-6)
