import csv
import re

import nbformat
import pytest
from support import case, edit, scalar, write_paper

from lagcheck.claims.records.record import PaperRecord
from lagcheck.errors import LagcheckError
from lagcheck.report import figures
from lagcheck.report.figures.figure_data import figure_csv
from lagcheck.report.glyphs import share_glyphs
from lagcheck.report.markup import Prose, markdown, typeset
from lagcheck.report.plain_maths import latex_to_text
from lagcheck.report.site.citing import bibtex
from lagcheck.report.site.front import delay_kind
from lagcheck.solve import Trajectory
from lagcheck.workflow import steps


def checked_paper(root, monkeypatch):
    write_paper(root)
    monkeypatch.chdir(root)
    steps.solve("toy")
    steps.check("toy")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    root = tmp_path_factory.mktemp("report")
    with pytest.MonkeyPatch.context() as monkeypatch:
        checked_paper(root, monkeypatch)
        steps.render("toy")
        steps.site("toy")
    return root / "results"


def test_results_are_filled_into_the_prose(results):
    notebook = nbformat.read(results / "toy/report.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert "is 1.571." in notebook.cells[0].source
    assert "It ends at 2.000." in (results / "site/toy.html").read_text()
    assert (results / "toy/figures/settling.svg").read_text().endswith("</svg>\n")


@pytest.mark.parametrize("page", ["index.html", "toy.html"])
def test_a_page_has_its_links_and_keeps_text_as_text(results, page):
    html = (results / "site" / page).read_text()
    assert "<script>" not in html
    assert "&lt;script&gt;alert(1)&lt;/script&gt; &amp; {{ 7*7 }}" in html
    assert "$" not in html
    for target in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', html):
        file, _, anchor = target.partition("#")
        linked = (results / "site" / (file or page)).read_text()
        assert not anchor or f'id="{anchor}"' in linked


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("report.show_model()", "1/0", "toy.py:11: ZeroDivisionError"),
        ("delay tau .3f", "delay tua .3f", "toy.py:4: .*did you mean 'tau'"),
        (r"$\tau_0$", r"$\left( x$", "toy.py:4: cannot typeset"),
    ],
)
def test_a_failed_notebook_names_its_line_and_leaves_no_report(
    tmp_path, monkeypatch, old, new, message
):
    checked_paper(tmp_path, monkeypatch)
    edit(tmp_path / "notebooks/toy.py", old, new)
    with pytest.raises(LagcheckError, match=message):
        steps.render("toy")
    assert not list((tmp_path / "results/toy").glob("report.*"))


def test_the_downloadable_notebook_keeps_text_as_text(tmp_path, monkeypatch):
    checked_paper(tmp_path, monkeypatch)
    edit(tmp_path / "notebooks/toy.py", "The delay", r"<b>If</b> $\text{R0<1}$, the delay")
    shown = "from IPython.display import Markdown\nMarkdown('<b>Shown</b>')"
    edit(tmp_path / "notebooks/toy.py", "report.show_model()", f"{shown}\n# %%")
    steps.render("toy")
    cells = nbformat.read(tmp_path / "results/toy/report.ipynb", as_version=4).cells
    outputs = [output.data for cell in cells for output in cell.get("outputs", ())]
    prose = "".join([cells[0].source, *(data.get("text/markdown", "") for data in outputs)])
    assert re.findall(r"<[a-z/]", prose) == []
    assert all(text in prose for text in ("&lt;b>If", "&lt;b>Shown", "&lt;script>alert(2)"))


def test_prices_are_not_mathematics():
    assert "$5 or $6" in markdown("It costs $5 or $6.")


def test_sharing_glyphs_loses_none_after_a_space():
    page = "<body>" + typeset(r"x \text{a b} + y") + "</body>"
    assert share_glyphs(page).count("<use") == page.count("<use")


def test_a_figure_comes_with_its_numbers(results):
    rows = list(csv.DictReader((results / "site/toy/figures/settling.csv").open()))
    run = Trajectory.load(results / "toy/runs/settling.csv")
    assert {(row["panel"], row["series"]) for row in rows} == {("1: x against time t", "x")}
    assert [float(row["y"]) for row in rows] == pytest.approx(run["x"], rel=1e-7)


def test_the_numbers_of_rules_maps_and_a_label_that_looks_like_a_formula():
    figure, axes = figures.panels()
    axes.axvline(2, label="=1+1, 5%")
    figure.colorbar(axes.pcolormesh([1, 2], [10, 20], [[3, 4], [5, 6]]))
    rows = [row[1:] for row in csv.reader(figure_csv(figure).splitlines()[1:])]
    assert rows[0] == ["'=1+1, 5%", "2", "", ""]
    assert [row[1:] for row in rows[1:]] == [
        ["1", "10", "3"],
        ["2", "10", "4"],
        ["1", "20", "5"],
        ["2", "20", "6"],
    ]


def test_a_report_in_its_own_folder_finds_its_figures(results):
    page = (results / "toy/report.html").read_text()
    for target in re.findall(r'(?:href|src)="(\.\./[^"#]*)', page):
        assert (results / "toy" / target).is_file()


def test_two_headings_alike_get_two_anchors():
    prose = Prose(["claims"])
    prose.render("## Claims\n## Same $x$\n## Same $x$")
    assert [anchor for anchor, _ in prose.contents] == ["claims-1", "same-x", "same-x-1"]


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\tau_{0} \le \frac{a + b}{c}", "τ0 ≤ (a + b)/c"),
        (r"r_1 e^{-d\, \tau}", "r1 e^(-d τ)"),
        (r"\left(\mathrm{growth}\right) > P^*", "(growth) > P*"),
    ],
)
def test_mathematics_as_plain_text(tex, text):
    assert latex_to_text(tex) == text


def test_bibtex_splits_the_authors_and_escapes_the_title():
    cited = {"title": "Cod & 5% {more", "authors": "A. B, C. D and E", "journal": "J, article 9"}
    text = bibtex(PaperRecord("cod", [], cited), "1.0", None)
    assert "author = {A. B and C. D and E}," in text
    assert r"title = {{Cod \& 5\% \textbraceleft{}more}}," in text
    assert "eid = {9}," in text


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("gestation", "constant"),
        ("maturation", "depends on the state"),
        ("food-chain", "distributed"),
    ],
)
def test_the_kind_of_delay_is_read_from_the_model(name, kind):
    assert delay_kind(case(name)) == kind


def test_no_delay_and_one_that_varies_in_time():
    assert delay_kind(scalar("-x(t)")) == "none"
    assert delay_kind(scalar("-x(t/2)")) == "varies in time"
