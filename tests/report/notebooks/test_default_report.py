"""A report from a model and its claims alone, for models that allow only a part of it."""

import pytest
from support import CASES, MODEL, scalar, write_bare_paper

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.papers.stored_runs import store_runs
from lagcheck.claims.verdicts import check_paper
from lagcheck.errors import InputError
from lagcheck.report.figures.horizon import telling_run
from lagcheck.report.notebooks.rendering import render_notebook

CLAIM = "check: value, values: {two: 1 + 1}, printed: {two: 2}"


def rendered(root, monkeypatch, model, *claims):
    monkeypatch.chdir(root)
    paper, results = (
        Paper(write_bare_paper(root / "papers/p", model, *(claims or [CLAIM]))),
        root / "results/p",
    )
    store_runs(paper, results / "runs")
    check_paper(paper).save(results / "claims.json")
    render_notebook(None, paper, results)
    return (results / "report.html").read_text(), {f.stem for f in results.glob("figures/*.csv")}


@pytest.mark.parametrize(
    ("model", "figures", "words"),
    [
        ((CASES / "stocking.yaml").read_text(), {"spectrum", "time-course"}, "Floquet"),
        ("equations: {x: x^2 + sin(t)}\nhistory: {x: 1}", {"time-course"}, "No more can be shown"),
    ],
    ids=["impulses", "forced, and blowing up"],
)
def test_what_a_model_allows_is_shown(tmp_path, monkeypatch, model, figures, words):
    page, drawn = rendered(tmp_path, monkeypatch, model)
    assert drawn == figures
    assert words in page
    assert 'id="claim-c0"' in page
    assert str(tmp_path) not in page


def test_each_kind_of_check_has_its_picture(tmp_path, monkeypatch):
    model = "equations: {x: r*x*(1 - x/K) - E*x}\nparameters: {r: 1, K: 2, E: 0.2}\nhistory: {x: 3}"
    control = "kind: optimal control, maximise: (x - 0.5)*E, control: E, discount: 0.05"
    claims = [
        "check: {kind: optimum, maximise: E*x, vary: {E: [0, 2]}}, printed: {E: 0.60}",
        f"check: {{{control}}}, printed: {{E: 0.39}}",
        "check: {kind: bionomic, profit: (x - 0.5)*E, control: E}, printed: {E: 0.75}",
        "check: {kind: r0, infected: [x]}, printed: {R0: 5.00}",
        "check: {kind: run, until: 5}, printed: {x_max: 3.00}",
        "check: {kind: stability, stable: true}, parameters: {E: 0.5}",
        "check: {kind: chaos, chaotic: false}",
        "check: {kind: bifurcation, type: transcritical, vary: {E: [0, 2]}}, printed: {E: 1.00}",
        "check: {kind: formula, at: positive, characteristic: lambda + r + E}",
        "theorem: {if: [E < r, K > 1], then: {for some: {holds: [x > 1]}}}",
        "check: equilibrium, theorem: {then: stable}",
        "check: {kind: solve, vary: {E: [0, 0.9]}, for: x = 1, of: equilibrium}, printed: {E: 0.5}",
    ]
    page, drawn = rendered(tmp_path, monkeypatch, model, *claims)
    pictures = "c0-optimum c1-control c2-control c3-indices c4-run c5-roots c6-run"
    assert drawn >= set(pictures.split())
    assert "c7-diagram" in page
    assert "for some parameters with <" in page
    assert "Proof of the theorem" in page
    assert "No more can be shown" not in page


def test_a_map_has_a_slider_and_small_files(tmp_path, monkeypatch):
    model = "next: {x: r*x*(1 - x)}\nparameters: {r: 2}\nhistory: {x: 0.3}"
    check = "{kind: bifurcation, type: period doubling, vary: {r: [2.5, 4.1]}}"  # it escapes past 4
    page, _ = rendered(tmp_path, monkeypatch, model, f"check: {check}, printed: {{r: 3.10}}")
    assert ">printed 3.1000<" in page
    assert ">computed 3.0000<" in page
    assert max(f.stat().st_size for f in tmp_path.glob("results/p/figures/*")) < 600_000


def test_unchecked_claims_are_not_called_checked_and_fill_no_column(tmp_path, monkeypatch):
    page, _ = rendered(tmp_path, monkeypatch, MODEL, *["check: {kind: none, reason: vague}"] * 2)
    notebook = (tmp_path / "results/p/report.ipynb").read_text()
    assert "Both are not decided" in notebook
    assert "| where | claim | verdict |" in notebook
    assert not any(text in page for text in ("We checked", "<th>computed", "What we found"))


def test_a_formula_that_cannot_be_typeset_names_its_line(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"claims\.yaml:2: cannot typeset"):
        rendered(tmp_path, monkeypatch, MODEL, CLAIM + r", assumes: '$\left( x$'")


@pytest.mark.parametrize("rate", [1e-3, 1, 50])
def test_the_time_course_fits_the_pace_of_the_model(rate):
    run, error = telling_run(scalar("-r*x", r=rate))
    assert error is None
    assert 5 < rate * run.until < 25
