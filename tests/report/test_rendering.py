import re

import nbformat
import pytest
from support import edit, write_paper

from lagcheck.cli import steps
from lagcheck.errors import LagcheckError
from lagcheck.report.markup import markdown, share_glyphs, typeset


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
def test_a_page_is_self_contained_and_keeps_text_as_text(results, page):
    html = (results / "site" / page).read_text()
    assert "<script" not in html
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


def test_prices_are_not_mathematics():
    assert "$5 or $6" in markdown("It costs $5 or $6.")


def test_sharing_glyphs_loses_none_after_a_space():
    page = "<body>" + typeset(r"x \text{a b} + y") + "</body>"
    assert share_glyphs(page).count("<use") == page.count("<use")
