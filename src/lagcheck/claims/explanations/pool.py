"""The printed numbers of some claims, as functions of the parameters that they share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.claims.kinds import KINDS
from lagcheck.claims.kinds.combining import (
    checks_of,
    printed_definitions,
    quantities_of,
    run_checks,
)
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.errors import LagcheckError

Changes = Mapping[str, float]


class Recomputer:
    """A claim's values at other parameters, each computed once. None where there are none."""

    def __init__(self, runs: Runs) -> None:
        self.runs = runs
        self._known: dict[tuple[object, ...], dict[str, float] | None] = {}
        self._pools: dict[tuple[str, ...], Pool] = {}

    def pool_of(self, claims: Sequence[Claim]) -> "Pool":
        """Of those claims that can be recomputed. Each wrong claim among them asks for the same."""
        ids = tuple(claim.id for claim in claims)
        if ids not in self._pools:
            usable = [c for c in claims if can_recompute(c) and Pool([c], self, True).has_values]
            self._pools[ids] = Pool(usable, self, cut_off=True)
        return self._pools[ids]

    def __call__(self, claim: Claim, changes: Changes) -> dict[str, float] | None:
        parameters = {**claim.model.parameters, **changes}
        key = (claim.id, *parameters.values())
        if key not in self._known:
            try:
                self._known[key] = self._compute(claim, parameters)
            except (LagcheckError, ArithmeticError, np.linalg.LinAlgError):
                self._known[key] = None
        return self._known[key]

    def _compute(self, claim: Claim, parameters: Changes) -> dict[str, float]:
        claim = replace(claim, model=claim.model.with_parameters(parameters))
        finding = run_checks(claim, self.runs)
        ends = {}
        if claim.infer:
            name = claim.infer.parameter
            ends = dict.fromkeys([f"{name}_low", f"{name}_high"], parameters[name])
        quantities = quantities_of(claim, {**finding.values, **ends}, self.runs)
        quantities.define(claim.values)
        return quantities.found | printed_definitions(claim, quantities)


class Pool:
    """With `cut_off`, a number may also have been cut off rather than rounded."""

    def __init__(self, claims: Sequence[Claim], recompute: Recomputer, cut_off: bool) -> None:
        self.claims, self.recompute = claims, recompute
        self.numbers = [(c, name, number) for c in claims for name, number in c.printed.items()]
        windows = np.array([number.window(cut_off) for _, _, number in self.numbers]).reshape(-1, 2)
        self._middles, self._radii = windows.mean(axis=1), np.diff(windows).ravel() / 2
        self._known: dict[tuple[tuple[str, float], ...], Array | None] = {}

    @property
    def has_values(self) -> bool:
        """Whether each number is computed, at the claims' own parameters."""
        return self.misses({}) is not None

    def misses(self, changes: Changes) -> Array | None:
        """For each number, its distance from the printed digits: from -1 to 1 where it fits."""
        key = tuple(changes.items())
        if key not in self._known:
            self._known[key] = self._misses(changes)
        return self._known[key]

    def _misses(self, changes: Changes) -> Array | None:
        values = []
        for claim, name, _ in self.numbers:
            values.append((self.recompute(claim, changes) or {}).get(name, math.nan))
            if not math.isfinite(values[-1]):
                return None
        return np.asarray((values - self._middles) / self._radii)

    def worst(self, changes: Changes) -> float:
        misses = self.misses(changes)
        return math.inf if misses is None else float(np.abs(misses).max(initial=0))

    def moved_by(self, name: str, value: float) -> int:
        """How many different printed numbers depend on this parameter, near this value."""
        here = self.misses({name: value})
        for step in (1e-2, -1e-2, 1e-5):
            there = self.misses({name: value + step * (abs(value) or 1)})
            if here is not None and there is not None:
                noise = 1e-10 * (np.abs(self._middles) / self._radii + np.abs(here)) + 1e-6
                moves = np.abs(there - here) > noise
                return len({n.value for (_, _, n), m in zip(self.numbers, moves, strict=True) if m})
        return 0


def can_recompute(claim: Claim) -> bool:
    """A function of the paper's own may read stored runs, which no parameter moves."""
    kinds = [kind for kind, _ in checks_of(claim)]
    return bool(kinds) and KINDS["python"] not in kinds and KINDS["none"] not in kinds


def sharing_parameters(claim: Claim, claims: Sequence[Claim]) -> list[Claim]:
    """The claims that print numbers for the same model and parameters."""
    setting = claim.model.file, claim.model.parameters
    return [c for c in claims if c.printed and (c.model.file, c.model.parameters) == setting]
