"""Let kernels reach the fields of a numpy record through bare pointers.

numba would build a whole array for each use of a field, and test each index for being negative. Without
that, the kernels compile in half the time and run faster. NUMBA_BOUNDSCHECK=1 still checks every index.
"""

# mypy: allow-untyped-decorators

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import extending, from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

_Record = TypeVar("_Record")


class _Pointer(types.Type):  # type: ignore[misc]
    """The address of a record, or of an array of fixed shape."""

    def __init__(self, layout: np.dtype[Any]) -> None:
        self.layout = layout
        super().__init__("Fields" if layout.names else f"Table({layout.base}, {layout.shape})")

    def item(self, index: Any) -> np.dtype[Any]:
        """What an integer, or a tuple of them, picks."""
        depth = len(index) if isinstance(index, types.BaseTuple) else 1
        return np.dtype((self.layout.base, self.layout.shape[depth:]))


extending.register_model(_Pointer)(extending.models.OpaqueModel)


def _type_of(layout: np.dtype[Any]) -> Any:
    return _Pointer(layout) if layout.shape else types.float64 if layout.kind == "f" else types.int64


def _read(context: Any, builder: Any, address: Any, layout: np.dtype[Any]) -> Any:
    if layout.shape:
        return address
    stored = from_dtype(layout)
    value = builder.load(builder.bitcast(address, context.get_value_type(stored).as_pointer()))
    return context.cast(builder, value, stored, _type_of(layout))


def _write(context: Any, builder: Any, address: Any, layout: np.dtype[Any], value: Any, given: Any) -> None:
    value = context.cast(builder, value, given, from_dtype(layout))
    builder.store(value, builder.bitcast(address, value.type.as_pointer()))


def _field(context: Any, builder: Any, pointer: _Pointer, address: Any, name: str) -> tuple[Any, Any]:
    layout, offset = pointer.layout.fields[name][:2]  # type: ignore[index]
    return builder.gep(address, [context.get_constant(types.intp, offset)], inbounds=True), layout


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    (pointer, kind), (address, index) = signature.args[:2], arguments[:2]
    indices = cgutils.unpack_tuple(builder, index) if isinstance(kind, types.BaseTuple) else [index]
    stride = pointer.layout.itemsize
    for place, length in zip(indices, pointer.layout.shape, strict=False):
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, place, place.type(length))
        stride //= length
        address = builder.gep(address, [builder.mul(place, place.type(stride))], inbounds=True)
    return address, pointer.item(kind)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Pointer

    def generic_resolve(self, pointer: _Pointer, name: str) -> Any:
        return _type_of(pointer.layout[name])


@extending.lower_getattr_generic(_Pointer)
def _get_field(context: Any, builder: Any, pointer: _Pointer, address: Any, name: str) -> Any:
    return _read(context, builder, *_field(context, builder, pointer, address, name))


@extending.lower_setattr_generic(_Pointer)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    place = _field(context, builder, signature.args[0], arguments[0], name)
    _write(context, builder, *place, arguments[1], signature.args[1])


@extending.type_callable(operator.getitem)
def _type_of_item(context: Any) -> Any:
    return lambda table, index: _type_of(table.item(index)) if isinstance(table, _Pointer) else None


@extending.type_callable(operator.setitem)
def _type_of_assignment(context: Any) -> Any:
    return lambda table, index, value: types.none if isinstance(table, _Pointer) else None


@extending.lower_builtin(operator.getitem, _Pointer, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _read(context, builder, *_item(context, builder, signature, arguments))


@extending.lower_builtin(operator.setitem, _Pointer, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    _write(context, builder, *_item(context, builder, signature, arguments), arguments[2], signature.args[2])
    return context.get_dummy_value()


def _typed_fields(context: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], cgutils.voidptr_t)

    return _Pointer(record.dtype)(record), generate


# For kernels alone: the same record, reached through pointers.
fields = cast(Callable[[_Record], _Record], extending.intrinsic(_typed_fields))
