"""The site: each paper's page and downloads, and the index that joins them."""

from collections.abc import Sequence
from pathlib import Path

from lagcheck.claims.record import PaperRecord
from lagcheck.files import write_whole
from lagcheck.report.markup import share_glyphs
from lagcheck.report.templating import render_template

_COPIES = {"report.html": "{}.html", "report.ipynb": "{}.ipynb", "claims.json": "{}.claims.json"}


def build_site(results: Path, papers: Sequence[str]) -> Path:
    """Assemble results/site from the papers' rendered reports, and return its index."""
    site = results / "site"
    wanted = {"index.html"}
    for paper in papers:
        for name, published in _COPIES.items():
            write_whole(site / published.format(paper), (results / paper / name).read_bytes())
            wanted.add(published.format(paper))
    for path in site.iterdir():  # the pages of papers that this build leaves out
        if path.name not in wanted and path.name.endswith((".html", ".ipynb", ".claims.json")):
            path.unlink()
    records = [PaperRecord.load(results / paper / "claims.json") for paper in papers]
    write_whole(
        site / "index.html", share_glyphs(render_template("index.html.j2", records=records))
    )
    return site / "index.html"
