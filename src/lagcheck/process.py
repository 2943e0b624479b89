"""Settings of the whole process: its threads, and its garbage collector."""

import atexit
import gc
import os

from lagcheck.errors import InputError

GC_THRESHOLD = 100_000
"""Most objects are imported code, which the collector would otherwise search again and again."""


def collect_less() -> None:
    """For a process that is ours alone. It saves about a fifth of a short command's time."""
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)


def keep_algebra_to_one_thread() -> None:
    """Call before numpy is imported. Our matrices are small, and claims and runs need the cores."""
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"


def available_threads() -> int:
    """LAGCHECK_THREADS, which the workflow sets for each job, or else all cores open to us."""
    if given := os.environ.get("LAGCHECK_THREADS"):
        if not given.isdecimal() or int(given) < 1:
            raise InputError(f"LAGCHECK_THREADS must be a whole number from 1, not '{given}'")
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
