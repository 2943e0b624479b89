"""Time at equal measured error: lagcheck beside JiTCDDE, and beside scipy for the ODE."""

import csv
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from scipy.integrate import solve_ivp

from benchmarks import RESULTS, ours
from benchmarks.curves import (
    FIXED_STEP,
    JITCDDE,
    LAGCHECK,
    LOOSE,
    SCIPY,
    TIGHT,
    Array,
    Curve,
    largest_error,
    quickest,
    trace,
)
from benchmarks.diagram import draw
from benchmarks.peer import Peer
from benchmarks.problems import GESTATION, PROBLEMS, Problem
from benchmarks.reference import method_of_steps
from benchmarks.tables import Findings, Row, duration, markdown, time_ratio
from lagcheck.model import load_model

ATOL_SHARES = (1, 1e-3)  # of rtol; each solver is judged by the one that suits it
REFERENCE_AGREEMENT = TIGHT / 100


@dataclass(frozen=True)
class Comparison:
    problem: Problem
    curves: list[Curve]
    reference_gap: float
    our_compile_seconds: float
    peer_compile_seconds: float

    def seconds(self, solver: str, error: float) -> float:
        return quickest(self.curves, solver, error).seconds_at(error)


def run() -> Findings:
    comparisons = [compare(problem) for problem in PROBLEMS]
    _write_points(comparisons)
    draw({f"{c.problem.name}, to t = {c.problem.until:g}": c.curves for c in comparisons})
    rows = [row for comparison in comparisons for row in _rows(comparison)]
    return Findings(rows, [_times_table(comparisons), _set_up_table(comparisons)])


def compare(problem: Problem) -> Comparison:
    model, times = load_model(problem.file), problem.times
    solve = partial(ours.solve, model, problem.until, problem.step)
    reference = method_of_steps(problem.equations, times)[:, : len(model.states)]
    gap = largest_error(solve(1e-13, 1e-15), reference)
    if not gap < REFERENCE_AGREEMENT:
        raise RuntimeError(f"{problem.name}: the reference and lagcheck differ by {gap:.1e}")

    begun = time.perf_counter()
    peer = Peer(problem.equations)
    peer_compile_seconds = time.perf_counter() - begun

    adaptive = {LAGCHECK: solve, JITCDDE: partial(peer.adaptive, times)}
    if not problem.equations.lags:
        adaptive[SCIPY] = partial(_solve_with_scipy, problem, times)
    curves = [
        Curve(name, f"atol = {share:g} rtol", lambda rtol, f=solver, s=share: f(rtol, s * rtol))
        for name, solver in adaptive.items()
        for share in ATOL_SHARES
    ]
    curves.append(
        Curve(FIXED_STEP, "step ≈ tolerance^(1/3)", lambda e: peer.fixed_step(times, math.cbrt(e)))
    )
    trace(curves, reference)
    return Comparison(
        problem, curves, gap, ours.compile_seconds(problem.file), peer_compile_seconds
    )


def _solve_with_scipy(problem: Problem, times: Array, rtol: float, atol: float) -> Array:
    def rates(_: float, now: Array) -> list[float]:
        return problem.equations.rates(now.tolist(), lambda state, lag: math.nan, math.exp)

    span, start = (0, problem.until), problem.equations.start
    return solve_ivp(rates, span, start, "DOP853", times, rtol=rtol, atol=atol).y.T


def _rows(comparison: Comparison) -> Iterator[Row]:
    targets = {LOOSE: 130, TIGHT: 600} if comparison.problem is GESTATION else {TIGHT: 50}
    for error, target in targets.items():
        row = partial(_speed_up, comparison, error)
        yield row(JITCDDE, target)
        if comparison.seconds(FIXED_STEP, error) < comparison.seconds(JITCDDE, error):
            yield row(FIXED_STEP, target)
        if any(curve.solver == SCIPY for curve in comparison.curves):
            yield row(SCIPY, None)


def _speed_up(comparison: Comparison, error: float, peer: str, target: float | None) -> Row:
    what = f"{comparison.problem.name} at error {error:.0e}: {peer} / lagcheck"
    theirs, our_seconds = comparison.seconds(peer, error), comparison.seconds(LAGCHECK, error)
    if math.isinf(our_seconds):
        return Row(what, "lagcheck does not reach this error", met=False)
    if math.isinf(theirs):
        return Row(what, f"{peer} does not reach this error")
    return time_ratio(what, theirs, our_seconds, at_least=target)


def _times_table(comparisons: Sequence[Comparison]) -> str:
    def cell(comparison: Comparison, solver: str, error: float) -> str:
        seconds = comparison.seconds(solver, error)
        return duration(seconds) if math.isfinite(seconds) else "not reached"

    return markdown(
        ["problem", "solver", f"at {LOOSE:.0e}", f"at {TIGHT:.0e}", f"setting at {TIGHT:.0e}"],
        (
            [
                c.problem.name,
                solver,
                cell(c, solver, LOOSE),
                cell(c, solver, TIGHT),
                quickest(c.curves, solver, TIGHT).setting,
            ]
            for c in comparisons
            for solver in dict.fromkeys(curve.solver for curve in c.curves)
        ),
    )


def _set_up_table(comparisons: Sequence[Comparison]) -> str:
    return markdown(
        ["problem", "to t", "lagcheck compiles", "JiTCDDE compiles", "reference's cross-check"],
        (
            [
                c.problem.name,
                f"{c.problem.until:g}",
                duration(c.our_compile_seconds),
                duration(c.peer_compile_seconds),
                f"{c.reference_gap:.0e}",
            ]
            for c in comparisons
        ),
    )


def _write_points(comparisons: Sequence[Comparison]) -> None:
    with (RESULTS / "work-precision.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["problem", "solver", "setting", "tolerance", "error", "seconds"])
        writer.writerows(
            [c.problem.name, curve.solver, curve.setting, p.tolerance, p.error, p.seconds]
            for c in comparisons
            for curve in c.curves
            for p in curve.points
        )
