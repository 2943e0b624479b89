"""What the shipped papers must have, though a user's own may do without."""

import re

import pytest
from support import ROOT

from lagcheck.claims.papers.claim import load_claims
from lagcheck.claims.papers.paper import Paper

PAPERS = sorted(path.parent.name for path in ROOT.glob("papers/*/paper.yaml"))
pytestmark = pytest.mark.parametrize("name", PAPERS)


def test_every_claim_is_guarded_against_drift(name):
    for claim, expected in load_claims(Paper(ROOT / "papers" / name)):
        assert expected.verdict, claim.id
        assert set(claim.printed) <= set(expected.recorded), claim.id


def test_every_claim_has_a_title_and_every_fault_a_weight(name):
    claims = load_claims(Paper(ROOT / "papers" / name))
    for claim, expected in claims:
        assert claim.title, claim.id
        assert bool(claim.severity) == (expected.verdict in ("differs", "refuted")), claim.id
    assert 4 <= sum(claim.main for claim, _ in claims) <= 6


def test_the_report_shows_no_claim_twice_and_each_main_result(name):
    calls = re.findall(r"show_claims\(([^)]*)\)", (ROOT / "notebooks" / f"{name}.py").read_text())
    shown = re.findall(r'"([^"]+)"', " ".join(calls))
    assert len(shown) == len(set(shown))
    assert {c.id for c, _ in load_claims(Paper(ROOT / "papers" / name)) if c.main} <= set(shown)


def test_the_report_has_one_slider(name):
    assert (ROOT / "notebooks" / f"{name}.py").read_text().count("show_explorer(") == 1


def test_every_symbol_is_explained(name):
    paper = Paper(ROOT / "papers" / name)
    assert {*paper.model().states, *paper.model().parameters} <= set(paper.symbols)


def test_the_library_knows_no_paper_by_name(name):
    assert not [path for path in ROOT.glob("src/**/*.py") if name in path.read_text()]


def test_every_statement_and_figure_has_a_claim(name):
    paper = Paper(ROOT / "papers" / name)
    assert paper.statements
    assert {c for claim, _ in load_claims(paper) for c in claim.covers} == set(paper.statements)


def test_at_most_one_claim_in_ten_is_unchecked(name):
    verdicts = [e.verdict for c, e in load_claims(Paper(ROOT / "papers" / name)) if not c.ours]
    assert 10 * verdicts.count("unchecked") <= len(verdicts)


def test_a_refuted_claim_has_its_cause_and_a_repair_that_holds(name):
    claims = load_claims(Paper(ROOT / "papers" / name))
    for refuted in (claim for claim, expected in claims if expected.verdict == "refuted"):
        repairs = [(claim, expected) for claim, expected in claims if refuted.id in claim.repairs]
        assert refuted.cause, refuted.id
        assert refuted.theorem or refuted.command, refuted.id
        assert {e.verdict for _, e in repairs} in ({"supported"}, {"reproduced"}), refuted.id
        assert all(claim.theorem for claim, _ in repairs) or not refuted.theorem, refuted.id
