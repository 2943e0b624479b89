"""How time and memory grow with the span, a sweep's points, its threads and the equations."""

import re
import resource
import sys
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.ours import compile_seconds
from benchmarks.problems import GESTATION, INTERVALS
from benchmarks.processes import in_new_process
from benchmarks.tables import Findings, Row, figure, time_ratio
from benchmarks.timing import median_seconds
from lagcheck.model import Model, load_model
from lagcheck.solve import Grid, Sweep, sample, sweep

SPAN = 100_000
POINTS = 400
SWEEP_UNTIL = 500
RING_SIZES = (1000, 100)
RING_UNTIL = 100
FLAT_MEMORY = 1.1


def run() -> Findings:
    return Findings(
        [
            _two_threads(),
            *_tenfold("the span", _long_run, SPAN),
            *_tenfold("a sweep's points", _sweep_delay, POINTS),
            *_rings(),
        ]
    )


@cache
def _gestation() -> Model:
    return load_model(GESTATION.file)


def _long_run(until: int) -> object:
    return sample(_gestation(), until, until / INTERVALS)


def _sweep_delay(points: int, threads: int = 1) -> Sweep:
    result = sweep(_gestation(), Grid({"tau": (0.5, 2.0, points)}), SWEEP_UNTIL, threads=threads)
    if result.failures:
        raise RuntimeError(f"points of the sweep failed: {result.failures}")
    return result


def _two_threads() -> Row:
    on_one, on_two = (partial(_sweep_delay, 5 * POINTS, threads) for threads in (1, 2))
    one, two = on_one(), on_two()
    identical = np.array_equal(one.min, two.min) and np.array_equal(one.max, two.max)
    row = time_ratio("a sweep: one thread / two", *median_seconds(on_one, on_two), at_least=1.8)
    measured = f"{row.measured}, {'identical' if identical else 'different'} numbers"
    return Row(row.what, measured, f"{row.target}, identical", row.met and identical, row.behind)


def _tenfold(what: str, job: Callable[[int], object], size: int) -> list[Row]:
    job(size)  # compiles, which neither the times nor the peaks should hold
    sizes = (10 * size, size)
    times = median_seconds(*(partial(job, n) for n in sizes))
    large, small = (in_new_process(_peak_megabytes, job.__name__, n) for n in sizes)
    label = f"ten times {what}, {sizes[0]:,} / {sizes[1]:,}"
    return [
        time_ratio(f"{label}: time", *times, at_most=11),
        Row(
            f"{label}: peak memory",
            figure(large / small),
            f"≤ {FLAT_MEMORY}",
            large / small <= FLAT_MEMORY,
            f"{large:.1f} MB / {small:.1f} MB",
        ),
    ]


def _peak_megabytes(job: str, size: int) -> float:
    globals()[job](size)
    return peak_megabytes()


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # where ru_maxrss starts from the parent's
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def ring(size: int) -> str:
    """Coupled delayed logistic equations. Histories repeat every ten, so all sizes step alike."""
    lines = ["equations:"]
    for i in range(size):
        coupling = f"c*(x{(i - 1) % size}(t - tau) - x{i})"
        lines.append(f"  x{i}: r*x{i}*(1 - x{i}(t - tau)) + {coupling}")
    lines += ["parameters: {r: 1.8, c: 0.05, tau: 1}", "history:"]
    lines += [f"  x{i}: {(5 + i % 10) / 10}" for i in range(size)]
    return "\n".join(lines) + "\n"


def _rings() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"ring-{size}.yaml") for size in RING_SIZES]
        for file, size in zip(files, RING_SIZES, strict=True):
            file.write_text(ring(size))
        compile_times = [compile_seconds(file) for file in files]
        solves = [partial(sample, load_model(file), RING_UNTIL, 1.0) for file in files]
    for solve in solves:
        solve()
    label = "a ring of {:,} equations / one of {:,}".format(*RING_SIZES)
    return [
        time_ratio(f"{label}: time to solve", *median_seconds(*solves, rounds=5), at_most=15),
        time_ratio(f"{label}: time to compile", *compile_times, at_most=15),
    ]
