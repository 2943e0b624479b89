"""What a check finds of impulses at a threshold: their firings, and the cycles that they make."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lagcheck.analysis import equilibrium_near
from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.asymptotics.thresholds import keeps_firing
from lagcheck.analysis.orbits import NoCycle, find_orbit, simplest_cycle
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.runs.successor import Successor, has_successor
from lagcheck.analysis.steady.equations import history_state
from lagcheck.claims.evidence.findings import Finding, Undecided
from lagcheck.claims.evidence.measures import outcomes
from lagcheck.claims.evidence.naming import listed_places, named_in
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.documents.entries import Entry
from lagcheck.errors import InputError, NumericalError, SolverError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven
from lagcheck.model.sources import without_source
from lagcheck.solve import Solution

_OF_A_CYCLE = {"multiplier", "period", "order"}
_OF_AN_EQUILIBRIUM = {"growth", "omega", "roots", "unstable_roots", "simulated_growth"}
_NAMES_IT = 0.1
"""A point names an equilibrium that is within this share of it."""
_MAX_ORDER = 64


def read_order(entry: Entry, model: Model) -> int:
    """The number of firings in one period of a cycle."""
    if not model.threshold_impulses:
        raise entry.error("a cycle has an order only if the model has an impulse with 'when'")
    if is_driven(model):
        raise Undecided("with seasons or periodic impulses, no cycle is looked for by its order")
    text = entry.text()
    if not (text.isdecimal() and len(text) < 3 and 1 <= int(text) <= _MAX_ORDER):
        raise entry.error(f"the order of a cycle is a whole number from 1 to {_MAX_ORDER}")
    return int(text)


def cycle_of_order(model: Model, order: int | None) -> Orbit:
    """The cycle with so many firings that the history leads to, or else one that is unstable.

    With no `order` it is the simplest: of order 1, or one round of several impulses.

    Raises:
        NoCycle: none is found, or there are several and the history leads to none of them.
    """
    for find in (find_orbit, simplest_cycle) if order and order > 1 else (simplest_cycle,):
        with suppress(NoCycle, SolverError):  # a run may flee from a cycle that repels
            if (orbit := find(model)).order == order or not order:
                return orbit
    absent = without_source(model, np.flatnonzero(history_state(model) == 0))
    if order in (1, None) and has_successor(model) and not absent:
        successor = Successor(model)
        if len(points := successor.fixed_points()) == 1:
            return successor.cycle_through(points[0])
    raise NoCycle(f"found no cycle of order {order or 1} from this history")


def as_papers_have_it(values: dict[str, float], orbit: Orbit, claim: Claim) -> dict[str, float]:
    """A cycle's measures, with a `multiplier` that keeps its sign if the paper prints it negative.

    A list that is longer than the cycle goes round it again, so that it can be seen to differ.
    """
    values, multipliers = dict(values), orbit.nontrivial_multipliers
    printed = claim.printed.get("multiplier")
    is_real = len(multipliers) and not multipliers[0].imag
    if printed and printed.value < 0 and is_real and "multiplier" in values:
        values["multiplier"] = float(multipliers[0].real)
    for name, count in listed_places(named_in(claim)).items():
        if name in values and name.endswith(("_before", "_after")):
            for k in range(count):
                again = values.get(nth(name, k % max(orbit.order, 1) + 1), values[name])
                values.setdefault(nth(name, k + 1), again)
    return values


def firing_values(
    run: Solution, after: float, used: Collection[str]
) -> tuple[dict[str, float], dict[str, float]]:
    """The counts and the times of a run's firings, from the time `after` on.

    The counts are `firings`, and `firings_of_2` for the file's second impulse. The times are
    `last_firing_time` and the list `firing_time`, as far as the names `used` reach into it.
    """
    firings = [firing for firing in run.firings if firing.time >= after]
    counts, times = {"firings": float(len(firings))}, {}
    for k, impulse in enumerate(run.model.impulses):
        if impulse.when is not None:
            counts[f"firings_of_{k + 1}"] = sum(firing.impulse == k for firing in firings)
    if firings:
        times = {"firing_time": firings[0].time, "last_firing_time": firings[-1].time}
    listed = enumerate(firings[: listed_places(used).get("firing_time", 0)], 1)
    return counts, times | {nth("firing_time", k): firing.time for k, firing in listed}


def of_cycle_or_equilibrium(
    model: Model,
    near: dict[str, float] | None,
    claim: Claim,
    of_cycle: Callable[[], Finding],
    of_equilibrium: Callable[[], Finding],
    is_a_point: bool = False,
) -> Finding:
    """The finding for a claim that gives no `order`, and so may mean a cycle or an equilibrium.

    The quantities that it names may tell, or its point `near`. If not, and the run keeps firing,
    both readings are tried, and they must not contradict each other. If the claim `is_a_point` of
    bifurcation, one that the equilibria lack is sought on the cycles even if this run stops firing.
    """
    if not model.threshold_impulses or is_driven(model):
        return of_equilibrium()
    used = named_in(claim)
    names = {*used, *listed_places(used)} - model.parameters.keys()
    if names & {*_OF_AN_EQUILIBRIUM, *model.states} or _names_an_equilibrium(model, near):
        return of_equilibrium()
    if names & _OF_A_CYCLE:
        return of_cycle()
    ending = limit_of(model.with_history(near or {}), quick=True).ending
    if not (ending and keeps_firing(ending)):
        rest = of_equilibrium()
        if not is_a_point or rest.values or rest.holds is not False:
            return rest
    cycle = of_cycle()
    cycle = replace(cycle, evidence=f"The claim is taken to be about the cycle. {cycle.evidence}")
    try:
        rest = of_equilibrium()
    except (Undecided, UnsupportedModel):
        return cycle
    agrees = [
        f.holds is not False and all(outcomes(claim, f.values).values()) for f in (cycle, rest)
    ]
    if agrees[0] == agrees[1]:
        return cycle
    if claim.printed:  # digits do not agree by chance
        return cycle if agrees[0] else rest
    raise Undecided(
        f"the claim holds of the {'cycle' if agrees[0] else 'equilibrium'} and not of the "
        f"{'equilibrium' if agrees[0] else 'cycle'}; say which is meant, by the cycle's 'order' or "
        "by all the equilibrium's states under 'near'"
    )


def _names_an_equilibrium(model: Model, near: dict[str, float] | None) -> bool:
    if not near or len(near) < len(model.states):
        return False
    try:
        found = equilibrium_near(model, near).x
    except (InputError, NumericalError):
        return False
    return bool(np.allclose([near[state] for state in model.states], found, _NAMES_IT, 0))
