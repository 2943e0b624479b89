"""The order of a report's page: its opening, its main text, and the folds of its appendix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from markupsafe import Markup
from nbformat import NotebookNode

from lagcheck.claims.records.record import ClaimRecord, PaperRecord
from lagcheck.report.markup import Prose

_TITLE = re.compile(r"# (.+)")
_APPENDIX = re.compile(r"^# Appendix *$", re.MULTILINE)
_SECTION = re.compile(r"^(?=## )", re.MULTILINE)

Block = Markup | NotebookNode
"""Typeset prose, or a cell of code."""


@dataclass
class Fold:
    """A section of the appendix. It holds parts of the notebook, or claims that no cell shows."""

    anchor: str
    heading: Markup
    blocks: list[Block] = field(default_factory=list)
    claims: list[ClaimRecord] = field(default_factory=list)


@dataclass
class Layout:
    """A notebook's cells by their place on the page.

    Attributes:
        title: The notebook's first heading, if it begins with one.
        opening: What comes before the first section. The paper's main results follow it.
        main: The sections up to the line `# Appendix`.
        contents: The anchor and the heading of each of those sections.
        preface: What stands between that line and the next section.
        folds: The later sections.
    """

    title: str | None = None
    opening: list[Block] = field(default_factory=list)
    main: list[Block] = field(default_factory=list)
    contents: list[tuple[str, Markup]] = field(default_factory=list)
    preface: list[Block] = field(default_factory=list)
    folds: list[Fold] = field(default_factory=list)


def lay_out(cells: Sequence[NotebookNode], prose: Prose) -> Layout:
    """Typeset the cells of prose with `prose`, and put every cell in its place."""
    layout = Layout()
    first = next((cell for cell in cells if cell.cell_type == "markdown"), None)
    if first and (title := _TITLE.match(first.source)) and not _APPENDIX.match(first.source):
        layout.title = title[1]
    place, is_appendix = layout.opening, False
    for cell in cells:
        if cell.cell_type == "code":
            for begun, piece in _sections(cell):
                if begun:
                    place = _begin(layout, prose, is_appendix, *begun)
                place.append(piece)
        if cell.cell_type != "markdown":
            continue
        text = cell.source
        if cell is first and layout.title:
            text = text.removeprefix(f"# {layout.title}")
        for number, part in enumerate(_split(text, _APPENDIX)):
            if number:
                place, is_appendix = layout.preface, True
            for section in filter(str.strip, _split(part, _SECTION)):
                if section.startswith("## ") and is_appendix:
                    heading, _, section = section.partition("\n")
                    prose.render(heading)
                    layout.folds.append(Fold(*prose.contents.pop()))
                    place = layout.folds[-1].blocks
                elif section.startswith("## "):
                    place = layout.main
                place.append(prose.render(section))
                if not is_appendix:
                    layout.contents = list(prose.contents)
    return layout


def _sections(cell: NotebookNode) -> list[tuple[tuple[str, str] | None, NotebookNode]]:
    """A cell of code in pieces, each with the anchor and heading of the section that it begins."""
    starts: list[tuple[str, str] | None] = [None]
    outputs: list[list[NotebookNode]] = [[]]
    for output in cell.get("outputs", ()):
        about = output.get("metadata", {})
        if about.get("role") == "section":
            starts.append((about["anchor"], about["heading"]))
            outputs.append([])
        else:
            outputs[-1].append(output)
    if len(starts) == 1:
        return [(None, cell)]
    pieces = [NotebookNode(cell_type="code", source="", outputs=each) for each in outputs]
    pieces[-1].source = cell.source
    return list(zip(starts, pieces, strict=True))


def _begin(
    layout: Layout, prose: Prose, is_appendix: bool, anchor: str, heading: str
) -> list[Block]:
    """Begin a section that a cell of code asks for, and return the place for its blocks."""
    if is_appendix:
        layout.folds.append(Fold(anchor, Markup.escape(heading)))
        return layout.folds[-1].blocks
    prose.taken.add(anchor)
    prose.contents.append((anchor, Markup.escape(heading)))
    layout.contents = list(prose.contents)
    layout.main.append(Markup('<h2 id="{}">{}</h2>').format(anchor, heading))
    return layout.main


def _split(text: str, line: re.Pattern[str]) -> list[str]:
    """The text, cut at each such line that is not inside a fenced block of code."""
    cuts = [m for m in line.finditer(text) if text.count("```", 0, m.start()) % 2 == 0]
    starts, ends = [0, *(m.end() for m in cuts)], [*(m.start() for m in cuts), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


_GROUPS = {
    "other-faults": "Further claims that do not hold",
    "slight-faults": "Gaps in proofs, and misprints",
    "doubtful-faults": "What may be the fault of our copy",
    "holding-claims": "Further claims that hold",
    "unchecked-claims": "Claims that were not checked",
    "our-claims": "Our repairs and additions",
}
ANCHORS = ("main", "results", "appendix", "claims", "reproduce", *_GROUPS)
"""Those that the page itself uses."""


def folds_of(claims: Sequence[ClaimRecord], record: PaperRecord) -> list[Fold]:
    """The claims that no cell shows, by what became of them."""
    folds = {anchor: Fold(anchor, Markup.escape(heading)) for anchor, heading in _GROUPS.items()}
    for claim in claims:
        folds[_group_of(claim, record)].claims.append(claim)
    return [fold for fold in folds.values() if fold.claims]


def _group_of(claim: ClaimRecord, record: PaperRecord) -> str:
    if claim.ours:
        return "our-claims"
    if not claim.is_negative:
        return "holding-claims" if claim.is_positive else "unchecked-claims"
    severity = record.severity_of(claim.id)
    if severity == "copy":
        return "doubtful-faults"
    return "slight-faults" if severity in ("gap", "misprint") else "other-faults"
