"""Compiles the core with numba, and prints its object code, which then needs numba no more."""

import sys
from concurrent.futures import ProcessPoolExecutor

from lagcheck.process import available_threads, collect_less
from lagcheck.solve import quadrature, stepping  # noqa: F401  (these import all the rest)
from lagcheck.solve.emit.machine import object_code
from lagcheck.solve.jit import FUNCTIONS, llvm_text
from lagcheck.solve.layout import SERVICES

_MAX_PROCESSES = 4


def _sources() -> list[str]:
    first, *others = FUNCTIONS
    sources = [llvm_text(first)]  # numba sets itself up here, once for all the processes
    try:
        with ProcessPoolExecutor(min(available_threads(), _MAX_PROCESSES)) as pool:
            return [*sources, *pool.map(llvm_text, others)]
    except (OSError, NotImplementedError):  # some containers have no semaphores
        return [*sources, *map(llvm_text, others)]


if __name__ == "__main__":
    collect_less()
    sys.stdout.buffer.write(object_code(_sources(), SERVICES))
