"""Measurements beside their targets, in Markdown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Row:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None
    behind: str = ""


@dataclass(frozen=True)
class Findings:
    """What one part of the benchmark reports."""

    rows: list[Row]
    details: list[str] = field(default_factory=list)


def figure(value: float) -> str:
    """Three significant digits, with no exponent for a large number."""
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1e3)} ms"


def time_ratio(
    what: str,
    over: float,
    under: float,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Row:
    ratio, behind = over / under, f"{duration(over)} / {duration(under)}"
    if at_least is not None:
        return Row(what, figure(ratio), f"≥ {at_least:g}", ratio >= at_least, behind)
    if at_most is not None:
        return Row(what, figure(ratio), f"≤ {at_most:g}", ratio <= at_most, behind)
    return Row(what, figure(ratio), behind=behind)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def targets_table(rows: Iterable[Row]) -> str:
    verdicts = {True: "met", False: "**missed**", None: ""}
    return markdown(
        ["what", "measured", "target", "verdict", "from"],
        ([row.what, row.measured, row.target, verdicts[row.met], row.behind] for row in rows),
    )
