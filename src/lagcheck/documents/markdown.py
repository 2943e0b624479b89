"""Writing Markdown."""

from collections.abc import Sequence


def _without_empty_columns(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """The rows, of which the first is the head, less each column that has nothing under its head.

    >>> _without_empty_columns([["claim", "printed"], ["theorem", ""]])
    [['claim'], ['theorem']]
    """
    filled = [column for column in zip(*rows, strict=True) if any(column[1:])]
    return [list(row) for row in (zip(*filled, strict=True) if filled else rows)]


def markdown_table(rows: Sequence[Sequence[str]]) -> str:
    """A table of these rows, of which the first is the head, with no column that is empty.

    A cell is kept to one line.
    """
    rows = _without_empty_columns(rows)
    lined = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in lined)
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)
