"""A figure as SVG, for a wide screen and for a phone. One that was drawn before is not drawn again.

Laying a figure out takes a hundred times as long as pickling it, and the pickle holds all that is
in the figure. So its digest is the key. Nothing is ever unpickled.
"""

import io
import pickle
from types import FunctionType
from typing import Any

import matplotlib as mpl
from matplotlib.cbook import Grouper
from matplotlib.figure import Figure
from matplotlib.transforms import TransformNode

from lagcheck.drawing import picture
from lagcheck.drawing.narrow import narrowed
from lagcheck.report.keeping import kept_svg

_KNOWN_CODE = (
    *("builtins", "collections", "copyreg", "functools", "types"),
    *("cycler", "matplotlib", "mpl_toolkits.mplot3d", "numpy", "lagcheck.drawing"),
)
"""A pickle has only the name of a function or a class. Others than these might have been edited."""


def wide_and_narrow(figure: Figure) -> tuple[str, str]:
    """The figure's SVG, and that of its copy for a phone."""

    def wide() -> str:
        return picture(figure).decode()

    def narrow() -> str:
        return picture(narrowed(figure)).decode()

    # The copy comes first, since drawing a figure fixes its layout.
    if (contents := contents_of(figure)) is None:
        for_a_phone = narrow()
        return wide(), for_a_phone
    for_a_phone = kept_svg(b"narrow" + contents, narrow)
    return kept_svg(b"wide" + contents, wide), for_a_phone


def contents_of(figure: Figure) -> bytes | None:
    """All that decides how the figure looks; None if it calls code that we cannot vouch for."""
    settings = {name: repr(mpl.rcParams[name]) for name in mpl.rcParams if name != "backend"}
    buffer = io.BytesIO()
    try:
        _WithoutAddresses(buffer).dump((figure, settings))
    except (pickle.PicklingError, AttributeError, TypeError, RecursionError):
        return None
    return buffer.getvalue()


class _WithoutAddresses(pickle.Pickler):
    """It leaves out what depends on places in memory, so that equal figures give equal bytes."""

    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, type | FunctionType):
            if not f"{part.__module__}.".startswith(tuple(f"{name}." for name in _KNOWN_CODE)):
                raise pickle.PicklingError(f"{part} may have changed")
        elif isinstance(part, TransformNode):  # its parents are only those to tell of a change
            return type(part), (), vars(part) | {"_parents": None}
        elif isinstance(part, Grouper):
            return Grouper, (), list(part)
        return NotImplemented
