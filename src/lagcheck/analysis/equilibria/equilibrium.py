"""A model's equilibria, with their stability."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lagcheck.analysis.equilibria.kink_stability import stability_on_switch
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.kinks import OnSwitch
from lagcheck.analysis.spectrum.linearise import linearise, null_vector
from lagcheck.analysis.spectrum.memory import NoRootInReach
from lagcheck.analysis.spectrum.multipliers import as_multipliers
from lagcheck.analysis.spectrum.roots import Roots, characteristic_roots, smooth_roots
from lagcheck.analysis.spectrum.roots import neutral_band as neutral_band
from lagcheck.analysis.steady import search, seeds
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import SteadyField, level_field, state_scales, steady_field
from lagcheck.analysis.steady.equations import history_state as history_state
from lagcheck.analysis.steady.thresholds import lies_beyond_threshold, lies_on_threshold
from lagcheck.errors import InputError, NumericalError, UnsupportedModel, unknown
from lagcheck.model import Model

STARTS, _STARTS_NEAR = 2048, 64
"""How many starts a search has: of the whole orthant, in a small model, and near a point."""

_TAIL_HIDES_ROOTS = "no root has a real part of 0 or more, and a kernel's tail hides any others"


class Verdict(NamedTuple):
    """`stable` is None if the rightmost `root` is on the imaginary axis.

    On a switch, or under a kernel that is cut off, there may be no root. Then `reason` says in a
    clause what decides.
    """

    stable: bool | None
    root: complex | None
    reason: str = ""

    @property
    def is_on_switch(self) -> bool:
        """Whether a switch is why there is no root."""
        return self.root is None and self.reason != _TAIL_HIDES_ROOTS

    @property
    def without_root(self) -> str:
        """A clause that says why there is no root, and what decides."""
        switch = f"the equilibrium lies on a switch, and {self.reason}"
        return switch if self.is_on_switch else self.reason


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state at which all of a model's rates vanish, or a fixed point of a map.

    Where the model conserves totals, the roots and the stability are those on their level.

    Attributes:
        model: the model, with the parameters at which this is an equilibrium.
        x: the states, shape (n,), in the order of `model.states`.
        isolated: False for a point that stands for a whole curve of equilibria.
    """

    model: Model
    x: Array
    isolated: bool = True

    def __repr__(self) -> str:
        return f"<Equilibrium {', '.join(f'{k} = {x:.10g}' for k, x in self.state.items())}>"

    @property
    def state(self) -> dict[str, float]:
        """The states by name."""
        return dict(zip(self.model.states, self.x.tolist(), strict=True))

    @property
    def is_positive(self) -> bool:
        """Whether every state is above zero."""
        return bool(np.all(self.x > 0))

    @property
    def is_virtual(self) -> bool:
        """Whether it lies beyond a threshold, where the condition of an impulse holds."""
        return bool(lies_beyond_threshold(self.model, self.x, self.model.parameters))

    @cached_property
    def roots(self) -> Roots:
        """The rightmost characteristic roots, a complex array by falling real part.

        It has all that are not stable, and about six in all. UnsupportedModel is raised where no
        one linearisation holds, and NumericalError if the delay is too long to resolve. For a map
        they are the logarithms of the `multipliers`.
        """
        return characteristic_roots(self.model, self.x)

    @property
    def multipliers(self) -> Roots:
        """The multipliers of a map's fixed point, a complex array by falling modulus.

        It is stable if all lie inside the unit circle. Any other model raises UnsupportedModel.

        >>> from lagcheck import parse_model
        >>> logistic = parse_model("{next: {x: 2.5*x*(1 - x)}, history: {x: 0.5}}")
        >>> [rest.multipliers.real.round(9).tolist() for rest in find_equilibria(logistic)]
        [[2.5], [-0.5]]
        """
        if not self.model.is_map:
            cause = "only the fixed points of a map have multipliers; an equilibrium has roots"
            raise UnsupportedModel(cause, self.model.file)
        return as_multipliers(self.roots)

    @cached_property
    def verdict(self) -> Verdict:
        """The stability, with its cause. Raises OnSwitch on a switch whose sides do not decide.

        It does so on the threshold of an impulse too.
        """
        if lies_on_threshold(self.model, self.x, self.model.parameters):
            raise OnSwitch(
                "an equilibrium lies on a threshold, where the least disturbance may fire an "
                "impulse, so its roots do not decide its stability",
                self.model.file,
            )
        try:
            root = complex(self.roots[0])
        except NoRootInReach:
            return Verdict(True, None, _TAIL_HIDES_ROOTS)
        except OnSwitch:
            stable, reason = stability_on_switch(self.model, self.x)
            return Verdict(stable, None, reason)
        is_clear = root.real != 0 and not self._is_at_fold(root)
        return Verdict(root.real < 0 if is_clear else None, root)

    def _is_at_fold(self, root: complex) -> bool:
        """Whether a small real root has either sign at points that are as much at rest as x.

        A double zero is found only to the square root of the rounding error, and so is its root.
        """
        model, x = self.model, self.x
        if root.imag or abs(root) > 1e8 * neutral_band(model, x):
            return False
        sizes = state_scales(model).of(x)
        direction = null_vector(linearise(model, x).characteristic(root.real)[0], sizes).real
        beside = x + np.outer([5e-7, -5e-7], direction / np.abs(direction / sizes).max())
        if not search.is_equilibrium(steady_field(model), beside, model.parameters).all():
            return False
        held = len(conserved_totals(model))
        return len({smooth_roots(model, point, 1, held)[0].real < 0 for point in beside}) == 2

    @property
    def stable(self) -> bool:
        """Whether every root lies left of the imaginary axis, by more than rounding error."""
        return self.isolated and bool(self.verdict.stable)


def held_totals(model: Model) -> dict[str, float]:
    """The conserved totals as text, with the values at which the history holds them."""
    return {total.text(model): total.value(model) for total in conserved_totals(model)}


def held_clause(totals: Mapping[str, float], quote: str = "") -> str:
    """Says which totals were held, for a note or the evidence of a claim."""
    listed = " and ".join(f"{quote}{text}{quote} = {value:.8g}" for text, value in totals.items())
    return f"the model conserves {listed}, from its history, and is analysed on that level"


def find_equilibria(model: Model) -> list[Equilibrium]:
    """The equilibria with no negative state, those with the fewest positive states first.

    This is a search from seeded starts on every face of the positive orthant, not a proof.
    Conserved totals have the values that the history gives them.

    Args:
        model: an autonomous model, with or without delays.

    Returns:
        An `Equilibrium` for each. Its roots and stability are computed when they are first read.

    Raises:
        UnsupportedModel: the model has periodic impulses, or depends on t itself.

    With an Allee effect, extinction and the carrying capacity are stable, and the threshold is not:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(x - 0.25)*(1 - x)}
    ... history: {x: 0.5}
    ... ''')
    >>> [(round(found.state["x"], 6), found.stable) for found in find_equilibria(model)]
    [(0.0, True), (0.25, False), (1.0, True)]
    """
    history = tuple(np.nan_to_num(np.abs(history_state(model))))
    found = _search_orthant(level_field(model), tuple(model.parameters.items()), history)
    equilibria = [Equilibrium(model, x.copy(), isolated) for x, isolated in found]
    return sorted(equilibria, key=lambda e: (np.sum(e.x > 0), (*(e.x == 0),), (*e.x,)))


@lru_cache(maxsize=256)  # many of a paper's claims are about one set of parameters
def _search_orthant(
    field: SteadyField,
    parameters: tuple[tuple[str, float], ...],
    history: tuple[float, ...],
) -> list[tuple[Array, bool]]:
    n, values = len(history), dict(parameters)
    scales = field.scales(values, np.array(history))
    count = STARTS * 2 ** max(0, min(n, 8) - 5) if n <= 16 else STARTS // 4
    starts = seeds.on_every_face(seeds.positive_starts(count, scales))
    starts[0] = history
    found = search.newton(field, starts, values, positive=True, scales=scales)
    return search.distinct(field, found, values, scales)


def equilibrium_near(model: Model, near: Mapping[str, float]) -> Equilibrium:
    """The equilibrium, of any sign, that is closest in the states named, for their sizes.

    Args:
        model: an autonomous model.
        near: a value for some of the states, by name. The history stands in for the others.

    Raises:
        InputError: a name is not that of a state.
        UnsupportedModel: the model has periodic impulses, or depends on t itself.
        NumericalError: no equilibrium is found.
    """
    for name in near:
        if name not in model.states:
            raise InputError(unknown("state", name, model.states))
    field, scales = level_field(model), state_scales(model)
    is_named = np.array([name in near for name in model.states])
    guess = np.array(
        [near.get(s, value) for s, value in zip(model.states, history_state(model), strict=True)]
    )
    guess = np.where(np.isfinite(guess), guess, scales.typical)
    starts = seeds.starts_near(guess, _STARTS_NEAR, scales)
    found = search.newton(field, starts, model.parameters, scales=scales)
    if not np.allclose(found[0], guess, rtol=1e-3, atol=0):
        found = np.vstack([found, *(e.x for e in find_equilibria(model))])
    weights = np.where(is_named, 1, 1e-9) / np.maximum(np.abs(guess), scales.typical)
    distances = np.linalg.norm((found - guess) * weights, axis=1)
    if np.isnan(distances).all():
        place = ", ".join(f"{name} = {value:g}" for name, value in near.items())
        raise NumericalError(f"{model.file}: found no equilibrium near {place}; try another point")
    x = found[np.nanargmin(distances)]
    return Equilibrium(model, x, search.is_isolated(field, x, model.parameters, scales))
