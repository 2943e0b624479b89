"""Teaches numba to read, write and call the fields of a run by name.

numba's own containers copy or reference-count every array they hold at every call. A pointer
to a C structure costs nothing, and lets one cached core call any model through a field.
"""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.types.misc import CPointer
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from lagcheck.solve.layout import FIELDS, FLOAT, FLOATS, INT, INTS, RUN, VOID, Layout, Signature


class StructPointer(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Run")


register_model(StructPointer)(models.OpaqueModel)

_TYPES = {
    VOID: types.void,
    RUN: StructPointer(),
    INT: types.int64,
    FLOAT: types.float64,
    INTS: CPointer(types.int64),
    FLOATS: CPointer(types.float64),
}


def numba_signature(signature: Signature) -> Any:
    result, *arguments = (_TYPES[kind] for kind in signature)
    return result(*arguments)


_FIELD_TYPES = {
    name: _TYPES[kind]
    if isinstance(kind, str)
    else types.ExternalFunctionPointer(numba_signature(kind), get_pointer=int)
    for name, kind in FIELDS.items()
}


def _address(context: Any, builder: Any, struct: Any, name: str) -> Any:
    offset = ir.Constant(ir.IntType(64), getattr(Layout, name).offset)
    field_type = context.get_value_type(_FIELD_TYPES[name])
    return builder.bitcast(builder.gep(struct, [offset]), field_type.as_pointer())


def _load(context: Any, builder: Any, _: Any, struct: Any, name: str) -> Any:
    return builder.load(_address(context, builder, struct, name))


def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    value = context.cast(builder, arguments[1], signature.args[1], _FIELD_TYPES[name])
    builder.store(value, _address(context, builder, arguments[0], name))


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = StructPointer

    def generic_resolve(self, _: Any, name: str) -> Any:
        return _FIELD_TYPES.get(name)


infer_getattr(_Attributes)
lower_getattr_generic(StructPointer)(_load)
lower_setattr_generic(StructPointer)(_store)
