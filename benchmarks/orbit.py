"""The cycle of the gestation model to eight digits: collocation against simulating with JiTCDDE.

Neither side's compilation is counted, nor the time to read the answer off JiTCDDE's run. JiTCDDE
gets the tolerance and the length of run, chosen with hindsight, at which it is quickest.
"""

import contextlib
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from jitcdde import jitcdde, t, y
from scipy.interpolate import CubicSpline

from lagcheck.analysis.diagram import bifurcation_diagram
from lagcheck.analysis.periodic import find_orbit
from lagcheck.model import load_model
from lagcheck.solve import simulate

MODEL = load_model(Path(__file__).parent.parent / "tests/cases/gestation.yaml")
ERROR = 1e-8
WINDOW = np.arange(0, 25, 0.005)


def best_of_five(action: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        begun = time.perf_counter()
        action()
        times.append(time.perf_counter() - begun)
    return min(times)


def features(prey: np.ndarray) -> np.ndarray:
    """The period, and the least and the most prey, from samples over WINDOW."""
    curve = CubicSpline(WINDOW, prey)
    turns = curve.derivative().roots(extrapolate=False)
    return np.array(
        [np.diff(curve.solve(1.0, extrapolate=False)[[0, 2]])[0], *np.sort(curve(turns[:2]))]
    )


def compiled_peer() -> jitcdde:
    x, young, adults, effort = map(y, range(4))
    equations = [
        x * (2 - 0.5 * x - 3 * adults),
        2 * y(0, t - 1.2) * y(2, t - 1.2) - 2 * young,
        young - 0.1 * adults - 0.5 * adults**2 - 0.18 * effort * adults,
        0.08 * effort * ((13 - 2.3) * 0.18 * adults - 1),
    ]
    peer = jitcdde(equations, max_delay=1.2, verbose=False)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        peer.compile_C(simplify=False)
    return peer


def run_peer(peer: jitcdde, rtol: float, until: float) -> None:
    peer.purge_past()
    peer.constant_past([1, 0.5, 0.5, 3])
    peer.set_integration_parameters(rtol=rtol, atol=0.0)
    peer.adjust_diff()
    for stop in np.arange(25, until + 1, 25):  # it drops its old past only between calls
        peer.integrate(stop)


def quickest_peer(reference: np.ndarray) -> tuple[float, float, float]:
    peer, results = compiled_peer(), []
    for rtol in (1e-7, 3e-8, 1e-8, 3e-9, 1e-9, 3e-10, 1e-10):
        run_peer(peer, rtol, 2000)
        for until in range(2250, 8000, 250):
            peer.integrate(until)
            found = features(np.array([peer.integrate(until + s)[0] for s in WINDOW]))
            if np.abs(found / reference - 1).max() < ERROR:
                results.append((best_of_five(lambda: run_peer(peer, rtol, until)), rtol, until))  # noqa: B023
                break
    return min(results)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    reference = features(simulate(MODEL, 10_025, rtol=1e-13, atol=0)(10_000 + WINDOW)[:, 0])
    orbit = find_orbit(MODEL)
    error = np.abs(np.array([orbit.period, orbit.min["x"], orbit.max["x"]]) / reference - 1).max()
    ours = best_of_five(lambda: find_orbit(MODEL))
    theirs, rtol, until = quickest_peer(reference)
    diagram = best_of_five(lambda: bifurcation_diagram(MODEL, "tau", 0, 5))
    print(f"find_orbit, with multipliers   {ours:.3f} s   error {error:.0e}")
    print(f"JiTCDDE                        {theirs:.3f} s   rtol {rtol:g}, to t = {until}")
    print(f"JiTCDDE / find_orbit           {theirs / ours:.1f}")
    print(f"the diagram for tau in 0..5    {diagram:.1f} s")


if __name__ == "__main__":
    main()
