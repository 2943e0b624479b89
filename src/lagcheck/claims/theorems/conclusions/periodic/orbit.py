"""The conclusion that the periodic orbit of seasons or impulses is stable, or unstable."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.orbits import orbit_of_impulses, orbit_without_losses
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.histories import starting_near
from lagcheck.analysis.steady.equations import history_state
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.runs import leaves_the_model
from lagcheck.claims.theorems.space import Space
from lagcheck.claims.theorems.theorem import BEND, Margin, Observation, Outcome
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.solve import simulate

_ON_THE_CIRCLE, _AT_REST = 1e-7, 1e-6
_PUSH, _CHANGE = 1e-6, 10
"""A push as a share of each state, and the factor by which it must then grow or shrink."""
_E_FOLDS, _FEWEST_PERIODS, _MOST_PERIODS = 10, 12, 50_000
_PHASE = 0.382
"""Where in the period a run is compared with the orbit, away from the usual times of impulses."""
_JUST_AFTER = 1e-9
"""As a share of the period. Much nearer, the orbit gives the value from before the impulse."""
_MAX_STEPS = 1_000_000


@dataclass(frozen=True)
class OrbitStability:
    """The orbit has the model's period. The `absent` states are zero on it, and no other is.

    Each state under `resting` stays at that formula's value, as hosts do without their infection.
    """

    is_stable: bool
    absent: tuple[str, ...]
    resting: tuple[tuple[str, sp.Expr], ...] = ()
    is_global = False
    takes_runs = True

    @property
    def subject(self) -> str:
        names = ", ".join(f"${name_to_latex(name)}$" for name in self.absent)
        return f"the periodic orbit without {names}" if names else "the positive periodic orbit"

    @property
    def text(self) -> str:
        return f"{self.subject} is {'locally stable' if self.is_stable else 'unstable'}"

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        return np.ones(len(cases), bool)

    def _model(self, case: Cases) -> Model:
        """With the claim's own history, but for the states that are absent or at rest."""
        model = case.model(0)
        levels = dict.fromkeys(self.absent, 0.0) | self._levels(case)
        return starting_near(model, levels)

    def _levels(self, case: Cases) -> dict[str, float]:
        return {name: float(case.table([level])[0, 0]) for name, level in self.resting}

    def _orbit(self, case: Cases) -> Orbit | None:
        levels = self._levels(case)
        if not np.isfinite([*levels.values()]).all():
            return None
        try:
            model = self._model(case)
            orbit = orbit_of_impulses(model)
            if any(orbit.max[state] == 0 for state in model.states if state not in self.absent):
                orbit = orbit_without_losses(model) or orbit
            is_meant = all((orbit.max[k] == 0) == (k in self.absent) for k in orbit.model.states)
            for name, level in levels.items():
                is_meant &= np.allclose([orbit.min[name], orbit.max[name]], level, _AT_REST, 0)
            return orbit if is_meant and not np.isnan(_multiplier(orbit)) else None
        except (NumericalError, UnsupportedModel):
            return None

    def _holds(self, orbit: Orbit | None, circle: float = 1.0) -> bool | None:
        if orbit is None or abs(_multiplier(orbit) / circle - 1) < _ON_THE_CIRCLE + orbit.margin:
            return None
        return (_multiplier(orbit) < circle) == self.is_stable

    def _is_outside(self, case: Cases) -> bool:
        return leaves_the_model(case.model(0), None)

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        for row in range(len(cases)):
            case = cases.subset([row])
            if self._is_outside(case):
                yield Outcome.OUTSIDE
            else:
                yield Outcome.of(self._holds(self._orbit(case)))

    def margins(self, space: Space) -> list[Margin]:
        def beyond_the_circle(cases: Cases) -> Array:
            orbits = (self._orbit(cases.subset([row])) for row in range(len(cases)))
            moduli = np.array([_multiplier(orbit) if orbit else np.nan for orbit in orbits])
            return np.asarray((1 - 2 / (moduli + 1)) * (1 if self.is_stable else -1))

        return [Margin(beyond_the_circle, takes_runs=True)]

    def fails_when_bent(self, case: Cases) -> bool:
        """Whether it fails once the unit circle is moved past the largest multiplier."""
        orbit = self._orbit(case)
        if not (orbit and self._holds(orbit) and 0 < _multiplier(orbit) < np.inf):
            return False
        circle = _multiplier(orbit) * (1 - BEND if self.is_stable else 1 + BEND)
        return self._holds(orbit, circle) is False

    def _described(self, modulus: float, holds: bool | None) -> str:
        seen = f"The largest Floquet multiplier of {self.subject} has modulus {modulus:.8g}"
        if holds is None:
            return f"{seen}, which is too near 1 to decide stability."
        return f"{seen}, so it is {'stable' if holds == self.is_stable else 'unstable'}."

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        if self._is_outside(case):
            seen = "An impulse makes a population negative, so this case lies outside the model."
            return Observation(None, seen)
        if not (orbit := self._orbit(case)):
            return Observation(None, f"From this history, lagcheck does not find {self.subject}.")
        holds, modulus = self._holds(orbit), _multiplier(orbit)
        seen = self._described(modulus, holds)
        if holds is None:
            return Observation(None, seen)
        run, growth = _pushed(orbit, history_state(case.model(0)))
        confirmed = ""
        if growth < 1 / _CHANGE if modulus < 1 else growth > _CHANGE:
            confirmed = (
                f"A simulation agrees: a small push {'dies away' if modulus < 1 else 'grows'}."
            )
        return Observation(holds, seen, confirmed, run)


def _multiplier(orbit: Orbit) -> float:
    return float(np.abs(orbit.nontrivial_multipliers).max(initial=0))


def _pushed(orbit: Orbit, usual: Array) -> tuple[dict[str, Any], float]:
    """A run from beside the orbit, and by what factor its distance from the orbit has changed.

    `usual` gives a size to the states that are absent. The history is constant, so with a delay
    it starts further from the orbit than the push alone would put it.
    """
    model, modulus, period = orbit.model, _multiplier(orbit), orbit.period
    highs = np.array([orbit.max[state] for state in model.states])
    is_absent = highs == 0
    scale = np.where(is_absent, np.where(usual > 0, usual, 1.0), np.abs(highs))
    invaders = np.abs(orbit.multipliers_of(is_absent)).max(initial=0) if is_absent.any() else 0
    # An invader is watched alone, so that a slow return of the others cannot pass for its growth.
    watched = is_absent if invaders > 1 else np.ones(len(scale), bool)
    size = _PUSH if modulus > 1 else 1000 * _PUSH
    start = orbit(_JUST_AFTER * period) + size * scale
    history = {name: f"{value:.12g}" for name, value in zip(model.states, start, strict=True)}
    wanted = _E_FOLDS / abs(np.log(modulus or _PUSH))
    periods = int(np.clip(wanted, _FEWEST_PERIODS, _MOST_PERIODS))
    run = {
        "history": history,
        "initial": {name: name for name in model.states},
        "until": model.start_time + (periods + 1) * period,
        "marks": {name: sorted({orbit.min[name], orbit.max[name]}) for name in model.states},
    }
    pushed = model.with_history(history).with_initial({name: name for name in model.states})
    try:
        solution = simulate(pushed, run["until"], rtol=1e-10, max_steps=_MAX_STEPS)  # type: ignore[arg-type]
    except NumericalError:
        return run, np.nan
    phase = 0.0 if model.is_map else _PHASE
    times = model.start_time + (np.arange(periods * 3 // 4, periods + 1) + phase) * period
    distances = np.abs(solution(times) - orbit(phase * period)) / scale
    return run, float(distances[:, watched].max() / size)
