"""The conclusion that an equilibrium is stable, or unstable, which takes no run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis import Equilibrium, equilibrium_near
from lagcheck.analysis.equilibria.equilibrium import Verdict
from lagcheck.analysis.equilibria.margins import invasion_margins, oscillation_margins
from lagcheck.analysis.equilibria.stability import roots_right_of, stabilities
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.kinks import OnSwitch, sides
from lagcheck.analysis.spectrum.memory import chained
from lagcheck.analysis.spectrum.multipliers import as_multipliers
from lagcheck.analysis.spectrum.roots import smooth_roots
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import state_scales
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.custom import CheckCrashed
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.theorem import BEND, Margin, Observation, Outcome
from lagcheck.errors import NumericalError
from lagcheck.model import Model
from lagcheck.model.maps import map_lags
from lagcheck.solve import simulate

_PUSH = 1e-4
_E_FOLDS, _PASSAGES = 16, 4
_MAX_STEPS = 1_000_000
_ENOUGH_TO_BLAME = 100


@dataclass(frozen=True)
class Stability:
    is_stable: bool
    is_global = False
    takes_runs = False

    @property
    def text(self) -> str:
        return f"the equilibrium is {'locally stable' if self.is_stable else 'unstable'}"

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(cases.equilibrium).all(axis=1))

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        require_rest(cases)
        found = stabilities(cases.space.model, cases.equilibrium, cases.parameters)
        # At the end of a range, a formula for the equilibrium can lose all its digits.
        for row, stable in enumerate(np.where(cases.are_at_rest(), found, np.nan)):
            if np.isnan(stable):
                yield Outcome.OPEN
            elif stable == self.is_stable:
                yield Outcome.HOLDS
            else:
                verdict = _verdict(cases.model(row), cases.equilibrium[row])
                yield Outcome.FAILS if verdict.stable == (not self.is_stable) else Outcome.OPEN

    def margins(self, space: Space) -> list[Margin]:
        def of_oscillation(cases: Cases) -> Array:
            return oscillation_margins(space.model, cases.equilibrium, cases.parameters)

        def of_invasion(cases: Cases) -> Array:
            return invasion_margins(space.model, cases.equilibrium, cases.parameters)

        if self.is_stable:
            return [Margin(of_oscillation), Margin(of_invasion)]
        return [Margin(lambda cases: -np.maximum(of_oscillation(cases), of_invasion(cases)))]

    def fails_when_bent(self, case: Cases) -> bool:
        """Whether the count of roots, which decides each case, sees the axis moved past a root."""
        model, x = case.model(0), case.equilibrium[0]
        root = _verdict(model, x).root
        if root is None:  # on a switch, where the sides decide and no count does
            return _verdict(model, x).stable is not None
        lines = root.real + BEND * abs(root.real) * np.array([-1, 1])
        system = chained(model, x, 2 * abs(root)).system
        left, right = (roots_right_of(system, line) for line in lines)
        return left is not None and right is not None and left > right

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        if not case.are_at_rest()[0]:
            return Observation(None, "The formulas under 'at' are not an equilibrium here.")
        model, x = case.model(0), case.equilibrium[0]
        place = in_numbers(dict(zip(model.states, x.tolist(), strict=True)))
        verdict = _verdict(model, x)
        if verdict.stable is None:
            return Observation(
                None, f"At {place} the characteristic roots do not decide stability."
            )
        so = f"so the equilibrium is {'stable' if verdict.stable else 'unstable'}"
        if verdict.root is None:
            seen = f"At {place} {verdict.without_root}, {so}."
            # The push goes both ways, since one side may attract.
            smooth = [side.model for side in sides(model, x)] if verdict.is_on_switch else [model]
            rates = (abs(smooth_roots(each, x, 1)[0].real) for each in smooth)
            rate = min(filter(None, rates), default=1.0)
            pushes = [_pushed(model, x, verdict.stable, rate, sign) for sign in (1, -1)]
            run, growth = max(pushes, key=lambda push: np.nan_to_num(push[1], nan=-1))
        else:
            root = verdict.root
            shown = f"{root.real:.8g}" + (f" ± {abs(root.imag):.8g}i" if root.imag else "")
            seen = f"At {place} the rightmost characteristic root is {shown}, {so}."
            if model.is_map:
                seen = f"At {place} the largest multiplier is {multiplier_text(root)}, {so}."
            run, growth = _pushed(model, x, verdict.stable, abs(root.real))
        confirmed = ""
        if growth < 0.1 if verdict.stable else growth > 10:
            fate = "dies away" if verdict.stable else "grows"
            confirmed = f"A simulation agrees: a small push {fate}."
        return Observation(verdict.stable == self.is_stable, seen, confirmed, run)


def require_rest(cases: Cases) -> None:
    """A slip in `at` would otherwise have every case judged at the wrong point."""
    if len(cases) >= _ENOUGH_TO_BLAME and np.mean(~cases.are_at_rest()) > 0.05:
        error = cases.space.entry.error("the formulas under 'at' are not an equilibrium")
        raise CheckCrashed(str(error))


def multiplier_text(root: complex) -> str:
    """The multiplier of a map's root, with its modulus if it is complex."""
    [value] = as_multipliers([root]).tolist()
    if not value.imag:
        return f"{value.real:.8g}"
    return f"{value.real:.8g} ± {abs(value.imag):.8g}i, of modulus {abs(value):.8g}"


def _span(model: Model, rate: float, is_stable: bool) -> float:
    """How long a push takes to show that it grows or dies away at this rate."""
    if not model.is_map:
        return float(f"{_E_FOLDS / rate:.2g}")
    # It must pass through every state and lag. A map that is pushed too far may overflow.
    passage = len(model.states) + max(map_lags(model).values(), default=0)
    e_folds, passages = (_E_FOLDS, _PASSAGES) if is_stable else (_E_FOLDS / 2, 1)
    return float(math.ceil(e_folds / rate) + passages * passage)


def _verdict(model: Model, x: Array) -> Verdict:
    try:
        return Equilibrium(model, x).verdict
    except (NumericalError, OnSwitch):
        return Verdict(None, None)


def _pushed(
    model: Model, x: Array, is_stable: bool, rate: float, sign: int = 1
) -> tuple[dict[str, Any], float]:
    """A run from beside the equilibrium, and by what factor its distance has changed."""
    scale = state_scales(model).of(x)
    size = 100 * _PUSH if is_stable else _PUSH
    start = x + size * np.where(x == 0, 1, sign) * scale * (1 + np.arange(len(x)) / len(x))
    history = {name: f"{value:.7g}" for name, value in zip(model.states, start, strict=True)}
    run = {
        "history": history,
        "initial": {name: name for name in model.states},
        "until": model.start_time + _span(model, rate, is_stable),
        "marks": {name: [value] for name, value in zip(model.states, x.tolist(), strict=True)},
    }
    pushed = model.with_history(history).with_initial({name: name for name in model.states})
    try:
        solution = simulate(pushed, run["until"], max_steps=_MAX_STEPS)  # type: ignore[arg-type]
        if conserved_totals(model):  # the push has changed their level
            x = equilibrium_near(pushed, dict(zip(model.states, x, strict=True))).x
    except NumericalError:
        return run, np.nan
    times = np.linspace((solution.start + solution.until) / 2, solution.until, 200)
    late = solution(times.round() if model.is_map else times)
    return run, float(np.abs((late - x) / scale).max() / size)
