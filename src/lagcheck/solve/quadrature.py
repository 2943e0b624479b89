"""Integrals over the past, by adaptive Gauss-Kronrod quadrature. Compiled.

The generated code calls `begin`, then cuts the range wherever the integrand may jump, then
calls `integrate`. The rule is the 7-15 pair of QUADPACK (Piessens et al., 1983).
"""

import math

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import MAX_BISECTIONS, ROUNDING, STEPS_PER_PANEL, Floats, Run
from lagcheck.solve.past import count_below, resolution

_LO, _HI, _VALUE, _ERROR, _SIZE = range(5)
_PLAIN_BISECTIONS = 8
"""An integral that takes more may be held up by the rounding error of its integrand."""


def _kronrod_rule() -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    gauss_nodes, gauss_weights = legendre.leggauss(7)
    added = np.array(
        [0.2077849550078985, 0.5860872354676911, 0.8648644233597691, 0.9914553711208126]
    )
    nodes = np.sort(np.concatenate([gauss_nodes, added, -added]))
    weights = np.linalg.solve(legendre.legvander(nodes, 14).T, 2 * np.eye(15)[0])
    difference = weights.copy()
    difference[1::2] -= gauss_weights
    return nodes, weights, difference


NODES, WEIGHTS, ERROR_WEIGHTS = _kronrod_rule()

# The rule is blind beyond its outer nodes, where the tail of a narrow kernel can hide. So each end
# is probed, and compared with the polynomial through the nodes.
_INSET = 1e-6
_AT_PROBE = np.linalg.solve(legendre.legvander(NODES, 14).T, legendre.legvander(1 - _INSET, 14)[0])


@compiled
def _row(run: Run, level: int, panel: int) -> int:
    return int((level * run.panel_capacity + panel) * 5)


@compiled
def begin(run: Run, level: int, lo: float, hi: float) -> None:
    run.panel_count[level] = 1
    run.panels[_row(run, level, 0) + _LO] = min(lo, hi)
    run.panels[_row(run, level, 0) + _HI] = max(lo, hi)


@compiled
def cut(run: Run, level: int, point: float) -> None:
    """Split the panel that holds `point`. The newest panel is tried first."""
    if run.panel_count[level] >= run.panel_capacity - MAX_BISECTIONS:
        return
    for panel in range(run.panel_count[level] - 1, -1, -1):
        row = _row(run, level, panel)
        if run.panels[row + _LO] < point < run.panels[row + _HI]:
            _split(run, level, row, point)
            return


@compiled
def _split(run: Run, level: int, row: int, point: float) -> int:
    new = _row(run, level, run.panel_count[level])
    run.panel_count[level] += 1
    run.panels[new + _LO], run.panels[new + _HI] = point, run.panels[row + _HI]
    run.panels[row + _HI] = point
    return new


@compiled
def cut_at_breakpoints(
    run: Run, level: int, lo: float, hi: float, offset: float, slope: float
) -> None:
    """Cut where the time offset + slope*s meets a breakpoint, and between runs of steps."""
    early = min(offset + slope * lo, offset + slope * hi)
    late = max(offset + slope * lo, offset + slope * hi)
    for stride in (1, STEPS_PER_PANEL):
        times = run.break_time if stride == 1 else run.mesh
        length = run.breaks if stride == 1 else run.steps
        first = (count_below(times, length, early) + stride - 1) // stride
        end = (count_below(times, length, late) + stride - 1) // stride
        for k in range(end - first):  # in order of rising s, which `cut` finds at once
            index = first + k if slope > 0 else end - 1 - k
            cut(run, level, (times[index * stride] - offset) / slope)


@compiled
def _apply_rule(run: Run, number: int, row: int, t: float, y: Floats) -> None:
    half = (run.panels[row + _HI] - run.panels[row + _LO]) / 2
    middle = run.panels[row + _LO] + half
    value = error = size = at_left = at_right = 0.0
    run.budget -= 50
    for node in range(15):
        sample = run.integrand(run, number, middle + half * NODES[node], t, y)
        value += WEIGHTS[node] * sample
        error += ERROR_WEIGHTS[node] * sample
        size += WEIGHTS[node] * abs(sample)
        at_left += _AT_PROBE[14 - node] * sample
        at_right += _AT_PROBE[node] * sample
    error = abs(error)
    if half * _INSET > 4 * resolution(run, abs(t) + abs(middle)):  # else it may be over a jump
        for side, expected in ((-1.0, at_left), (1.0, at_right)):
            sample = run.integrand(run, number, middle + side * half * (1 - _INSET), t, y)
            error += (1 - NODES[14]) * abs(sample - expected)
    run.panels[row + _VALUE] = half * value
    run.panels[row + _ERROR] = half * error
    run.panels[row + _SIZE] = half * size


@compiled
def _integral_of_bound(run: Run, level: int, number: int, t: float, y: Floats) -> float:
    """Roughly, the integral of the bound on the integrand's rounding error."""
    total = 0.0
    for panel in range(run.panel_count[level]):
        row = _row(run, level, panel)
        half = (run.panels[row + _HI] - run.panels[row + _LO]) / 2
        for node in range(15):
            s = run.panels[row + _LO] + half * (1 + NODES[node])
            total += half * WEIGHTS[node] * run.integrand(run, number + 1, s, t, y)
    return total if total < math.inf else 0.0


@compiled
def integrate(
    run: Run, level: int, number: int, lo: float, hi: float, t: float, y: Floats
) -> float:
    """Bisect the worst panel until the error is within the run's tolerance; NaN if it never is."""
    if lo == hi or run.cancelled or not math.isfinite(hi - lo):
        return hi - lo
    for panel in range(run.panel_count[level]):
        _apply_rule(run, number, _row(run, level, panel), t, y)
    run.integral_noise[number] = 0.0
    for bisections in range(MAX_BISECTIONS):
        if bisections == _PLAIN_BISECTIONS and run.is_relative:
            run.integral_noise[number] = _integral_of_bound(run, level, number, t, y)
        value = error = size = 0.0
        worst = _row(run, level, 0)
        for panel in range(run.panel_count[level]):
            row = _row(run, level, panel)
            value += run.panels[row + _VALUE]
            error += run.panels[row + _ERROR]
            size += run.panels[row + _SIZE]
            if run.panels[row + _ERROR] > run.panels[worst + _ERROR]:
                worst = row
        # A tiny value may be the far tail of a narrow kernel, so atol counts only once the rule
        # has the first digit right, or once the panels are many.
        is_resolved = error < 0.1 * size or run.panel_count[level] > 32
        allowed = max(0.1 * run.rtol, ROUNDING) * size + ROUNDING * run.integral_noise[number]
        if not error > allowed + 0.01 * run.atol * is_resolved:
            return value if lo < hi else -value
        left, right = run.panels[worst + _LO], run.panels[worst + _HI]
        if right - left <= 16 * ROUNDING * abs(right):
            # A singular end that floating point cannot approach more closely.
            if run.panels[worst + _ERROR] > 1e-6 * size:
                break
            run.panels[worst + _ERROR] = 0.0
        else:
            _apply_rule(run, number, _split(run, level, worst, (left + right) / 2), t, y)
            _apply_rule(run, number, worst, t, y)
    run.quadrature_failed = 1
    return math.nan
