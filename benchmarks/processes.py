"""Fresh processes, and a cache that holds only the solver's core."""

import atexit
import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import lagcheck
from benchmarks import ROOT

Result = TypeVar("Result")

OTHER_MODEL = ROOT / "tests/cases/wright.yaml"  # warms the core, and is never timed


@dataclass(frozen=True)
class Finished:
    seconds: float
    stdout: str
    stderr: str


def python(
    *arguments: object, cache: Path | None = None, folder: Path = ROOT, **variables: object
) -> Finished:
    """Run this interpreter, with this lagcheck, and time it from its start to its exit.

    The `variables` go into its environment.
    """
    path = os.pathsep.join([str(Path(lagcheck.__file__).absolute().parent.parent), str(ROOT)])
    environment = {**os.environ, "PYTHONPATH": path, **{k: str(v) for k, v in variables.items()}}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start would parse the source again
    if cache:
        environment["LAGCHECK_CACHE"] = str(cache)
    command = [sys.executable, *map(str, arguments)]
    begun = time.perf_counter()
    process = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    seconds = time.perf_counter() - begun
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{process.stderr}")
    return Finished(seconds, process.stdout, process.stderr)


def in_new_process(
    function: Callable[..., Result], *arguments: str | float, cache: Path | None = None
) -> Result:
    """Call a module's function there. Its result must fit in JSON."""
    module, name = function.__module__, function.__name__
    code = f"import json, {module}; print(json.dumps({module}.{name}(*{arguments!r})))"
    return json.loads(python("-c", code, cache=cache).stdout)


def files_in(folder: Path) -> set[Path]:
    return {path for path in folder.rglob("*") if path.is_file()}


@contextmanager
def only_core_cached() -> Iterator[Path]:
    """A LAGCHECK_CACHE that has seen only OTHER_MODEL. What is added to it is removed after."""
    cache = _warmed_cache()
    before = files_in(cache)
    try:
        yield cache
    finally:
        for file in files_in(cache) - before:
            file.unlink()


@functools.cache
def _warmed_cache() -> Path:
    cache = Path(tempfile.mkdtemp(prefix="lagcheck-bench-"))
    atexit.register(shutil.rmtree, cache, ignore_errors=True)
    python("-m", "lagcheck", "simulate", OTHER_MODEL, "--until", 30, "--json", cache=cache)
    return cache
