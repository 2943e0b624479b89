"""Compiling with numba, and the cache of compiled code on disk."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path:
    """A writable folder for this version of the solver; LAGCHECK_CACHE moves it.

    numba notices an edit only in the file of the function it cached, not in those it calls, so
    the folder is named after all of the solver's source.
    """
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    version = hashlib.sha256(source + numba.__version__.encode()).hexdigest()[:16]
    folder = Path(os.environ.get("LAGCHECK_CACHE") or user_cache_path("lagcheck")) / version
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        folder = Path(tempfile.mkdtemp(prefix="lagcheck-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def _caching_here() -> Iterator[None]:
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        yield
    finally:
        numba.config.CACHE_DIR = theirs


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled code calls. 1/0 is inf, not an exception."""
    with _caching_here():
        options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(cache=True, **options)(function))


def compile_callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function with a C signature. Its `address` lives as long as the result."""
    with _caching_here():
        return numba.cfunc(signature, cache=True, error_model="numpy")(function)
