"""A ctypes structure whose fields compiled code reads, writes and calls by name.

numba's own containers copy or reference-count every array they hold at every call. A pointer
to a C structure costs nothing, and lets one cached core call any model through a field.
"""

import ctypes
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)


class StructPointer(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Workspace")


register_model(StructPointer)(models.OpaqueModel)
STRUCT = StructPointer()


def function_pointer(signature: Any) -> Any:
    return types.ExternalFunctionPointer(signature, get_pointer=int)


def as_ctype(kind: Any) -> Any:
    scalars = {types.int64: ctypes.c_int64, types.float64: ctypes.c_double, types.void: None}
    return scalars.get(kind, ctypes.c_void_p)


def from_python(address: int, signature: Any) -> Any:
    """The compiled function at `address`, callable from Python. It runs without the GIL."""
    return ctypes.CFUNCTYPE(*map(as_ctype, (signature.return_type, *signature.args)))(address)


def define_struct(fields: dict[str, Any]) -> type[ctypes.Structure]:
    """Give STRUCT these fields, and return the ctypes class with the same layout."""

    class Layout(ctypes.Structure):
        _fields_ = [(name, as_ctype(kind)) for name, kind in fields.items()]

    def address(context: Any, builder: Any, struct: Any, name: str) -> Any:
        offset = ir.Constant(ir.IntType(64), getattr(Layout, name).offset)
        field_type = context.get_value_type(fields[name])
        return builder.bitcast(builder.gep(struct, [offset]), field_type.as_pointer())

    def load(context: Any, builder: Any, _: Any, struct: Any, name: str) -> Any:
        return builder.load(address(context, builder, struct, name))

    def store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
        value = context.cast(builder, arguments[1], signature.args[1], fields[name])
        builder.store(value, address(context, builder, arguments[0], name))

    class Attributes(AttributeTemplate):  # type: ignore[misc]
        key = StructPointer

        def generic_resolve(self, _: Any, name: str) -> Any:
            return fields.get(name)

    infer_getattr(Attributes)
    lower_getattr_generic(StructPointer)(load)
    lower_setattr_generic(StructPointer)(store)
    return Layout
