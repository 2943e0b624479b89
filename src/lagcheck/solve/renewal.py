"""Keeping the integrals that are carried as states true. Compiled.

An error in such a state stays after the past that caused it has left the window, and grows if
the kernel does. So the state is set by quadrature again from time to time: once a window, which
costs the same for each step however long the window is, and whenever it has shrunk.
"""

import math

from lagcheck.solve.impulses import apply_group
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import CHAINS, Run, Status

_LEAST_STEPS = 32
_MOST_SHRINKAGE = 16.0


@compiled
def _width(run: Run, link: int) -> float:
    return float(abs(run.chain_shape[3 * link + 1] + run.chain_shape[3 * link + 2] * run.t))


@compiled
def renew(run: Run) -> int:
    status = apply_group(run, CHAINS)
    run.renew_after, run.renew_by = math.inf, math.inf
    run.renewed_step = run.dropped + run.steps
    for link in range(run.n - run.visible):
        run.chain_peak[link] = abs(run.y[run.visible + link])
        run.renew_after = min(run.renew_after, run.t + _width(run, link))
        if run.chain_shape[3 * link] < 0:
            run.renew_by = min(run.renew_by, run.t - 1 / run.chain_shape[3 * link])
    return Status.NOT_FINITE.value if status else Status.SMOOTH.value


@compiled
def needs_renewal(run: Run) -> bool:
    steps = run.dropped + run.steps - run.renewed_step
    is_due = run.t > run.renew_by or (run.t > run.renew_after and steps >= _LEAST_STEPS)
    for link in range(run.n - run.visible):
        size = abs(run.y[run.visible + link])
        run.chain_peak[link] = max(run.chain_peak[link], size)
        is_due |= run.chain_peak[link] > _MOST_SHRINKAGE * (
            size + run.atols[run.visible + link] / run.rtol
        )
    return bool(is_due)


@compiled
def chain_rate(run: Run) -> float:
    """The fastest rate that carrying the integrals adds to the equations."""
    rate = 0.0
    for link in range(run.n - run.visible):
        rate = max(rate, abs(run.chain_shape[3 * link]), 1 / _width(run, link))
    return rate
