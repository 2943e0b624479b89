"""From a jupytext notebook to its executed .ipynb, its figures and its page."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import jupytext
import nbformat
from jinja2 import FileSystemLoader
from markupsafe import Markup
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.records.record import PaperRecord
from lagcheck.documents.entries import items_at, load_document
from lagcheck.documents.files import read_text, write_json, write_whole
from lagcheck.errors import InputError
from lagcheck.report.answer import answer_of
from lagcheck.report.dialect import without_live_html
from lagcheck.report.figures.searches import SearchPicture, has_picture
from lagcheck.report.glyphs import SetAside, share_glyphs
from lagcheck.report.markup import Prose, inline, markdown, plain
from lagcheck.report.notebooks.execution import execute, line_of
from lagcheck.report.notebooks.layout import ANCHORS, folds_of, lay_out
from lagcheck.report.notebooks.placeholders import fill
from lagcheck.report.templating import FILTERS, GLOBALS, TEMPLATES, default_notebook

_PIXELS_PER_POINT = 96 / 72


class _Exporter(HTMLExporter):
    def get_template_names(self) -> list[str]:
        """Ours extends none of nbconvert's, which lie outside its package and may be missing."""
        return []


def render_notebook(source: Path | None, paper: Paper, results: Path) -> None:
    """Write report.ipynb, report.html and figures/ into `results`, or nothing if a cell fails.

    With no `source`, the notebook is the default one.
    """
    record = PaperRecord.load(results / "claims.json")
    text = read_text(source) if source else default_notebook(paper.id)
    source = source or Path(f"the default report of {paper.id}")
    _require_typesetting(paper)
    notebook = jupytext.reads(text, fmt="py:percent")
    for number, cell in enumerate(notebook.cells, 1):
        cell.id, cell.metadata = f"cell-{number}", {}
        if cell.cell_type == "markdown":
            cell.source = _filled(cell.source, paper, record, source, text)
    execute(notebook, source, text)
    _make_repeatable(notebook)
    files = dict(_figure_files(notebook))
    for search in _searches_for_cards(notebook, record):
        files |= {f"{search.name}.svg": search.svg, f"{search.name}.csv": search.csv()}
    page = _page(notebook, paper, record)
    _disarm_html(notebook)

    for name, content in files.items():
        write_whole(results / "figures" / name, content)
    described = [output.metadata for output in _outputs(notebook, "figure")]
    write_json(results / "figures" / "index.json", described)
    write_whole(results / "report.ipynb", nbformat.writes(notebook) + "\n")
    write_whole(results / "report.html", page)


def _require_typesetting(paper: Paper) -> None:
    """A claim's formula that cannot be typeset fails now, while its line is known."""
    for claim in load_document(paper.folder / "claims.yaml").mapping()["claims"].items():
        for key in ("title", "says", "cause", "assumes"):
            for entry in items_at(claim.mapping(), key):
                with entry.blamed():
                    inline(entry.text())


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


def _disarm_html(notebook: NotebookNode) -> None:
    """Jupyter would run the raw HTML that our page shows as text."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = without_live_html(cell.source)
        for output in cell.get("outputs", ()):
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = without_live_html(output.data["text/markdown"])


def _outputs(notebook: NotebookNode, role: str) -> list[NotebookNode]:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    return [output for output in outputs if output.get("metadata", {}).get("role") == role]


def _figure_files(notebook: NotebookNode) -> Iterator[tuple[str, str]]:
    """A figure's numbers leave the notebook here, as they are downloads of their own."""
    for output in _outputs(notebook, "figure"):
        about, picture = output.metadata, output.data["image/svg+xml"]
        about.width, about.height = _pixels(picture)
        if "narrow" in about:
            narrow = about.pop("narrow")
            about.narrow_width, about.narrow_height = _pixels(narrow)
            yield f"narrow/{about.name}.svg", narrow
        about.alt = about.alt or plain(about.caption)
        yield f"{about.name}.svg", picture
        yield f"{about.name}.csv", about.pop("csv")
        if "explorer" in about:
            # A script, since a page opened from disk may not fetch a file.
            data = about.pop("explorer")
            yield f"{about.name}.js", f"lagcheck.explore({json.dumps(about.name)}, {data});\n"


def _searches_for_cards(notebook: NotebookNode, record: PaperRecord) -> list[SearchPicture]:
    """The pictures of the searches that the notebook does not show itself."""
    taken = {output.metadata.name for output in _outputs(notebook, "figure")}
    pictures = (SearchPicture(claim) for claim in record.claims if has_picture(claim))
    return [picture for picture in pictures if picture.name not in taken]


def _described(search: SearchPicture) -> dict[str, object]:
    """What the template of a figure needs."""
    width, height = _pixels(search.svg)
    about = {"name": search.name, "caption": search.caption, "alt": search.alt}
    return {**about, "search": search.claim.id, "width": width, "height": height}


def _pixels(picture: str) -> list[int]:
    """An SVG's width and height."""
    size = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', picture)
    assert size
    return [round(float(points) * _PIXELS_PER_POINT) for points in size.groups()]


def _page(notebook: NotebookNode, paper: Paper, record: PaperRecord) -> str:
    glyphs = SetAside()  # nbconvert parses the whole page again, and most of its tags are these
    exporter = _Exporter(  # type: ignore[no-untyped-call]
        template_file="report.html.j2",
        extra_loaders=[FileSystemLoader(TEMPLATES)],
        filters=FILTERS
        | {"share_glyphs": lambda html: Markup(glyphs.hide(share_glyphs(str(html))))},
        default_preprocessors=[],
    )
    exporter.environment.autoescape = True
    exporter.environment.globals.update(GLOBALS)
    taken = [*ANCHORS, *(output.metadata.name for output in _outputs(notebook, "figure"))]
    layout = lay_out(notebook.cells, Prose(taken))
    shown = {output.metadata.claim for output in _outputs(notebook, "claim")}
    layout.folds += folds_of([claim for claim in record.claims if claim.id not in shown], record)
    resources = {
        "record": record,
        "layout": layout,
        "searches": {s.claim.id: _described(s) for s in _searches_for_cards(notebook, record)},
        "answer": answer_of(record),
        "files": sorted(file.name for file in paper.folder.glob("*.yaml")),
    }
    page, _ = exporter.from_notebook_node(notebook, resources)
    return glyphs.restore(page)
