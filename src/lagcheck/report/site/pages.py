"""The site: each paper's page and downloads, the front page, and the page on the method."""

import json
from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.records.faults import weigh
from lagcheck.claims.records.record import VERDICTS, PaperRecord
from lagcheck.documents.files import read_text, write_whole
from lagcheck.report.erratum import erratum_files
from lagcheck.report.site.citing import bibtex
from lagcheck.report.site.front import Card, card
from lagcheck.report.site.provenance import versions
from lagcheck.report.templating import EXAMPLE_FILES, MADE_WITH, render_template

_ASSETS = Path(__file__).parents[1] / "assets"
_LISTING = ".files"
"""What the last build wrote, so that the next removes nothing else."""


def build_site(
    results: Path, papers: Sequence[str], folders: Mapping[str, Path] | None = None
) -> Path:
    """Assemble results/site from the papers' rendered reports, and return its index.

    `folders` says where the papers are, if not under `papers` beside the results.
    """
    made, cards, files = versions(), [], dict(_assets())
    for name in papers:
        paper = Paper(folders[name] if folders else results.parent / "papers" / name)
        folder = results / name
        record = PaperRecord.load(folder / "claims.json")
        cards.append(card(paper, record, json.loads(read_text(folder / "figures/index.json"))))
        files |= _paper_files(paper, folder, record, made)
    files["method.html"] = render_template("method.html.j2")
    files["index.html"] = _front_page(cards, made)  # last: it marks a finished site
    _replace(results / "site", files)
    return results / "site" / "index.html"


def _assets() -> Iterator[tuple[str, str | bytes]]:
    for script in sorted(_ASSETS.glob("*.js")):
        yield f"assets/{script.name}", script.read_bytes()
    plotly = find_spec("plotly")  # only its script is wanted, and importing it is slow
    assert plotly
    assert plotly.origin
    script = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    yield "assets/plotly.min.js", script.read_bytes()


def _paper_files(
    paper: Paper, folder: Path, record: PaperRecord, made: Mapping[str, Any]
) -> dict[str, str | bytes]:
    # In its own folder a report reaches its figures and the site by going up one level.
    page = read_text(folder / "report.html").replace('="../site/', '="')
    page = page.replace(f'="../{paper.id}/', f'="{paper.id}/')
    sources = {f"{paper.id}/{file.name}": file for file in paper.folder.glob("*.yaml")}
    for file in filter(Path.is_file, folder.glob("figures/**/[!.]*")):
        sources[f"{paper.id}/{file.relative_to(folder).as_posix()}"] = file
    sources[f"{paper.id}.ipynb"] = folder / "report.ipynb"
    sources[f"{paper.id}.claims.json"] = folder / "claims.json"
    erratum = erratum_files(paper, record)
    page = page.replace(
        EXAMPLE_FILES, render_template("examples.html.j2", paper=paper.id, files=erratum)
    )
    return {
        **{name: source.read_bytes() for name, source in sorted(sources.items())},
        **{
            f"{paper.id}/{claim.id}.smt2": claim.proof["smt"]
            for claim in record.claims
            if claim.proof and claim.proof.get("smt")
        },
        **{f"{paper.id}/{name}": text for name, text in erratum.items()},
        f"{paper.id}.html": page.replace(MADE_WITH, render_template("made.html.j2", made=made)),
        f"{paper.id}.bib": bibtex(record, made["packages"]["lagcheck"], made["commit"]),
    }


def _front_page(cards: list[Card], made: Mapping[str, Any]) -> str:
    return render_template(
        "index.html.j2",
        cards=cards,
        count=sum(sum(each.record.tally.values()) for each in cards),
        weighing=weigh(each.record.claims for each in cards),
        headlines=sorted((h for each in cards for h in each.headlines), key=lambda h: h.rank),
        traits=list(dict.fromkeys(label for each in cards for label in each.traits)),
        verdicts=VERDICTS,
        made=made,
    )


def _replace(site: Path, files: Mapping[str, str | bytes]) -> None:
    listing = site / _LISTING
    before = set(read_text(listing).splitlines()) if listing.exists() else set()
    before |= {
        path.name.removesuffix(".claims.json") + ending
        for path in site.glob("*.claims.json")
        for ending in (".html", ".ipynb", ".claims.json")
    }
    for path in sorted(site.rglob("*"), reverse=True):
        if path.relative_to(site).as_posix() in before - set(files):
            path.unlink()
        elif path.is_dir() and not any(path.iterdir()):
            path.rmdir()
    write_whole(listing, "".join(f"{name}\n" for name in files))
    for name, content in files.items():
        write_whole(site / name, content)
