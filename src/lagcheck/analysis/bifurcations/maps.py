"""The special points of a map's cycles, together with those of its fixed points."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from lagcheck.analysis.bifurcations.survey import Survey
from lagcheck.analysis.continuation.maps.cascade import add_cycle_of_run, has_attractor
from lagcheck.model import Model

_BESIDE = (1e-2, 1e-3, 1e-4)
"""How far from a value of interest runs look for a cycle, as shares of the range. A window of
stability within chaos can be very narrow."""


class MapSurvey(Survey):
    """A fixed point is a cycle of period 1, so it begins the list of a cascade's doublings."""

    def __init__(
        self, model: Model, span: tuple[str, float, float], near: Mapping[str, float] | None
    ) -> None:
        super().__init__(model, span, near, on_cycles=True)
        [shared] = self._diagrams
        self._diagram = replace(
            shared,
            stretches=[*shared.stretches],
            orbit_branches=[*shared.orbit_branches],
            notes=[],
        )
        self._add_points([self._of_crossing(crossing) for crossing in shared.crossings])
        self.points.sort(key=lambda point: point.value)
        self.has_branches = bool(shared.stretches)

    def has_attractor(self, value: float) -> bool:
        """Whether a stable fixed point or cycle has been followed through this value."""
        return has_attractor(self._diagram, value)

    def widened(self, hint: float | None = None) -> Iterator[None]:
        """Follow the cycles on which runs end beside the hint, and yield after each run."""
        steps = [side * share * (self.hi - self.lo) for share in _BESIDE for side in (-1, 1)]
        for value in [hint + step for step in steps] if hint is not None else ():
            if self.lo <= value <= self.hi:
                add_cycle_of_run(self._diagram, self._at(value))
                self._add_points([self._of_event(event) for event in self._diagram.events])
                self.gaps += [note for note in self._diagram.notes if note not in self.gaps]
                yield
        if hint is not None and self.lo <= hint <= self.hi and not self.has_attractor(hint):
            self.gaps.append(f"no stable cycle was found at {self.parameter} = {hint:.6g}")
