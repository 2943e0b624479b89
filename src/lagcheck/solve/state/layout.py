"""Where each field of a run lies in memory, worked out from the declarations."""

import ctypes
import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

from lagcheck.solve.state.fields import Signature, as_ctype, kind_of_field
from lagcheck.solve.state.run import Run


class Field(NamedTuple):
    kind: str | Signature
    offset: int
    """In bytes, from the beginning of the run."""


def _is_group(annotation: Any) -> bool:
    return inspect.isclass(annotation) and bool(inspect.get_annotations(annotation))


def _structure(group: type) -> Any:
    members = [
        (name, _structure(hint) if _is_group(hint) else as_ctype(kind_of_field(hint)))
        for name, hint in inspect.get_annotations(group).items()
    ]
    # With no instance dictionary, setting a misspelt field is an error.
    return type(group.__name__, (ctypes.Structure,), {"_fields_": members, "__slots__": ()})


def _fields(group: type, structure: Any, prefix: str, base: int) -> Iterator[tuple[str, Field]]:
    members = dict(structure._fields_)
    for name, annotation in inspect.get_annotations(group).items():
        offset = base + getattr(structure, name).offset
        if _is_group(annotation):
            yield from _fields(annotation, members[name], f"{prefix}{name}.", offset)
        else:
            yield prefix + name, Field(kind_of_field(annotation), offset)


Layout = _structure(Run)
"""The ctypes structure through which Python reads and writes a run."""

FIELDS = dict(_fields(Run, Layout, "", 0))
"""Each field by its path, such as "t" or "past.mesh"."""

_BY_PATH = [(path, as_ctype(kind)) for path, (kind, _) in FIELDS.items()]
FlatLayout: Any = type("Flat", (ctypes.Structure,), {"_fields_": _BY_PATH, "__slots__": ()})
"""The same memory with no groups, in which `setattr` takes a field's whole path."""

CALLBACKS = {
    path: kind
    for path, (kind, _) in FIELDS.items()
    if isinstance(kind, tuple) and not path.startswith("spare.")
}
"""The signatures of the functions that are compiled for each model and method, by their path."""
