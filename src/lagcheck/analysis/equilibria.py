"""A model's equilibria, with their stability."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lagcheck.analysis import search
from lagcheck.analysis.numeric import Array, evaluate
from lagcheck.analysis.spectrum import Roots, characteristic_roots
from lagcheck.analysis.steady import SteadyField, steady_field
from lagcheck.errors import InputError, NumericalError, unknown
from lagcheck.model import Model

STARTS = 2048


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`isolated` is False for a point that stands for a whole curve of equilibria."""

    model: Model
    x: Array
    isolated: bool = True

    def __repr__(self) -> str:
        return f"<Equilibrium {', '.join(f'{k} = {x:.10g}' for k, x in self.state.items())}>"

    @property
    def state(self) -> dict[str, float]:
        return dict(zip(self.model.states, self.x.tolist(), strict=True))

    @property
    def is_positive(self) -> bool:
        return bool(np.all(self.x > 0))

    @cached_property
    def roots(self) -> Roots:
        """The rightmost characteristic roots. UnsupportedModel says why, if there are none."""
        return characteristic_roots(self.model, self.x)

    @property
    def stable(self) -> bool:
        """Whether every root lies left of the imaginary axis, by more than rounding error."""
        return self.isolated and bool(self.roots[0].real < -neutral_band(self.model, self.x))


def neutral_band(model: Model, x: Array) -> float:
    """Real parts smaller than this cannot be told from zero."""
    field = steady_field(model)
    rates = np.abs(field.jacobian(x, model.parameters))
    # A slope such as a - b*y is the small difference of its terms, and has their rounding error.
    turnover = field.size(x, model.parameters) / np.where(x == 0, np.inf, np.abs(x))
    turnover = np.minimum(turnover, 1e3 * np.nanmax(rates))
    return 1e-14 * float(np.nanmax([*rates.diagonal(), *turnover]))


def find_equilibria(model: Model) -> list[Equilibrium]:
    """The equilibria with no negative state, those with the fewest positive states first.

    This is a search from seeded starts on every face of the positive orthant, not a proof.
    """
    found = _search_orthant(
        steady_field(model),
        tuple(model.parameters.items()),
        tuple(np.nan_to_num(np.abs(history_state(model)))),
        tuple(typical_sizes(model)),
    )
    equilibria = [Equilibrium(model, x.copy(), isolated) for x, isolated in found]
    return sorted(equilibria, key=lambda e: (np.sum(e.x > 0), (*(e.x == 0),), (*e.x,)))


@lru_cache(maxsize=256)  # many of a paper's claims are about one set of parameters
def _search_orthant(
    field: SteadyField,
    parameters: tuple[tuple[str, float], ...],
    first_start: tuple[float, ...],
    sizes: tuple[float, ...],
) -> list[tuple[Array, bool]]:
    n, values = len(first_start), dict(parameters)
    count = STARTS * 2 ** max(0, min(n, 8) - 5) if n <= 16 else STARTS // 4
    starts = search.on_every_face(search.positive_starts(n, count, sizes))
    starts[0] = first_start
    return search.distinct(field, search.newton(field, starts, values, positive=True), values)


def equilibrium_near(model: Model, near: Mapping[str, float]) -> Equilibrium:
    """The equilibrium, of any sign, that is closest in the states named."""
    for name in near:
        if name not in model.states:
            raise InputError(unknown("state", name, model.states))
    field = steady_field(model)
    is_named = np.array([name in near for name in model.states])
    guess = np.array(
        [near.get(s, value) for s, value in zip(model.states, history_state(model), strict=True)]
    )
    guess = np.nan_to_num(guess, nan=1.0)
    random = np.random.default_rng(0)
    spread = 10 ** random.uniform(-3, 1, (64, 1)) * (np.abs(guess) + 0.1)
    starts = np.vstack([guess, guess + spread * random.standard_normal(spread.shape)])
    found = search.newton(field, starts, model.parameters)
    if not np.allclose(found[0], guess, rtol=1e-3, atol=0):
        found = np.vstack([found, *(e.x for e in find_equilibria(model))])
    distances = np.linalg.norm((found - guess) * np.where(is_named, 1, 1e-9), axis=1)
    if np.isnan(distances).all():
        place = ", ".join(f"{name} = {value:g}" for name, value in near.items())
        raise NumericalError(f"{model.file}: found no equilibrium near {place}; try another point")
    x = found[np.nanargmin(distances)]
    return Equilibrium(model, x, search.is_isolated(field, x, model.parameters))


def history_state(model: Model) -> Array:
    """The history at the start."""
    values = {**model.parameters, "t": model.start_time}
    return np.array([evaluate(history, values) for history in model.history])


def typical_sizes(model: Model) -> list[float]:
    """The numbers in the model, which hint at the decades where its equilibria lie."""
    literals = [float(n) for e in model.equations for n in e.atoms() if n.is_number]
    return [*model.parameters.values(), *literals, *np.nan_to_num(history_state(model))]
