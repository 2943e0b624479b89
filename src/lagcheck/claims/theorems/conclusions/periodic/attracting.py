"""The conclusion that one positive periodic solution attracts all others."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.profile import OFF_MESH
from lagcheck.claims.evidence.limits import described
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.runs import ARRIVED, MISSED, OfAllSolutions
from lagcheck.claims.theorems.theorem import BEND

_PHASES = (np.arange(16) + OFF_MESH) / 16


@dataclass(frozen=True)
class TendsToOrbit(OfAllSolutions):
    """The limit is positive, has the period of the seasons or impulses, and is always the same.

    Each solution is compared with that from the claim's own history, times `factor`.
    """

    factor: float = 1.0

    @property
    def text(self) -> str:
        return "every solution tends to one positive periodic solution, of the model's own period"

    def meets(self, cases: Cases, x: Array) -> NDArray[np.bool_]:
        return np.asarray((x > 0).all(axis=2))

    def judge(self, limit: Limit, case: Cases) -> bool | None:
        if not (is_such := _is_positive_and_periodic(limit)):
            return is_such
        own = _own_limit(case, limit)
        if not _is_positive_and_periodic(own):
            return None
        return _are_alike(_last_period(limit), self.factor * _last_period(own), limit)

    def describe(self, limit: Limit, case: Cases) -> str:
        told = super().describe(limit, case)
        if self.judge(limit, case) is False and _is_positive_and_periodic(limit):
            return f"{told} From the claim's own history: {described(_own_limit(case, limit))}"
        return told

    def bent(self, limit: Limit, case: Cases) -> "TendsToOrbit":
        return replace(self, factor=1 + BEND)


def _own_limit(case: Cases, other: Limit) -> Limit:
    """Where the claim's own history leads, found with as much care as the other limit was."""
    return limit_of(case.model(0), quick=not other.is_solved)


def _is_positive_and_periodic(limit: Limit) -> bool | None:
    if not limit.is_bounded:
        return False if limit.kind == "unbounded" else None
    if limit.absent.any() or limit.kind == "irregular":
        return False
    if limit.orbit:
        return limit.orbit.multiple == 1 and bool(limit.lo.min() >= 0)
    if limit.lo.min() < 0:
        return False
    return _are_alike(_last_period(limit), _last_period(limit, earlier=1), limit)


def _last_period(limit: Limit, earlier: int = 0) -> Array:
    """The limit at fixed phases of the period, shape (phases, n)."""
    assert limit.ending
    assert limit.ending.period
    run, period = limit.ending.run, limit.ending.period
    if limit.orbit:
        return limit.orbit(period * _PHASES)
    return run(run.until + period * (_PHASES - 1 - earlier))


def _are_alike(first: Array, second: Array, limit: Limit) -> bool | None:
    miss = (np.abs(first - second) / limit.hi).max()
    return True if miss <= ARRIVED else False if miss > MISSED else None
