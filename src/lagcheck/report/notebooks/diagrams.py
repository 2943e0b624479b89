"""The default report's bifurcation diagrams: one for each model and parameter that claims vary."""

import math
import statistics
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagcheck.analysis.continuation.diagram import Diagram, bifurcation_diagram
from lagcheck.claims.evidence.naming import listed_places, with_label
from lagcheck.claims.kinds import read_check
from lagcheck.claims.kinds.combining import parts_of
from lagcheck.claims.kinds.options import near_in, printed_names, range_in
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.records.record import ClaimRecord
from lagcheck.drawing import label
from lagcheck.errors import LagcheckError
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven, without_idle_seasons
from lagcheck.report.figures.bifurcations import diagram_figure
from lagcheck.report.figures.explorer import Explorer
from lagcheck.report.figures.horizon import telling_run
from lagcheck.report.notebooks.article import Report
from lagcheck.report.notebooks.parts import MAX_STATES

_ON_A_RANGE = ("critical", "hopf", "bifurcation", "solve")
_ORDINALS = ("1st", "2nd", "3rd", "4th")
"""A diagram has room to label this many points."""
_MOST_STATES_FOR_CYCLES = 4
_REACH_BELOW, _REACH_ABOVE = 0.6, 0.3
"""How far a diagram goes past its points, as a share of the largest. Far cycles are slow."""
_SAME_POINT = 1e-3
"""As a share of the range."""
_INSIDE, _FEWEST_ITERATES = 0.1, 100


class Point(NamedTuple):
    """A value of the parameter that a claim speaks of. Either number may be lacking."""

    printed: float | None
    computed: float | None
    agrees: bool


@dataclass(frozen=True)
class Variation:
    """One check's parameter, with its range, and the points that were printed or found there."""

    claim: str
    model: Model
    parameter: str
    lo: float
    hi: float
    near: dict[str, float] | None
    points: list[Point]

    @property
    def key(self) -> object:
        """Variations with one key share a diagram. Other parameters would move its points."""
        others = (item for item in self.model.parameters.items() if item[0] != self.parameter)
        return self.model.file, self.parameter, tuple(others)


def variations_of(report: Report, claim: Claim) -> list[Variation]:
    """Those of the claim's own check and of the checks under `also`; none if it is unchecked."""
    record, found = report.record[claim.id], list[Variation]()
    if record.verdict != "unchecked":
        with suppress(LagcheckError):  # a later check may rest on a point that was not found
            for ending, part in parts_of(claim, report.paper, record.computed):
                found += _variation(part, ending, record)
    return found


def _variation(part: Claim, ending: str, record: ClaimRecord) -> Iterator[Variation]:
    assert part.check
    model, options = part.model, read_check(part.check)[1]
    kind = options["kind"].text()
    if kind in _ON_A_RANGE:
        name, lo, hi = range_in(model, options)
    elif kind == "frequencies" and not model.is_map:
        name, lo, hi = options["delay"].choice("parameter", model.parameters), 0.0, math.inf
    else:
        return

    def computed(key: str) -> float | None:
        return record.computed.get(with_label(key, ending) if ending else key)

    points = []
    for key, meant in printed_names(part).items():
        if meant == name or name in listed_places([meant]):
            number, value = part.printed[key], computed(key)
            agrees = value is not None and number.agreement(value) != "no"
            points.append(Point(number.value if lo <= number.value <= hi else None, value, agrees))
    points = points or [Point(None, computed(name), False)]
    points = [point for point in points if (point.printed, point.computed) != (None, None)]
    if points or math.isfinite(hi):
        model = without_idle_seasons(model, moving=[name])
        yield Variation(record.id, model, name, lo, hi, near_in(model, options), points)


def show_diagram(report: Report, variations: list[Variation], name: str) -> None:
    """The diagram of variations that share a key. It has a slider, if the model can be run."""
    model, parameter = variations[0].model, variations[0].parameter
    lo, hi = min(each.lo for each in variations), max(each.hi for each in variations)
    points = _distinct(point for each in variations for point in each.points)
    stops = {word: value for word, value in _stops(points).items() if lo <= value <= hi}
    if not model.is_map and (size := max(map(abs, stops.values()), default=0)):
        lo = max(lo, min(stops.values()) - _REACH_BELOW * size)
        hi = min(hi, max(stops.values()) + _REACH_ABOVE * size)
    has_cycles = model.is_map or len(model.states) <= _MOST_STATES_FOR_CYCLES
    diagram = _diagram(variations[0], lo, hi, has_cycles)
    caption = f"The {'orbit' if model.is_map else 'bifurcation'} diagram in {label(parameter)}"
    caption += (
        f"{_setting(report, variations[0])}. Solid branches are stable, and dashed ones unstable."
    )
    if model.is_map:
        caption += " The dots are late iterates."
    elif any(stretch.periods is not None for stretch in diagram.stretches):
        caption += " A periodic orbit is drawn by its least and its greatest value."
    if not (has_cycles or is_driven(model)):
        caption += " Cycles are left out."
    if diagram.notes:
        caption += " Some branches may be missing or cut short."
    if until := _run_length(diagram):
        caption += " Under it is the run from the model's history at one value."
        explorer = Explorer(diagram, until, _states(diagram), stops)
        return report.show_explorer(explorer, name, caption)
    report.show_figure(diagram_figure(diagram), name, f"{caption} The model could not be run.")


def _setting(report: Report, variation: Variation) -> str:
    """A clause on the other parameters that are not those of the model file."""
    usual = report.paper.model().parameters
    changed = [
        f"{label(name)} = {value:.7g}"
        for name, value in variation.model.parameters.items()
        if name != variation.parameter and usual.get(name) != value
    ]
    return f", with {', '.join(changed)}" if changed else ""


def _distinct(points: Iterable[Point]) -> list[Point]:
    """The first few in rising order, without those that only repeat a computed value."""
    kept: list[Point] = []
    for point in points:
        same = [other for other in kept if _is_same(point.computed, other.computed)]
        is_news = not point.agrees and point.printed not in (None, *(p.printed for p in same))
        if not same:
            kept.append(point)
        elif is_news:
            kept.append(point._replace(computed=None))
    return sorted(kept[: len(_ORDINALS)], key=lambda point: point.computed or point.printed or 0)


def _is_same(first: float | None, second: float | None) -> bool:
    return first is not None and second is not None and math.isclose(first, second, rel_tol=1e-6)


def _stops(points: list[Point]) -> dict[str, float]:
    """The slider's stops by their labels. A printed value that is right needs none of its own."""
    stops = {}
    for ordinal, point in zip(_ORDINALS, points, strict=False):
        named = {"printed": point.printed, "computed": point.computed}
        if point.agrees:
            named = {"printed ≈ computed": point.computed}
        for word, value in named.items():
            if value is not None:
                stops[f"{ordinal}, {word}" if len(points) > 1 else word] = value
    return stops


def _diagram(variation: Variation, lo: float, hi: float, has_cycles: bool) -> Diagram:
    """All the positive branches say more than the one `near`, if they have the claim's points."""
    model, name, near = variation.model, variation.parameter, variation.near
    if near:
        with suppress(LagcheckError):
            whole = bifurcation_diagram(model, name, lo, hi, cycles=has_cycles)
            special = np.array([c.value for c in whole.crossings] + [e.value for e in whole.events])
            found = [point.computed for point in variation.points if point.computed is not None]
            if found and all(any(abs(special - v) < _SAME_POINT * (hi - lo)) for v in found):
                return whole
    return bifurcation_diagram(model, name, lo, hi, near, cycles=has_cycles)


def _run_length(diagram: Diagram) -> float | None:
    """The end of the slider's runs: a median, since a run near a threshold is slow to settle."""
    model, ends = diagram.model, []
    for share in (_INSIDE, 0.5, 1 - _INSIDE):
        value = diagram.lo + share * (diagram.hi - diagram.lo)
        with suppress(LagcheckError):
            if run := telling_run(model.with_parameters({diagram.parameter: value}))[0]:
                ends.append(run.until)
    if not ends:
        return None
    until = statistics.median_high(ends)
    return max(until, model.start_time + _FEWEST_ITERATES) if model.is_map else until


def _states(diagram: Diagram) -> list[str]:
    """The states to draw, led by the one that changes most for its size on the stable branches."""
    states = diagram.model.states
    curves = [curve for stretch in diagram.stretches if stretch.stable for curve in stretch.curves]
    lead = states[0]
    if curves:
        heights = np.vstack(curves)
        sizes = np.abs(heights).max(axis=0)
        changes = np.ptp(heights, axis=0) / np.where(sizes > 0, sizes, 1.0)
        lead = states[int(np.argmax(changes >= changes.max() / 2))]
    return [lead, *(state for state in states if state != lead)][:MAX_STATES]
