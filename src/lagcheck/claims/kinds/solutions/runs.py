"""The check on the course of one run: its values in time, its peaks, and when things happen."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import sympy as sp

from lagcheck.analysis.runs.course import JUST_AFTER, Course, Trace
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.firings import firing_values
from lagcheck.claims.evidence.measures import (
    outcomes,
    quantities_of,
    require_new_name,
    undeclared,
)
from lagcheck.claims.evidence.moments import (
    away_from_limit,
    equality_gap,
    margin_of,
    read_condition,
)
from lagcheck.claims.evidence.naming import are_counts_right, named_in
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds.options import Kind, Options, printed_as
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.documents.entries import items_at, mapping_at
from lagcheck.errors import BlowUp, FutureDelay, NotANumber, SolverError
from lagcheck.model import Model
from lagcheck.solve import Solution, simulate

_TOLERANCES = (1e-9, 1e-11, 1e-13)
"""A value's error is its change from one of these to the next."""
_CONVERGED, _NOISE = 1e-6, 1e-9
"""The error of a converged value, as a share of itself, or of its quantity's greatest size."""
_BEFORE_BLOW_UP = 1e-5
"""The share of a run that is left out before it blows up."""
_SAFETY = 10
"""The error of a value that has not converged is taken to be this many times its change."""
_ROUNDING_OF_A_STEP = sp.Rational(1, 2**50)
"""The share by which a map's second run is moved in each step: four times the last bit."""


@dataclass
class _Reading:
    """The values from one run. `sizes` has the scale of each, and `never` what did not happen.

    `overall` names the extremes and means, which may be known even where the run itself is not.
    `counts` are those of the firings at a threshold, and `missing` the times of firings that are
    asked for but do not come.
    """

    values: dict[str, float] = field(default_factory=dict)
    sizes: dict[str, float] = field(default_factory=dict)
    overall: set[str] = field(default_factory=set)
    never: list[str] = field(default_factory=list)
    counts: dict[str, float] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)

    def add(self, values: Mapping[str, float], size: float) -> None:
        self.values |= values
        self.sizes |= dict.fromkeys(values, size)


class _Request:
    """What the claim wants measured, and between which times."""

    def __init__(self, trial: Trial, options: Options, claim: Claim) -> None:
        self.model, self.options, self.claim = trial.model, options, claim
        self.used, number = named_in(claim), Quantities(self.model).value
        self.quantities = quantities_of(self.model, mapping_at(options, "of"), self.used)
        self.times = [number(entry) for entry in items_at(options, "at")]
        start = self.model.start_time
        if "until" in options:
            self.until = number(options["until"])
        elif "run" in options:
            self.until = trial.paper.run(options["run"].text()).until
        elif self.times:
            self.until = max(self.times)
        else:
            raise options["kind"].error("a check of kind 'run' needs 'until', 'at' or 'run'")
        self.after = number(options["after"]) if "after" in options else start
        if not start <= self.after < self.until:
            entry = options.get("after") or options.get("until") or options["kind"]
            raise entry.error(
                f"the run starts at t = {start:g}, so it cannot be measured from {self.after:g} "
                f"to {self.until:g}"
            )
        if not all(start <= time <= self.until for time in self.times):
            raise options["at"].error(f"'at' must lie between {start:g} and {self.until:g}")
        if self.model.is_map:
            self._require_whole_times()
        self.events = [
            (
                key,
                entry,
                [read_condition(each, self.model, self.quantities) for each in entry.items()],
            )
            for key in ("first", "last")
            for entry in mapping_at(options, key).values()
        ]
        for _, entry, conditions in self.events:
            require_new_name(self.model, entry)
            self.used.add(entry.label)  # a time that does not converge may be rounding error's
            if not conditions:
                raise entry.error(f"'{entry.label}' needs a condition, such as x > 1")
        self._refuse_the_past()
        self.away = away_from_limit(self.model, options["within"]) if "within" in options else None

    @property
    def needs_only_first_times(self) -> bool:
        """Whether the run may stop once each condition under `first` has held."""
        firsts = {entry.label for key, entry, _ in self.events if key == "first"}
        known = {*firsts, *self.claim.values, *self.model.parameters}
        measured = [*self.quantities, "settling_time"]
        others = self.used - known
        is_needed = any(f"{word}_".startswith(f"{name}_") for word in others for name in measured)
        return 0 < len(firsts) == len(self.events) and not (is_needed or self.away is not None)

    def _require_whole_times(self) -> None:
        stated = {"at": self.times, "after": [self.after], "until": [self.until]}
        for key, times in stated.items():
            if not all(float(time).is_integer() for time in times):
                entry = self.options.get(key, self.options["kind"])
                raise entry.error(f"a map has values at whole steps only, so '{key}' must be whole")

    def _refuse_the_past(self) -> None:
        """Outside the check a state is one number, so x(t - 1) or x(10) would be x at the end."""
        if "also" in self.claim.entry.mapping():  # it may be an equilibrium's
            return
        states = "|".join(map(re.escape, self.model.states))
        for entry in (*self.claim.values.values(), *self.claim.holds):
            if found := re.search(rf"\b({states})\s*\(", entry.formula()):
                raise entry.error(
                    f"here '{found[1]}' is its value at the end of the run, and has no past; use "
                    "the check's 'at' for other times, or its 'of' for a formula with a delay"
                )

    def read(self, run: Solution) -> _Reading:
        trace, reading = Trace.of_run(run), _Reading()
        # A window that opens at an impulse does not hold the value from before it.
        begin = self.after + (JUST_AFTER * abs(self.after) if self.after > run.start else 0)
        is_whole, end = run.until >= self.until, min(run.until, self.until)
        for name, expression in self.quantities.items() if is_whole else ():
            self._add_course(reading, name, Course(trace, expression, begin, end))
        for key, entry, conditions in self.events:
            side = Course(trace, equality_gap(conditions), begin, end)
            margin = margin_of(conditions, float(side(begin if key == "first" else end)))
            times = Course(trace, margin, begin, end).positive_between()
            if times is None and not is_whole:
                raise Undecided(f"the solution blows up at t = {end:.5g}, before `{entry.label}`")
            if times is None:
                reading.never.append(" and ".join(each.text for each in conditions))
            else:
                time = times[0] if key == "first" else self._ended(times[1], entry.label)
                reading.add({entry.label: time}, self.until - self.after)
        if self.model.threshold_impulses and is_whole:
            self._add_firings(reading, run)
        if self.away is not None:
            times = Course(trace, self.away, begin, self.until).positive_between()
            time = self._ended(times[1], "settling_time") if times else self.after
            if times and self.model.is_map:  # that was the last step away from the limit
                time += 1
            reading.add(undeclared(self.model, {"settling_time": time}), self.until - self.after)
        return reading

    def _add_firings(self, reading: _Reading, run: Solution) -> None:
        counts, times = (
            undeclared(self.model, v) for v in firing_values(run, self.after, self.used)
        )
        reading.add(counts, 1.0)
        reading.add(times, self.until - self.after)
        reading.counts = counts
        asked = self.used - self.model.scope.declared - {*self.claim.values}
        reading.missing = sorted(name for name in asked - {*times} if "firing_time" in name)

    def _add_course(self, reading: _Reading, name: str, course: Course) -> None:
        (least, troughs), (greatest, peaks) = course.least(), course.greatest()
        size = max(abs(least), abs(greatest))
        overall = {f"{name}_min": least, f"{name}_max": greatest, f"{name}_mean": course.mean()}
        listed = {nth(name, k): float(course(time)) for k, time in enumerate(self.times, 1)}
        reading.add({name: float(course(self.until))}, size)
        reading.add(undeclared(self.model, overall | listed), size)
        reading.overall |= set(overall)
        for label, times in ((f"{name}_min_time", troughs), (f"{name}_max_time", peaks)):
            # Of several peaks that are equally high, the paper may mean any.
            printed = printed_as(self.claim, [label]).get(label)
            hint = printed.value if printed else self.after
            time = min(times, key=lambda time: abs(time - hint))
            reading.add(undeclared(self.model, {label: time}), self.until - self.after)

    def _ended(self, time: float, name: str) -> float:
        if time >= self.until:
            raise Undecided(f"`{name}` lies beyond the end of the run, t = {self.until:g}")
        return time


def check_run(trial: Trial, options: Options, claim: Claim) -> Finding:
    """Solve at ever tighter tolerances, until what the claim uses no longer depends on them."""
    request = _Request(trial, options, claim)
    if request.model.is_map:
        return _check_iterates(request)
    readings = (request.read(_solved(request, request.model, rtol)) for rtol in _TOLERANCES)
    for rtol, (coarse, fine) in zip(_TOLERANCES[1:], pairwise(readings), strict=True):
        said = (
            f"One run from this history to t = {request.until:g}, solved with a relative tolerance "
            f"of {rtol:g} and compared with a coarser one."
        )
        if isinstance(found := _compared(coarse, fine, request, said), Finding):
            return found
    raise Undecided(
        f"{found} changes with the solver's tolerance, even at {_TOLERANCES[-1]:g}; the run may be "
        "chaotic, or the claim sharper than the arithmetic"
    )


def _check_iterates(request: _Request) -> Finding:
    """A map has no tolerance, but its rounding error can grow, as a run with more of it shows."""
    model = request.model
    rules = tuple(rule * (1 + _ROUNDING_OF_A_STEP) for rule in model.next)
    fine = request.read(_solved(request, model, _TOLERANCES[0]))
    coarse = request.read(_solved(request, replace(model, next=rules), _TOLERANCES[0]))
    said = (
        f"The map was iterated from this history to t = {request.until:g}, and again with a "
        "larger rounding error in each step."
    )
    found = _compared(coarse, fine, request, said)
    if isinstance(found, Finding):
        return found
    raise Undecided(
        f"{found} changes with the rounding error of a step; the run may be chaotic, or the claim "
        "sharper than the arithmetic"
    )


def _compared(coarse: _Reading, fine: _Reading, request: _Request, said: str) -> Finding | str:
    """The finding, if the two runs agree on all that the claim uses; or else what is in doubt."""
    if not fine.overall and request.needs_only_first_times:
        said += " It blows up before its end, but after the times that are asked for."
    if "after" in request.options:
        said += f" It is measured from t = {request.after:g}."
    if (coarse.never, coarse.missing) != (fine.never, fine.missing):
        return "whether a condition is ever met"
    if fine.never:
        return Finding(holds=False, evidence=f"{said} In it `{fine.never[0]}` never holds.")
    if fine.missing:
        return Finding(holds=False, evidence=f"{said} It fires too seldom for `{fine.missing[0]}`.")
    if doubt := _doubt(coarse, fine, request):
        return doubt
    loose = _loose(coarse, fine) - request.used
    values = {name: value for name, value in fine.values.items() if name not in loose}
    holds = are_counts_right(fine.counts, request.claim)
    return Finding(values, holds=True if request.events and holds is None else holds, evidence=said)


def _solved(request: _Request, model: Model, rtol: float) -> Solution:
    """The run to its end; or to just before it blows up, if that may be far enough."""
    until = request.until
    try:
        return simulate(model, until, rtol=rtol)
    except (NotANumber, FutureDelay):  # a fault of the model, not a doubt
        raise
    except SolverError as error:
        if isinstance(error, BlowUp) and request.needs_only_first_times:
            end = error.time - _BEFORE_BLOW_UP * (error.time - request.after)
            if end > request.after:
                return simulate(model, end, rtol=rtol)
        cause = str(error).removeprefix(f"{model.file}: ")
        raise Undecided(f"the run does not reach t = {until:g}: {cause}") from None


def _loose(coarse: _Reading, fine: _Reading) -> set[str]:
    """The values that have not converged."""
    return {
        name
        for name, value in fine.values.items()
        if not abs(value - coarse.values.get(name, math.nan))
        <= _CONVERGED * abs(value) + _NOISE * fine.sizes[name]
    }


def _doubt(coarse: _Reading, fine: _Reading, request: _Request) -> str:
    """What the claim uses and the two runs leave open; empty if there is nothing."""
    claim, loose = request.claim, _loose(coarse, fine) & request.used
    errors = {name: value - coarse.values.get(name, value) for name, value in fine.values.items()}
    errors |= {name: _SAFETY * errors[name] for name in loose}
    printed = printed_as(claim, fine.values)
    for name in sorted(loose):
        if not math.isfinite(fine.values[name]):
            raise Undecided(f"`{name}` has no finite value in this run")
        # Below, only this check's own values can be held against the claim.
        is_tested = "also" not in claim.entry.mapping() or name in printed
        is_rough = name not in fine.overall and abs(errors[name]) > 1e-3 * fine.sizes[name]
        if (
            is_rough
            or not is_tested
            or (name in printed and abs(errors[name]) > printed[name].unit)
        ):
            return f"`{name}`"
    moved = (
        {name: x + side * errors[name] for name, x in fine.values.items()} for side in (-1, 0, 1)
    )
    first, *others = (outcomes(claim, values) for values in moved)
    return next((what for what in first if any(first[what] != o.get(what) for o in others)), "")


KINDS = {
    "run": Kind(
        check_run, optional=("until", "run", "after", "at", "of", "first", "last", "within")
    ),
}
