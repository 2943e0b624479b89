"""The quick part of the benchmark of verdicts, and checks of the benchmark itself."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT

from benchmarks.verdicts import Result, findings, judged, table, write_paper
from benchmarks.verdicts.twins import false_twin, statements
from lagcheck.analysis import evaluate
from lagcheck.analysis.steady.equations import at_rest
from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import load_paper
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.statement import read_theorem
from lagcheck.model.language.nodes import symbol

CLAIMS = {each.id: each for each in statements()}
QUICK = (
    "hayes-units",
    "hayes-lower",
    "ricker-map-raise-units",
    "levin-may",
    "uniform-kernel-raise-units",
    "below-threshold",
    "instant-feedback-drop",
    "budworm-raise",
    "biomass",
    "biomass-lower-units",
    "closed-sirs-lose",
    "gompertz-harvest-raise",
    "mutualism-drop",
    "seasons-drop",
    "leslie-gower-drop",
    "budworm-drop",
    "enrichment-count-raise-units",
    "culling-raise-units",
    "spraying-lower-units",
    "economic-threshold-raise-units",
    "delay-can-destabilise-units",
)


@pytest.mark.parametrize("name", QUICK)
def test_the_verdict_is_right(name, tmp_path):
    result = judged(CLAIMS[name], tmp_path)
    assert result.grade == "right", result.evidence


def theorem_of(statement, folder):
    paper = load_paper(write_paper(statement, folder))
    [(claim, _)] = load_claims(paper)
    return read_theorem(claim.theorem, claim.model, paper)


@pytest.mark.parametrize("name", [k for k, s in CLAIMS.items() if s.factors and s.is_true])
def test_other_units_state_the_same_theorem(name, tmp_path):
    factors = CLAIMS[name].factors
    first, other = (theorem_of(CLAIMS[k], tmp_path) for k in (name.removesuffix("-units"), name))
    unit = np.random.default_rng(0).random((50, len(first.space.axes)))
    ours, theirs = Cases(first.space, unit), Cases(other.space, unit)
    for key in first.space.model.parameters:  # a range that is not given has ends of three digits
        assert theirs[key] == pytest.approx(ours[key] * factors.get(key, 1), rel=0.01, abs=0)

    model, numbers = first.space.model, {**first.space.model.parameters, "t": 0.3}
    scaled = {key: value * factors.get(key, 1) for key, value in numbers.items()}
    for state, equation in zip(model.states, model.equations, strict=True):
        before = rate(equation, numbers, dict.fromkeys(model.states, 1.3))
        after = rate(equation, scaled, {key: 1.3 * factors[key] for key in model.states})
        assert after == pytest.approx(before * factors[state] / factors["t"], rel=1e-9, abs=0)


def rate(equation, numbers, states):
    return evaluate(at_rest(equation, [symbol(key) for key in states]), {**numbers, **states})


@pytest.mark.parametrize(
    ("name", "key", "made"),
    [
        ("instant-feedback-raise", "if", ["b < 1.02*(a)", "a + b > 0"]),
        ("instant-feedback-drop", "if", ["b < a"]),
        ("allee-lower", "histories if", ["x > 0.98*(A)"]),
        ("stage-structure-lose", "let", {"adults": "alpha*1/beta"}),
    ],
)
def test_a_rule_changes_one_thing(name, key, made):
    assert CLAIMS[name].theorem == {**CLAIMS[name.rpartition("-")[0]].theorem, key: made}


@pytest.mark.parametrize("recipe", [{"raise": "a", "in": "if"}, {"drop": "r > 0"}])
def test_a_recipe_must_name_one_place(recipe):
    with pytest.raises(ValueError, match=r"must stand once|no hypothesis"):
        false_twin(CLAIMS["instant-feedback"], {**recipe, "why": ""})


def test_wrong_undecided_and_slow_claims_are_reported():
    true = Result(CLAIMS["hayes"], "supported", "", 1.0)
    false = Result(CLAIMS["hayes-lower"], "supported", "It held.", 31.0)
    found = findings(
        [true, replace(true, verdict="refuted"), replace(true, verdict="unchecked"), false]
    )
    assert [(row.measured, row.met) for row in found.rows] == [
        ("2", False),
        ("1", None),
        ("31.0", False),
    ]
    assert "| true, as stated | 3 | 1 | 1 | 1 |" in found.details[0]
    assert "| `hayes-lower` | wrong | It held. |" in found.details[1]


def test_the_documented_table_counts_these_claims():
    def counts(text):
        return re.findall(r"^\| ([^|]+) \| (\d+) \| \d+ \| \d+ \| \d+ \|$", text, re.MULTILINE)

    made = table([Result(each, "unchecked", "", 1.0) for each in statements()])
    assert counts((ROOT / "docs/accuracy.md").read_text()) == counts(made)
    assert counts(made)[-1] == ("all", str(len(CLAIMS)))
