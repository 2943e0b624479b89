"""The check of what a delay can do to an equilibrium's stability, whatever its value."""

import math

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.spectrum.frequencies import Frequency, delay_frequencies
from lagcheck.analysis.spectrum.normal_form import crossing_speed, normal_form
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided, together
from lagcheck.claims.evidence.naming import (
    FOUND,
    are_counts_right,
    asked_for,
    listed_places,
    named_apart,
)
from lagcheck.claims.evidence.readings.conventions import HopfPoint, hopf_coefficients
from lagcheck.claims.evidence.readings.families import Critical, critical_lists
from lagcheck.claims.evidence.readings.lists import members
from lagcheck.claims.kinds.maps import over_all_lags
from lagcheck.claims.kinds.options import Kind, Options
from lagcheck.claims.kinds.points import chosen_equilibrium
from lagcheck.claims.kinds.thresholds import without_point
from lagcheck.claims.papers.claim import Claim
from lagcheck.model.latex import name_to_latex

_MAX_CROSSINGS = 1_000_000


def check_frequencies(trial: Trial, options: Options, claim: Claim) -> Finding:
    """Solves the frequency equation of one delay. `stable` speaks of every value of that delay."""
    model = trial.model
    delay = options["delay"].choice("parameter", model.parameters)
    claimed = options["stable"].flag() if "stable" in options else None
    rest, said = chosen_equilibrium(model, options, claim)
    if rest is None:
        return Finding(holds=False, evidence=said)
    if model.is_map:
        return together(Finding(evidence=said), over_all_lags(rest, delay, claimed, claim))
    found = delay_frequencies(model, rest.x, delay)
    omegas = sorted({round(each.omega / found.crossings[0].omega, 9) for each in found.crossings})
    values = {"frequencies": len(omegas)} | ({"gain": found.gain} if found.gain < math.inf else {})
    values = named_apart(values, model, claim)
    name = f"${name_to_latex(delay)}$"
    listed = "; ".join(f"{e.omega:.8g}, first at {name} = {e.delay:.10g}" for e in found.crossings)
    if listed:
        said += f" As {name} takes all values, roots lie on the axis at the frequency {listed}."
    else:
        said += f" No value of {name} puts a root on the axis: the gain peaks at {found.gain:.4g}."
    counts = {key: value for key, value in values.items() if key.startswith("frequencies")}
    parts = [Finding(values | rest.state, holds=are_counts_right(counts, claim), evidence=said)]
    if claimed is not None:
        parts.append(_stays(rest, delay, found.crossings, claimed))
    if found.crossings:
        return together(*parts, _at_crossings(rest, delay, found.crossings, claim, parts[0]))
    return without_point(together(*parts), [delay], claim)


def _stays(rest: Equilibrium, delay: str, crossings: list[Frequency], claimed: bool) -> Finding:
    """Whether the equilibrium is stable for every delay, or else unstable for every delay."""
    roots = Equilibrium(rest.model.with_parameters({delay: 0.0}), rest.x).roots
    unstable = sum(root.real > 0 for root in roots)
    if claimed and (crossings or unstable):
        return Finding(holds=False, evidence="So it is not stable for every delay.")
    if any(root.real == 0 for root in roots):
        raise Undecided("with no delay a root is on the imaginary axis, so it cannot decide")
    # Crossings to the right are the more frequent, so the count cannot fall to 0 after this.
    periods = [2 * math.pi / each.omega for each in crossings]
    rates = [(1 if each.is_rising else -1) / T for each, T in zip(crossings, periods, strict=True)]
    latest = len(crossings) / sum(rates) if sum(rates) > 0 else 0.0
    is_ever_stable = not unstable
    for point in _repeated(crossings, latest + max(periods, default=0.0)):
        unstable += 2 if point.is_rising else -2
        is_ever_stable |= not unstable
    if claimed:
        return Finding(holds=True, evidence="It is stable with no delay, and so with any.")
    how = "stable for some delays" if is_ever_stable else "unstable for every delay"
    return Finding(holds=not is_ever_stable, evidence=f"It is {how}.")


def _repeated(crossings: list[Frequency], until: float) -> list[Critical]:
    """Every crossing up to this delay. Each returns whenever the delay has grown by its period."""
    if until * sum(each.omega for each in crossings) > 2 * math.pi * _MAX_CROSSINGS:
        raise Undecided(f"more than {_MAX_CROSSINGS:,} crossings would have to be counted")
    return sorted(
        Critical(first + turn * 2 * math.pi / omega, omega, is_rising)
        for first, omega, is_rising in crossings
        for turn in range(1 + math.floor((until - first) * omega / (2 * math.pi)))
    )


def _at_crossings(
    rest: Equilibrium, delay: str, crossings: list[Frequency], claim: Claim, so_far: Finding
) -> Finding:
    """What `hopf` finds at the first crossing, and the lists."""
    first, asked = crossings[0], asked_for(claim)
    model = rest.model.with_parameters({delay: first.delay})
    point = HopfPoint(model, rest.x, first.omega, delay, 1 / first.omega)
    own = {"omega": first.omega, "period": 2 * math.pi / first.omega}
    own["crossing"] = crossing_speed(model, rest.x, first.omega, delay, point.scale).real
    if "lyapunov" in asked and (lyapunov := normal_form(model, rest.x, first.omega).lyapunov):
        own["lyapunov"] = lyapunov
    values = named_apart(own, model, claim) | {delay: first.delay}
    if listed_places(claim.printed):
        longest = max(listed_places(claim.printed).values())
        until = longest * 2 * math.pi / min(each.omega for each in crossings)
        every = [each.omega for each in crossings]
        lists = critical_lists(_repeated(crossings, until), delay, (0, math.inf), claim, every.copy)
    else:
        lists = _by_frequency(delay, crossings, asked)
    coefficients = hopf_coefficients(point, claim, {**so_far.values, **values})
    return together(Finding(values), lists, coefficients)


def _by_frequency(delay: str, crossings: list[Frequency], asked: set[str]) -> Finding:
    """In formulas, the lists have each frequency once, with its least delay."""
    values: dict[str, float] = {}
    omegas = [each.omega for each in crossings]
    lists = {"omega": omegas, "omega" + FOUND: omegas, delay: [each.delay for each in crossings]}
    for name, numbers in lists.items():
        wanted = listed_places(asked).get(name, 0)
        if wanted > len(numbers):
            raise Undecided(f"there are only {len(numbers)} frequencies, and not {wanted}")
        values |= dict(zip(members(name, wanted), numbers, strict=False))
    return Finding(values)


KINDS = {
    "frequencies": Kind(check_frequencies, ("delay",), ("near", "stable")),
}
