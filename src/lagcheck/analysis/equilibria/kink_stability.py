"""The stability of an equilibrium on a switch, whose sides have different linearisations.

No roots decide this in general: two stable sides can make an unstable whole. These arguments do.

- A group of states that feed back on each other, and that is the same on every side, has roots.
- A group is stable if one matrix bounds all its sides, in which each state's own decay outweighs
  its couplings. A weighted maximum norm then shrinks, whatever the delays.
- Two states with no delay and one switch are stable if both sides are.
- The equilibrium is unstable if a side has a positive real root whose solution stays on that side.

For a single state with no delay, the second and the last of these cover every slope but zero.
For a map the bound is on the sizes of all its slopes, and the third argument does not hold.
"""

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.kinks import (
    Side,
    active_switches,
    differences,
    on_switch,
    populations,
    sides,
)
from lagcheck.analysis.spectrum.linearise import null_vector
from lagcheck.analysis.spectrum.roots import feedback_groups, neutral_band, smooth_roots
from lagcheck.analysis.steady.equations import state_scales
from lagcheck.model import Model


def stability_on_switch(model: Model, x: Array) -> tuple[bool, str]:
    """Whether x is stable, and a clause that says why. Raises OnSwitch if that is undecided."""
    found = sides(model, x)
    band = 1e3 * max(neutral_band(side.model, x) for side in found)
    differs = np.any([differences(found[0], side, x) for side in found], axis=0)
    links = np.any([side.system.gather(np.abs(side.system.weights)) > 0 for side in found], axis=0)
    # Inside an integral, a switch can be on both its sides at once.
    is_pointwise = not any(switch.is_distributed for switch in active_switches(model, x))
    is_stable = True
    for members in feedback_groups(links):
        if differs[np.ix_(members, members)].any():
            is_stable &= is_pointwise and (
                _contracts(found, members, band) or _is_stable_plane(found, members, band)
            )
            continue
        growth = smooth_roots(found[0].model, x, 1, members=members)[0].real
        if growth > band:
            what = (
                "multiplier outside the unit circle" if model.is_map else "root right of the axis"
            )
            return False, f"states that the switch does not act on have a {what}"
        is_stable &= bool(growth < -band)
    if is_stable:
        return True, "small changes die away on every side of it"
    if is_pointwise and any(_escapes(model, side, x, band) for side in found):
        return False, "a solution leaves it along a real root, and stays on one side of the switch"
    raise on_switch(model, x, "and the linearisations of its sides do not decide its stability")


def _contracts(found: list[Side], members: NDArray[np.intp], band: float) -> bool:
    bounds = []
    for block in (side.system.block(members) for side in found):
        is_own = (block.rows == block.columns) & (block.lags == 0)
        present = block.gather(block.weights * (block.lags == 0) * ~is_own)
        others = np.abs(block.weights) * (block.lags != 0)
        own, identity = block.gather(block.weights * is_own), np.eye(block.n)
        if block.is_map:  # what is left after a step counts by its size, whatever its sign
            own = np.abs(identity + own) - identity
        bounds.append(own + block.gather(others) + np.abs(present))
    return bool(np.linalg.eigvals(np.max(bounds, axis=0)).real.max() < -band)


def _is_stable_plane(found: list[Side], members: NDArray[np.intp], band: float) -> bool:
    """A solution crosses the line for ever only if both sides spiral; each half turn shrinks it."""
    blocks = [side.system.block(members) for side in found]
    if len(members) != 2 or len(found) != 2 or any(b.lags.any() or b.is_map for b in blocks):
        return False
    return all(np.linalg.eigvals(b.gather(b.weights)).real.max() < -band for b in blocks)


def _escapes(model: Model, side: Side, x: Array, band: float) -> bool:
    sizes, is_population = state_scales(model).of(x), populations(model, x)
    for root in smooth_roots(side.model, x, 2):
        if root.imag or root.real <= band:
            continue
        vector = null_vector(side.system.characteristic(root.real)[0], sizes).real
        blur = 1e-9 * sizes * np.abs(vector / sizes).max()
        for u in (vector, -vector):
            waves = [bound.weights * np.exp(-root.real * bound.lags) for bound in side.bounds]
            is_inside = all(
                wave @ u[bound.columns] > np.abs(wave) @ blur[bound.columns]
                for wave, bound in zip(waves, side.bounds, strict=True)
            )
            if is_inside and np.all((u > -blur) | ~is_population):
                return True
    return False
