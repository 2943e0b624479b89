"""The benchmark's models, written out afresh so that they owe nothing to lagcheck's reader.

Each takes symbols for JiTCDDE, and numbers for scipy.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Past = Callable[[int, Any], Any]  # from a state's index and a lag
Exp = Callable[[Any], Any]


@dataclass(frozen=True)
class Equations:
    rates: Callable[[Sequence[Any], Past, Exp], list[Any]]
    start: tuple[float, ...]  # also the history of each state whose past is read
    lags: tuple[float, ...] = ()  # for a lag that varies, its bounds
    impulse: tuple[float, ...] = ()  # added to the states at t = 1, 2, ...
    varying_lag: Callable[[Sequence[Any], Exp], Any] | None = None
    jacobian: Callable[[Sequence[float]], list[list[float]]] | None = None  # of a stiff ODE


def _closure(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    young, adults = now
    return [5 * adults - 2.5 * young, young - 1.5 * adults - adults**2]


def _gestation(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    prey, young, adults, effort = now
    return [
        prey * (2 - 0.5 * prey - 3 * adults),
        2 * past(0, 1.2) * past(2, 1.2) - 2 * young,
        young - 0.1 * adults - 0.5 * adults**2 - 0.18 * effort * adults,
        0.08 * effort * ((13 - 2.3) * 0.18 * adults - 1),
    ]


def _time_to_mature(now: Sequence[Any], exp: Exp) -> Any:
    return 1 + (math.e - 1) * (1 - exp(-sum(now)))


def _maturation(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    young, adults, predators = now
    lag = _time_to_mature(now, exp)
    maturing = 12 * exp(-0.2 * lag) * past(1, lag)
    return [
        12 * adults - 0.2 * young - maturing,
        maturing - 1.2 * adults**2 - 0.5 * predators * adults / (adults + 2),
        predators * (2 - 2 * predators / (adults + 1)) - predators,
    ]


def _stocking(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    prey, young, adults = now
    eaten = 2 * (1 - exp(-0.5 * prey)) * adults
    maturing = math.exp(-0.5) * past(2, 1.0)
    return [
        prey * (1 - prey) - eaten,
        adults - maturing - 0.5 * young,
        maturing + 0.5 * eaten - 1.2 * adults - 0.2 * adults**2,
    ]


_CHAIN_LAG, _CHAIN_DEATHS, _CHAIN_ADULTS = 2.0, (0.3, 0.25, 0.2), (1.0, 0.5, 0.2)


def _chain_births(x: Any, y: Any, z: Any) -> list[Any]:
    return [3 * x, 1.5 * x * y, 1.2 * y * z]


def _food_chain(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    """The three integrals, the rates of maturing, are differentiated into three more states."""
    (x, y, z), young, maturing = now[:3], now[3:6], now[6:]
    born = _chain_births(x, y, z)
    born_earlier = _chain_births(*(past(state, _CHAIN_LAG) for state in range(3)))
    return [
        maturing[0] - x * (x + 0.3 * y + 0.2),
        maturing[1] - y * (y + 0.2 * z + 0.3),
        maturing[2] - z * (z + 0.25),
        *(born[i] - death * young[i] - maturing[i] for i, death in enumerate(_CHAIN_DEATHS)),
        *(
            (born[i] - math.exp(-death * _CHAIN_LAG) * born_earlier[i]) / _CHAIN_LAG
            - death * maturing[i]
            for i, death in enumerate(_CHAIN_DEATHS)
        ),
    ]


def _survivors(births: float, death: float, lag: float) -> float:
    """How many are alive of those born at a steady rate during one lag."""
    return -births * math.expm1(-death * lag) / death


def _chain_start() -> tuple[float, ...]:
    levels = list(zip(_chain_births(*_CHAIN_ADULTS), _CHAIN_DEATHS, strict=True))
    maturing = [_survivors(born, death, _CHAIN_LAG) / _CHAIN_LAG for born, death in levels]
    young = [(born - out) / death for (born, death), out in zip(levels, maturing, strict=True)]
    return (*_CHAIN_ADULTS, *young, *maturing)


def _mackey_glass(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    earlier = past(0, 17.0)
    return [0.2 * earlier / (1 + earlier**10) - 0.1 * now[0]]


def _kermack_mckendrick(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    susceptible, infected, _ = now
    infections, waning = susceptible * past(1, 1.0), past(1, 10.0)
    return [waning - infections, infections - infected, infected - waning]


def _robertson(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    x, y, z = now
    return [-0.04 * x + 1e4 * y * z, 0.04 * x - 1e4 * y * z - 3e7 * y**2, 3e7 * y**2]


def _robertson_jacobian(now: Sequence[float]) -> list[list[float]]:
    _, y, z = now
    return [[-0.04, 1e4 * z, 1e4 * y], [0.04, -1e4 * z - 6e7 * y, -1e4 * y], [0, 6e7 * y, 0]]


def _van_der_pol(now: Sequence[Any], past: Past, exp: Exp) -> list[Any]:
    x, y = now
    return [y, 1000 * (1 - x**2) * y - x]


def _van_der_pol_jacobian(now: Sequence[float]) -> list[list[float]]:
    x, y = now
    return [[0, 1], [-2000 * x * y - 1, 1000 * (1 - x**2)]]


CLOSURE = Equations(_closure, (1.0, 1.0))
GESTATION = Equations(_gestation, (1.0, 0.5, 0.5, 3.0), (1.2,))
MATURATION = Equations(
    _maturation, (_survivors(24, 0.2, math.e), 2.0, 1.0), (1.0, math.e), varying_lag=_time_to_mature
)
STOCKING = Equations(_stocking, (1.0, _survivors(0.5, 0.5, 1), 0.5), (1.0,), (3.0, 0.0, 0.0))
FOOD_CHAIN = Equations(_food_chain, _chain_start(), (_CHAIN_LAG,))
MACKEY_GLASS = Equations(_mackey_glass, (1.2,), (17.0,))
KERMACK_MCKENDRICK = Equations(_kermack_mckendrick, (5.0, 0.1, 1.0), (1.0, 10.0))
ROBERTSON = Equations(_robertson, (1.0, 0.0, 0.0), jacobian=_robertson_jacobian)
VAN_DER_POL = Equations(_van_der_pol, (2.0, 0.0), jacobian=_van_der_pol_jacobian)
