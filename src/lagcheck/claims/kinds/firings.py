"""The kinds that may speak of an equilibrium, or of a cycle that impulses at a threshold make.

Such a model has both. The option `order` says that the cycle with so many firings is meant.
"""

from collections.abc import Callable
from dataclasses import replace

from lagcheck.analysis.orbits import NoCycle
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.firings import (
    cycle_of_order,
    of_cycle_or_equilibrium,
    read_order,
)
from lagcheck.claims.evidence.readings.bifurcations import ON_CYCLES, read_type
from lagcheck.claims.kinds import bifurcations, points, thresholds
from lagcheck.claims.kinds.options import Kind, Options, near_in
from lagcheck.claims.kinds.solutions.cycles import measures_for, stability_of
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import items_at, parse_document
from lagcheck.model import Model

_OF_EITHER = ("fold", "transcritical")
_OfCycle = Callable[[Trial, Options, Claim, int | None], Finding]
"""A check on the cycle of this order; with None, on the simplest that the model has."""


def _or_of_cycle(kind: Kind, of_cycle: _OfCycle) -> Kind:
    """The kind, with the option `order`."""

    def check(trial: Trial, options: Options, claim: Claim) -> Finding:
        model = trial.model
        if "order" in options:
            return of_cycle(trial, options, claim, read_order(options["order"], model))
        if not (model.threshold_impulses and _may_mean_either(options, model)):
            return kind.check(trial, options, claim)
        return of_cycle_or_equilibrium(
            model,
            near_in(model, options),
            claim,
            lambda: of_cycle(trial, options, claim, None),
            lambda: kind.check(trial, options, claim),
            is_a_point="type" in options,
        )

    return replace(kind, check=check, optional=(*kind.optional, "order"))


def _may_mean_either(options: Options, model: Model) -> bool:
    """Most types of bifurcation say for themselves whether they are of a cycle."""
    return "type" not in options or read_type(options["type"], model)[0] in _OF_EITHER


def _stability(trial: Trial, options: Options, claim: Claim, order: int | None) -> Finding:
    model = trial.model.with_history(near_in(trial.model, options) or {})
    claimed = options["stable"].flag() if "stable" in options else None
    against = [item.choice("state", model.states) for item in items_at(options, "against")]
    try:
        orbit = cycle_of_order(model, order)
    except NoCycle as reason:
        raise Undecided(str(reason)) from None
    finding = stability_of(orbit, claimed, against)
    measured = measures_for(orbit, claim)
    if against:
        measured["multiplier"] = finding.values["multiplier"]
    said = f"The cycle of order {orbit.order} has the period {orbit.period:.8g}. {finding.evidence}"
    return replace(finding, values=measured, evidence=said)


def _critical(trial: Trial, options: Options, claim: Claim, order: int | None) -> Finding:
    return thresholds.on_orbits(trial.model, options, claim)


def _bifurcation(trial: Trial, options: Options, claim: Claim, order: int | None) -> Finding:
    """As that of a cycle, of which `which` and the printed value pick the point."""
    entry = options["type"]
    point_type, direction = read_type(entry, trial.model)
    if point_type in _OF_EITHER:
        word = parse_document(f"{direction} {point_type} of cycles", entry.file).node
        options = options | {"type": replace(entry, node=word)}
    elif point_type not in ON_CYCLES:
        raise Undecided(f"a {point_type} point is looked for only among the equilibria")
    return bifurcations.check_bifurcation(trial, options, claim)


KINDS = {
    "stability": _or_of_cycle(points.KINDS["stability"], _stability),
    "critical": _or_of_cycle(thresholds.KINDS["critical"], _critical),
    "bifurcation": _or_of_cycle(bifurcations.KINDS["bifurcation"], _bifurcation),
}
