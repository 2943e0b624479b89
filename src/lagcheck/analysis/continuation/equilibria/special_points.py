"""A point of a branch of equilibria at which characteristic roots cross the imaginary axis."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Crossing:
    """An equilibrium with characteristic roots on the imaginary axis, at +-i*omega.

    For a map that is a fixed point with a multiplier exp(i*omega) on the unit circle.

    Attributes:
        value: the parameter's value.
        omega: the roots' frequency. It is 0 for a zero root, and pi at a period doubling.
        state: the equilibrium, by the states' names.
        crossing: d Re(root) / d parameter. None at a zero root, where a branch may turn back.
        others_unstable: how many other roots lie right of the axis. If none does, the stability
            changes here.
        kind: "hopf", "fold" or "branch point"; or "border collision", where a branch meets a switch
            and turns back, ends, or has roots jump over the axis. In place of "hopf" a map has
            "torus", a Neimark-Sacker point, and "period doubling".
        lyapunov: a Hopf point's first Lyapunov coefficient, which is negative if the cycle that is
            born there attracts. None where it is undefined.
        blur: how far each state, and then the value, may be from those of the same point as it is
            found on another branch.
    """

    value: float
    omega: float
    state: dict[str, float]
    crossing: float | None
    others_unstable: int
    kind: str = "branch point"
    lyapunov: float | None = None
    blur: tuple[float, ...] = field(default=(), compare=False, repr=False)

    @property
    def is_hopf(self) -> bool:
        """Whether a complex pair crosses: a Hopf point, or a map's Neimark-Sacker point."""
        return self.kind in ("hopf", "torus")


def merged(found: Iterable[Crossing]) -> list[Crossing]:
    """By rising value, with a point that two branches share given once."""
    kept: list[Crossing] = []
    for crossing in sorted(found, key=lambda c: c.value):
        if not any(_is_same(crossing, other) for other in kept):
            kept.append(crossing)
    return kept


def _is_same(one: Crossing, other: Crossing) -> bool:
    a, b = (np.array([*point.state.values(), point.value]) for point in (one, other))
    blur = np.maximum(one.blur or 0.0, other.blur or 0.0) + 1e-9 * np.abs(a)
    return bool(np.all(np.abs(a - b) <= blur) and abs(one.omega - other.omega) <= 1e-7 * one.omega)
