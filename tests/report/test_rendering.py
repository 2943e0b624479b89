import io
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib as mpl
import nbformat
import pytest
import ziamath
from support import edit, write_paper

from lagcheck.cli import steps
from lagcheck.errors import LagcheckError
from lagcheck.report import figures, markup
from lagcheck.report.execution import execute
from lagcheck.report.markup import markdown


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
        ("report.show_model()", "1 +* 2", "toy.py:11: SyntaxError"),
        ("report.show_model()", "raise SystemExit", "toy.py:11: SystemExit"),
        ("report.show_model()", "import os; os._exit(0)", "toy.py: the kernel died"),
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


def test_outputs_are_those_of_a_kernel():
    sources = [
        "import sys\nprint('a')\nprint('b', file=sys.stderr)\nprint('c')\n6 * 7",
        "",
        "shown = display(1, display_id=True)\n_ + 1;",
        "shown.update(2)",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    execute(notebook, Path("notebook.py"), "")
    nbformat.validate(notebook)
    (printed, result), [], [updated], [], [plot] = (cell.outputs for cell in notebook.cells)
    assert [cell.execution_count for cell in notebook.cells] == [1, None, 2, 3, 4]
    assert printed.text == "a\nc\n"
    assert (result.data, result.execution_count) == ({"text/plain": "42"}, 1)
    assert updated.data == {"text/plain": "2"}
    assert plot.data["image/png"].startswith("iVBOR")


def test_a_report_is_the_same_whatever_the_hash_seed(tmp_path, monkeypatch):
    checked_paper(tmp_path, monkeypatch)
    more = "print(set('abcdefgh')); import matplotlib.pyplot as plt; plt.plot([1, 2])"
    edit(tmp_path / "notebooks/toy.py", "report.show_model()", more)
    reports = set()
    for seed in "01":  # with 0 the notebook runs in a fork, and else in a new interpreter
        command = [sys.executable, "-m", steps.__name__, "render", "log", "toy"]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
        reports.add((tmp_path / "results/toy/report.ipynb").read_text())
    [report] = reports
    assert "image/png" in report


def test_an_svg_is_the_one_that_matplotlib_saves():
    def drawn():
        figure, (left, right) = figures.panels(1, 2)
        left.plot([1, 2], label="$x_1$")
        right.imshow([[0, 1]])
        figures.legend_above(left)
        return figure

    with mpl.rc_context(figures.STYLE):
        saved = io.BytesIO()
        drawn().savefig(saved, format="svg", metadata={"Date": None})
        assert figures.picture(drawn()) == saved.getvalue()


@pytest.mark.parametrize(
    "tex",
    [r"\frac{a_{1}+b}{c^{-2}}", r"\left(\frac{a}{b}+1\right)^2 - \int_0^1 |x|", r"\binom{a}{b}"],
)
def test_a_formula_is_set_as_ziamath_sets_it(tex, monkeypatch):
    ours = ziamath.Latex(tex).svg()
    monkeypatch.delattr(markup._Row, "_get_height_nostretch")
    assert ziamath.Latex(tex).svg() == ours


def test_sharing_glyphs_loses_none_after_a_space():
    page = "<body>" + markup.typeset(r"x \text{a b} + y") + "</body>"
    assert markup.share_glyphs(page).count("<use") == page.count("<use")


def test_prices_are_not_mathematics():
    assert "$5 or $6" in markdown("It costs $5 or $6.")
