"""What the default report puts first, and which diagrams it draws."""

import math
from dataclasses import replace

import pytest
from support import write_bare_paper

from lagcheck import parse_model
from lagcheck.analysis.continuation.diagram import Diagram
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.stored_runs import store_runs
from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.notebooks import findings, parts
from lagcheck.report.notebooks.article import Report
from lagcheck.report.notebooks.diagrams import Point, show_diagram
from lagcheck.report.notebooks.findings import Exhibit, Gallery

HUTCHINSON = "equations: {x: r*x*(1 - x(t - tau))}\nparameters: {r: 1, tau: 1}\nhistory: {x: 0.5}"
VALUE = "check: value, values: {two: 1 + 1}, printed: {two: 3}"
HOPF = "check: {kind: hopf, vary: {tau: [0, 3]}}, printed: {tau: 1.40}"
FOUND = {"computed": {"tau": math.pi / 2}}


def gallery_of(root, monkeypatch, *claims):
    """Each claim is its text and the fields of its record, so that nothing is computed."""
    monkeypatch.chdir(root)
    paper = Paper(write_bare_paper(root / "papers/p", HUTCHINSON, *(text for text, _ in claims)))
    wrong = ClaimRecord("", "Section 1", "It is so.", "differs")
    records = [replace(wrong, id=f"c{k}", **fields) for k, (_, fields) in enumerate(claims)]
    PaperRecord(paper.id, records).save(root / "results/p/claims.json")
    store_runs(paper, root / "results/p/runs")
    return Gallery(Report("p"))


def test_of_forty_claims_the_gravest_come_first_and_the_slider_second(tmp_path, monkeypatch):
    gallery = gallery_of(
        tmp_path,
        monkeypatch,
        *[(VALUE, {"severity": "misprint"})] * 20,
        *[(VALUE, {"severity": "value"})] * 17,
        (VALUE, {"severity": "result"}),
        (VALUE, {"verdict": "reproduced", "main": True}),
        (HOPF, {"verdict": "reproduced", **FOUND}),
    )
    assert [c.id for c in gallery.findings(9000)] == ["c37", "c39", "c20", "c21", "c38", "c22"]
    assert [c.id for c in gallery.findings(1000)] == ["c37", "c39"]


def test_claims_share_a_diagram_only_at_the_same_parameters(tmp_path, monkeypatch):
    in_r = "check: {kind: critical, vary: {r: [0.1, 3]}}"
    gallery = gallery_of(
        tmp_path,
        monkeypatch,
        (HOPF, FOUND),
        (HOPF + ", parameters: {tau: 2}", FOUND),
        (HOPF + ", parameters: {r: 2}", FOUND),
        (f"{VALUE}, also: {{b: {{{in_r}}}}}", {"computed": {"r_b": 1.5}}),
        (HOPF + ", parameters: {r: 3}", {"verdict": "unchecked"}),
    )
    drawn = [[p.func for p in exhibit.pictures] for exhibit in gallery.exhibits().values()]
    assert drawn == [[show_diagram], [findings.say], [show_diagram], [show_diagram], []]
    assert gallery.variations["c0"][0].points == [Point(1.4, math.pi / 2, False)]
    assert gallery.variations["c3"][0].points == [Point(None, 1.5, False)]


def test_a_picture_that_fails_costs_no_other(monkeypatch):
    said = []
    monkeypatch.setattr(parts, "say", said.append)
    claim = ClaimRecord("c", "", "", "differs")
    pictures = [lambda: 1 / 0, lambda: said.append("drawn")]
    Exhibit(claim, parse_model(HUTCHINSON), pictures).show_pictures()
    assert "ZeroDivisionError" in said[0]
    assert said[1:] == ["drawn"]


def test_a_run_of_the_slider_that_blows_up_ends_just_before():
    model = parse_model("{equations: {x: a*x^2}, parameters: {a: 1}, history: {x: 1}}")
    explorer = Explorer(Diagram(model, "a", -1, 1), 5, ["x"], {})
    assert explorer.run(-1).t[-1] == 5
    assert explorer.run(0.5).t[-1] == pytest.approx(2, rel=0.03)  # x = 1/(1 - a t)
