"""Figures and formulas that were drawn before, so that rendering a report again is quick.

They are kept in the solver's cache, each under a digest of all that it depends on.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path

from lagcheck.solve.codegen.cache import cached

_PACKAGE = Path(__file__).parents[1]
_SOURCES = ("drawing/*.py", "report/typesetting.py", "report/figures/saving.py")
_LIBRARIES = ("latex2mathml", "matplotlib", "numpy", "pillow", "ziafont", "ziamath")


def kept_svg(subject: bytes, draw: Callable[[], str]) -> str:
    """What `draw` returns, drawn once. `subject` must hold all of its input."""
    name = hashlib.sha256(_tools_digest() + subject).hexdigest()
    return cached(f"drawn/{name}", lambda: draw().encode()).decode()


@cache
def _tools_digest() -> bytes:
    """Of our own code that draws, and the versions of the libraries that it calls."""
    files = sorted(file for pattern in _SOURCES for file in _PACKAGE.glob(pattern))
    versions = repr([metadata.version(name) for name in _LIBRARIES]).encode()
    return hashlib.sha256(versions + b"".join(file.read_bytes() for file in files)).digest()
