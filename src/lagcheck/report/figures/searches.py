"""The picture of a theorem's search, from the `plane` in its record.

A paper may have dozens, so each is a small SVG from a template, and needs no plotting library.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from markupsafe import Markup, escape

from lagcheck.claims.records.record import ClaimRecord
from lagcheck.documents.files import as_csv_text
from lagcheck.drawing import COLOURS, GREY
from lagcheck.report.figures.scales import Array, Scale, scale_for, tick_text
from lagcheck.report.plain_maths import latex_to_text
from lagcheck.report.templating import render_template

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 400, 66, 390, 8, 228
_KEY_TOP, _KEY_ROW = 286, 18
_LONGEST_LABEL = {"x": 44, "y": 32}
_BLUE, _RED, _AMBER = COLOURS[0], COLOURS[1], COLOURS[4]
_KINDS = {
    # In the order of drawing: shape, colour, name, and name in a search for a witness.
    "untried": ("dot", "#a8a8a8", "drawn, but not tried", "drawn, but not tried"),
    "screened": ("dot", "#a8a8a8", "screened only", "screened only"),
    "suspect": ("ring", _RED, "screened, looks like failing", "screened, looks likely"),
    "held_beyond": ("ring", GREY, "held, beyond the edge", ""),
    "failed_beyond": ("cross", GREY, "failed, beyond the edge", ""),
    "held": ("dot", _BLUE, "held", "does not happen"),
    "open": ("triangle", _AMBER, "stayed open", "stayed open"),
    "failed": ("cross", _RED, "failed", "happens"),
    "nearest": ("diamond", "#000", "nearest miss", "nearest miss"),
    "example": ("star", _RED, "counterexample", "witness"),
}
_MEANINGS = {
    "screened": "A screened case had only its margin computed, which says how near it is to {}.",
    "nearest": "The nearest miss is the case whose margin came nearest to {}.",
}


@dataclass(frozen=True)
class SearchPicture:
    """The picture of a claim whose record `has_picture`, with its words and its numbers."""

    claim: ClaimRecord

    @property
    def name(self) -> str:
        return f"{self.claim.id}-search"

    @cached_property
    def _plane(self) -> Mapping[str, Any]:
        assert self.claim.search
        return dict(self.claim.search["plane"])

    @cached_property
    def _points(self) -> dict[str, Array]:
        """For each kind of case, shape (cases, 2)."""
        stored = self._plane["points"]
        return {
            kind: np.array([pair.split(",") for pair in stored[kind].split()], float)
            for kind in _KINDS
            if kind in stored
        }

    @property
    def _is_for_some(self) -> bool:
        return bool((self.claim.theorem or {}).get("for_some"))

    def _called(self, kind: str) -> str:
        _, _, name, for_some = _KINDS[kind]
        return for_some if self._is_for_some else name

    @property
    def caption(self) -> str:
        """What the axes and the marks mean, in Markdown."""
        x, y = self._plane["x"], self._plane["y"]
        said = ["A sample of the search's cases, with a larger share of the rare kinds."]
        said.append(f"Across: {x['label']}. Upwards: {y['label']}.")
        if edges := list(dict.fromkeys(a["hypothesis"] for a in (x, y) if "edge" in a)):
            said.append(f"In the shaded part, {' or '.join(edges)} fails.")
        goal = "happening" if self._is_for_some else "failing"
        said += [text.format(goal) for kind, text in _MEANINGS.items() if kind in self._points]
        assert self.claim.search
        if len(self.claim.search["ranges"]) > 2 or self.claim.search.get("histories"):
            said.append("The cases also differ in ways that this plane does not show.")
        return " ".join(said)

    @property
    def alt(self) -> str:
        """The picture in words."""
        x, y = (_as_text(self._plane[axis]["label"]) for axis in "xy")
        said = [f"A scatter plot of {y} against {x}"]
        for kind, points in self._points.items():
            if kind in ("example", "nearest"):
                said.append(f"The {self._called(kind)} is at ({points[0, 0]:g}, {points[0, 1]:g})")
            else:
                said.append(f"{self._called(kind).capitalize()}: {len(points)} shown")
        return ". ".join(said) + "."

    def csv(self) -> str:
        """A row for each case and each edge, with the columns of any other figure's numbers."""
        x, y = (self._plane[axis] for axis in "xy")
        panel = as_csv_text(f"1: {_as_text(y['label'])} against {_as_text(x['label'])}")
        rows = [["panel", "series", "x", "y", "z"]]
        for kind, points in self._points.items():
            rows += [[panel, self._called(kind), f"{a:g}", f"{b:g}", ""] for a, b in points]
        if "edge" in x:
            rows.append([panel, "edge of a hypothesis", f"{x['edge']:g}", "", ""])
        if "edge" in y:
            rows.append([panel, "edge of a hypothesis", "", f"{y['edge']:g}", ""])
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    @property
    def svg(self) -> str:
        """The picture, whose text is 10 pixels high when it is 333 pixels wide."""
        across, up = self._scale("x"), self._scale("y")

        def x_of(values: Any) -> Any:
            return (_LEFT + (_RIGHT - _LEFT) * across.share(values)).round(1).tolist()

        def y_of(values: Any) -> Any:
            return (_BOTTOM + (_TOP - _BOTTOM) * up.share(values)).round(1).tolist()

        series = [
            (*_KINDS[kind][:2], list(zip(x_of(points[:, 0]), y_of(points[:, 1]), strict=True)))
            for kind, points in self._points.items()
        ]
        key = [(*_KINDS[kind][:2], self._called(kind)) for kind in reversed(self._points)]
        shades, edges = [], []
        if "edge" in (axis := self._plane["x"]):
            at, end = x_of(axis["edge"]), _RIGHT if axis["holds"] == "below" else _LEFT
            shades.append(f"M{at} {_TOP}H{end}V{_BOTTOM}H{at}z")
            edges.append(f"M{at} {_TOP}V{_BOTTOM}")
        if "edge" in (axis := self._plane["y"]):
            at, end = y_of(axis["edge"]), _TOP if axis["holds"] == "below" else _BOTTOM
            shades.append(f"M{_LEFT} {at}V{end}H{_RIGHT}V{at}z")
            edges.append(f"M{_LEFT} {at}H{_RIGHT}")
        if edges:
            key.append(("shade", GREY, "a hypothesis fails"))
        return render_template(
            "search.svg.j2",
            size=(_WIDTH, _KEY_TOP + _KEY_ROW * ((len(key) - 1) // 2) + 10),
            box=(_LEFT, _RIGHT, _TOP, _BOTTOM),
            key_at=(_KEY_TOP, _KEY_ROW),
            x_ticks=[(x_of(tick), tick_text(tick)) for tick in across.ticks],
            y_ticks=[(y_of(tick), tick_text(tick)) for tick in up.ticks],
            labels=[self._label(axis) for axis in "xy"],
            series=series,
            key=key,
            shades=shades,
            edges=edges,
        )

    def _scale(self, name: str) -> Scale:
        axis, column = self._plane[name], "xy".index(name)
        values = [points[:, column] for points in self._points.values()]
        if "edge" in axis:
            values.append(np.array([axis["edge"]]))
        return scale_for(np.concatenate(values), axis["log"])

    def _label(self, name: str) -> Markup:
        """A formula that is too long for its axis is left to the caption."""
        label = self._plane[name]["label"]
        if len(_as_text(label)) > _LONGEST_LABEL[name]:
            return Markup("the formula in the caption")
        return Markup("").join(_lettered(label))


def has_picture(claim: ClaimRecord) -> bool:
    """Whether the claim has a theorem whose search left cases to show."""
    return bool(claim.search and claim.search.get("plane"))


def _as_text(label: str) -> str:
    return re.sub(r"\$(.*?)\$", lambda formula: latex_to_text(formula[1]), label)


def _lettered(label: str) -> Iterator[Markup]:
    """A label's pieces as SVG text, with real subscripts."""
    text = _as_text(re.sub(r"_\{((?:[^{}]|\{[^{}]*\})*)\}", r"⟨\1⟩", label))
    for number, piece in enumerate(re.split("⟨(.*?)⟩", text)):
        is_subscript = number % 2 == 1
        yield (
            Markup('<tspan class="sub">{}</tspan>').format(piece) if is_subscript else escape(piece)
        )
