"""From a jupytext notebook to its executed .ipynb, its figures and its page."""

import re
from pathlib import Path

import jupytext
import nbformat
from jinja2 import FileSystemLoader
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from lagcheck.claims.paper import Paper
from lagcheck.claims.record import PaperRecord
from lagcheck.errors import InputError
from lagcheck.files import read_text, write_whole
from lagcheck.report.execution import execute, line_of
from lagcheck.report.markup import markdown, share_glyphs
from lagcheck.report.placeholders import fill
from lagcheck.report.templating import FILTERS, TEMPLATES


def render_notebook(source: Path, paper: Paper, results: Path) -> None:
    """Write report.ipynb, report.html and figures/ into `results`, or nothing if a cell fails."""
    record, text = PaperRecord.load(results / "claims.json"), read_text(source)
    notebook = jupytext.reads(text, fmt="py:percent")
    for number, cell in enumerate(notebook.cells, 1):
        cell.id, cell.metadata = f"cell-{number}", {}
        if cell.cell_type == "markdown":
            cell.source = _filled(cell.source, paper, record, source, text)
    execute(notebook, source, text)
    _make_repeatable(notebook)
    page = _page(notebook, record)

    (results / "figures").mkdir(exist_ok=True)
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if output.get("metadata", {}).get("role") == "figure":
                path = results / "figures" / f"{output.metadata.name}.svg"
                write_whole(path, output.data["image/svg+xml"])
    write_whole(results / "report.ipynb", nbformat.writes(notebook) + "\n")
    write_whole(results / "report.html", page)


def _filled(prose: str, paper: Paper, record: PaperRecord, source: Path, text: str) -> str:
    try:
        filled = fill(prose, paper, record)
        markdown(filled)  # a formula that cannot be typeset fails now, while its line is known
    except InputError as error:
        quoted = re.search(r"\{\{.*?\}\}|(?<=\$).*(?=\$)", error.cause)
        fragment = quoted[0] if quoted and quoted[0] in text else prose.partition("\n")[0]
        raise InputError(error.cause, str(source), line_of(fragment, text)) from None
    return filled


def _make_repeatable(notebook: NotebookNode) -> None:
    """Drop what differs between runs and machines: versions, and warnings with their paths."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]


def _page(notebook: NotebookNode, record: PaperRecord) -> str:
    exporter = HTMLExporter(
        template_file="report.html.j2",
        extra_loaders=[FileSystemLoader(TEMPLATES)],
        filters=FILTERS,
        default_preprocessors=[],
    )
    exporter.environment.autoescape = True
    opening = next((cell.source for cell in notebook.cells if cell.cell_type == "markdown"), "")
    heading = re.match(r"# (.+)", opening)
    title = heading[1] if heading else record.citation["title"]
    page, _ = exporter.from_notebook_node(notebook, {"record": record, "title": title})
    return share_glyphs(page)
