"""The compiled core, as Python calls it."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from lagcheck.errors import LagcheckError
from lagcheck.solve.cache import cached
from lagcheck.solve.emit.machine import Library
from lagcheck.solve.layout import SERVICES, from_python


class Core(NamedTuple):
    """Both functions take the address of a run first."""

    enter: Callable[[int, int], int]
    write_outputs: Callable[[int, float], None]
    library: Library


@cache
def load_core() -> Core:
    """Compile the core, or fetch it from the cache on disk."""
    library = Library(cached("core", _build), SERVICES)
    library.share()
    enter, write_outputs = (
        from_python(library.addresses[name], SERVICES[name]) for name in Core._fields[:2]
    )
    return Core(enter, write_outputs, library)


def _build() -> bytes:
    # In a process of its own, so that numba's settings and memory stay out of the user's.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    environment |= {"NUMBA_OPT": "0", "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", "lagcheck.solve.build"]
    done = subprocess.run(command, env=environment, capture_output=True)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip()[-2000:]
        raise LagcheckError(f"the solver could not be compiled:\n{cause}")
    return done.stdout
