"""A sample of a search's cases in one plane, as the record keeps it for the report's picture."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.evidence.custom import CheckCrashed
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.search.coordinates import Coordinate, best_plane, coordinates_of
from lagcheck.claims.theorems.search.rounds import Search
from lagcheck.claims.theorems.theorem import Outcome, Theorem
from lagcheck.errors import LagcheckError

_MOST = {"held": 100, "open": 25, "failed": 12, "screened": 90, "suspect": 30}
_MOST |= {"held_beyond": 30, "failed_beyond": 12, "untried": 60}
"""How many cases of each kind are kept."""
_TO_CHOOSE_BY, _FEW = 150, 20
_DIGITS = 5
_MARGIN = "margin of the conclusion"
_KINDS = {Outcome.HOLDS: "held", Outcome.FAILS: "failed"}
_KINDS |= dict.fromkeys([Outcome.OPEN, Outcome.DEEPENING], "open")

Batches = list[Cases]


def plane_record(theorem: Theorem, found: Search, example: Cases | None) -> dict[str, Any] | None:
    """The record's `plane`, as docs/theorems.md describes it; None with nothing to show.

    `example` is the counterexample or the witness, as a batch of one case.
    """
    try:
        with np.errstate(all="ignore"):
            return _plane(theorem, found, example)
    except (LagcheckError, Undecided, CheckCrashed, ArithmeticError, np.linalg.LinAlgError):
        return None  # a picture must never cost a verdict


def _plane(theorem: Theorem, found: Search, example: Cases | None) -> dict[str, Any] | None:
    groups = _groups(found, example)
    chosen = _chosen(theorem, found, groups)
    if not chosen:
        return None
    tightest = found.trail.tightest()
    if len(chosen) == 1 and tightest and not tightest[0][0].takes_runs:
        chosen.append(Coordinate(_MARGIN, tightest[0][0].of, False))
    tables = {kind: _table(chosen, batches) for kind, batches in groups.items()}
    inside = np.vstack([table for kind, table in tables.items() if not kind.endswith("_beyond")])
    if not len(inside):
        return None
    points, count = {}, 0
    for kind, table in tables.items():
        if kind.endswith("_beyond"):
            table = _across_an_edge(chosen, table, inside)
        if len(chosen) == 1:
            table = np.column_stack([table, count + 1 + np.arange(len(table))])
            count += len(table)
        if len(table := table[np.isfinite(table).all(axis=1)]):
            points[kind] = " ".join(f"{x:.{_DIGITS}g},{y:.{_DIGITS}g}" for x, y in table)
    axes = [_axis(theorem, each) for each in chosen]
    if len(axes) == 1:
        axes.append({"label": "number of the case", "log": False})
    return {"x": axes[0], "y": axes[1], "points": points} if points else None


def _across_an_edge(chosen: list[Coordinate], table: Array, inside: Array) -> Array:
    """Of cases that fail a hypothesis, those that lie across an edge from the cases `inside`.

    One that fails another hypothesis than the plane's would seem to be a counterexample.
    """
    is_across = np.column_stack([c.room(v) < 0 for c, v in zip(chosen, table.T, strict=True)])
    is_level = (np.fmin.reduce(inside) <= table) & (table <= np.fmax.reduce(inside))
    is_level |= [each.label == _MARGIN for each in chosen]
    return np.asarray(table[is_across.any(axis=1) & (is_across | is_level).all(axis=1)])


def _groups(found: Search, example: Cases | None) -> dict[str, Batches]:
    """The cases to show, by their kind."""
    groups: dict[str, Batches] = {kind: [] for kind in _MOST}
    for trail, ending in ((found.trail.tried, ""), (found.trail.beyond, "_beyond")):
        for cases, outcomes in trail:
            kinds = np.array([_KINDS.get(outcome, "") + ending for outcome in outcomes])
            for kind, batches in groups.items():
                if (rows := np.flatnonzero(kinds == kind)).size:
                    batches.append(cases.subset(rows))
    tightest = found.trail.tightest()
    # A search that breaks a theorem at once has decided few cases, but has screened many.
    if tightest and sum(map(len, groups["held"])) < _MOST["held"]:
        _, cases, heights = tightest[0]
        groups["screened"] = [cases.subset(heights <= 0)]
        groups["suspect"] = [cases.subset(heights > 0)]
    if found.trail.drawn and not tightest and sum(map(len, groups["held"])) < _FEW:
        tried = sum(len(outcomes) for _, outcomes in found.trail.tried)
        groups["untried"] = [found.trail.drawn.subset(np.arange(tried, len(found.trail.drawn)))]
    groups = {kind: _thinned(batches, _MOST[kind]) for kind, batches in groups.items()}
    if example is not None:
        groups["example"] = [example]
    elif tightest and not groups["failed"]:
        _, cases, heights = max(tightest, key=lambda batch: batch[2].max())
        groups["nearest"] = [cases.subset([np.argmax(heights)])]
    return groups


def _chosen(theorem: Theorem, found: Search, groups: dict[str, Batches]) -> list[Coordinate]:
    """By the tightest margin if there is one, and otherwise by what became of the cases."""
    if tightest := found.trail.tightest():
        _, cases, heights = tightest[0]
        rows = _spread(len(cases), _TO_CHOOSE_BY)
        batches, response = [cases.subset(rows)], heights[rows]
        if _FEW / 2 <= np.sum(response > 0) <= len(rows) - _FEW / 2:
            response = np.sign(response)  # where it fails matters more than by how much
    else:
        levels = {"held": 0.0, "untried": 0.0, "open": 1.0, "failed": 2.0}
        batches = [batch for kind in levels for batch in groups[kind]]
        response = np.repeat([*levels.values()], [sum(map(len, groups[kind])) for kind in levels])
    if not batches:
        return []
    candidates = list(coordinates_of(theorem, max(batches, key=len), found.trail.unsorted))
    table = _table(candidates, [*batches, *groups.get("example", [])])
    has_values = np.asarray(np.isfinite(table).all(axis=0))
    candidates = [each for each, has in zip(candidates, has_values, strict=True) if has]
    if not candidates:
        return []
    needed = {number for number, tally in enumerate(found.without) if tally.violations}
    return best_plane(candidates, table[: len(response), has_values], response, needed)


def _table(coordinates: Sequence[Coordinate], batches: Iterable[Cases]) -> Array:
    """Shape (cases, coordinates)."""
    parts = [np.reshape([c.of(cases) for c in coordinates], (-1, len(cases))) for cases in batches]
    return np.hstack([np.empty((len(coordinates), 0)), *parts]).T


def _spread(count: int, most: int) -> NDArray[np.int_]:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _thinned(batches: Batches, most: int) -> Batches:
    """At most so many of their cases, evenly spaced."""
    kept, rows = [], _spread(sum(map(len, batches)), most)
    for batch in batches:
        if (own := rows[(rows >= 0) & (rows < len(batch))]).size:
            kept.append(batch.subset(own))
        rows = rows - len(batch)
    return kept


def _axis(theorem: Theorem, coordinate: Coordinate) -> dict[str, Any]:
    axis: dict[str, Any] = {"label": coordinate.label, "log": coordinate.may_be_log}
    if coordinate.hypothesis is not None:
        axis["edge"] = float(f"{coordinate.edge:.{_DIGITS}g}")
        axis["holds"] = "below" if coordinate.holds_below else "above"
        axis["hypothesis"] = f"${theorem.hypotheses[coordinate.hypothesis].latex}$"
    return axis
