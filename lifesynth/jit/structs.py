"""C-like structs for compiled kernels, declared as classes so that mypy checks their fields.

    class Wire(Struct):
        sink: Int32
        route: Annotated[Rows[Int32], 8]  # so many, inline

    class Graph(Struct):
        wires: Rows[Wire]  # a pointer to an array of `Wire.zeros(count)`

In a kernel a struct or its rows are one pointer, so they are far cheaper to pass and to compile
than numba's arrays. Indices are not checked and must not be negative. Every integer is read as 64
bits. In Python, `Graph(wires=array)` makes one struct and keeps the arrays that it points to.
"""

import hashlib
import operator
from typing import (
    Annotated,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    TypeVar,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np
from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core.typing import templates
from numpy.typing import NDArray

Int8 = Annotated[int, np.int8]
Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]
Records = NDArray[Any]  # an array of structs, whose columns are read by the fields' names

_Element = TypeVar("_Element")
_CACHE_LINE = 64


class Rows(Generic[_Element]):
    """The elements of an array, as a kernel sees them."""

    def __getitem__(self, index: int) -> _Element:
        raise NotImplementedError

    def __setitem__(self, index: int, value: _Element) -> None:
        raise NotImplementedError


class _Field(NamedTuple):
    kind: Any  # numba's type of what is stored
    offset: int
    is_inline: bool  # the field's own address is its value, as for a nested struct


class _Pointer(types.Type):
    """To a struct with these fields, or to rows of an `element`. `size` is in bytes."""

    def __init__(self, name: str, size: int, fields: dict[str, _Field], element: Any = None):
        self.size, self.fields, self.element = size, fields, element
        layout = hashlib.sha256(repr((size, fields, element)).encode()).hexdigest()[:8]
        super().__init__(f"{name}_{layout}")


class Struct:
    """The base of a struct. `Annotated[Other, "pointer"]` refers to one that lies elsewhere."""

    dtype: ClassVar[np.dtype[np.void]]
    _numba_type_: ClassVar[_Pointer]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        layout = {
            name: _stored(hints[name]) for name in hints if name not in Struct.__annotations__
        }
        cls.dtype = np.dtype([(name, dtype) for name, (dtype, *_) in layout.items()], align=True)
        assert cls.dtype.fields
        fields = {
            name: _Field(kind, cls.dtype.fields[name][1], is_inline)
            for name, (_, kind, is_inline) in layout.items()
        }
        cls._numba_type_ = _Pointer(cls.__name__, cls.dtype.itemsize, fields)

    @classmethod
    def zeros(cls, count: int) -> Records:
        """An array of so many, which starts on a cache line."""
        memory = np.zeros(count * cls.dtype.itemsize + _CACHE_LINE, np.uint8)
        start = -memory.ctypes.data % _CACHE_LINE
        return memory[start : start + count * cls.dtype.itemsize].view(cls.dtype)

    def __init__(self, **values: object) -> None:
        record = self.zeros(1)
        vars(self).update(_record=record, _address=record.ctypes.data)
        for name, value in values.items():
            setattr(self, name, value)

    def _set(self, name: str, value: Any) -> None:
        field = self._numba_type_.fields[name]
        if isinstance(value, Struct) and field.is_inline:  # the copy points to the same arrays
            vars(self)[f"_{name}"], value = value, vars(value)["_record"]
        elif isinstance(field.kind, _Pointer) and not field.is_inline:
            vars(self)[name] = value
            value = vars(value)["_address"] if isinstance(value, Struct) else value.ctypes.data
        vars(self)["_record"][name] = value

    def _get(self, name: str) -> Any:
        if name not in self._numba_type_.fields:
            raise AttributeError(name)
        value = vars(self)["_record"][name][0]
        return value if self._numba_type_.fields[name].is_inline else value.item()

    # Hidden from mypy, which would otherwise allow any name.
    locals().update(__setattr__=_set, __getattr__=_get)


def _stored(hint: Any) -> tuple[np.dtype[Any], Any, bool]:
    """How a field is stored: its dtype, its numba type, and whether it lies inline."""
    hint, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    if get_origin(hint) is Rows:
        dtype, element, _ = _stored(get_args(hint)[0])
        rows = _Pointer("Rows", dtype.itemsize, {}, element)
        return np.dtype((dtype, notes[0]) if notes else np.uintp), rows, bool(notes)
    if issubclass(hint, Struct):
        return np.dtype(np.uintp) if notes else hint.dtype, hint._numba_type_, not notes
    dtype = np.dtype(notes[0] if notes else np.int64 if hint is int else hint)
    return dtype, from_dtype(dtype), False


# The rest teaches numba about `_Pointer`, through its extension API.

extending.register_model(_Pointer)(extending.models.OpaqueModel)


def _as_read(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else kind


def _load(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    pointer = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    return context.cast(builder, context.unpack_value(builder, kind, pointer), kind, _as_read(kind))


def _store(context: Any, builder: Any, kind: Any, address: Any, value: Any, given: Any) -> Any:
    if isinstance(kind, _Pointer):  # a struct is copied
        block = ir.VectorType(ir.IntType(8), kind.size).as_pointer()
        copy = builder.load(builder.bitcast(value, block), align=1)
        builder.store(copy, builder.bitcast(address, block), align=1)
    else:
        pointer = builder.bitcast(address, context.get_data_type(kind).as_pointer())
        context.pack_value(builder, kind, context.cast(builder, value, given, kind), pointer)
    return context.get_dummy_value()


def _offset(builder: Any, pointer: Any, size: int, count: Any = None) -> Any:
    step = ir.Constant(ir.IntType(64), size)
    return builder.gep(
        pointer, [step if count is None else builder.mul(step, count)], inbounds=True
    )


@templates.infer_getattr
class _FieldTypes(templates.AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, struct: _Pointer, name: str) -> Any:  # type: ignore[override]
        return _as_read(struct.fields[name].kind) if name in struct.fields else None


@extending.lower_getattr_generic(_Pointer)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, struct: _Pointer, pointer: Any, name: str) -> Any:
    kind, offset, is_inline = struct.fields[name]
    address = _offset(builder, pointer, offset)
    return address if is_inline else _load(context, builder, kind, address)


@extending.lower_setattr_generic(_Pointer)  # type: ignore[untyped-decorator]
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> Any:
    kind, offset, is_inline = signature.args[0].fields[name]
    address = _offset(builder, values[0], offset)
    if isinstance(kind, _Pointer) and not is_inline:
        return builder.store(values[1], builder.bitcast(address, values[1].type.as_pointer()))
    return _store(context, builder, kind, address, values[1], signature.args[1])


@templates.infer_global(operator.getitem)
class _RowType(templates.AbstractTemplate):
    def generic(self, given: Any, _keywords: Any) -> Any:
        rows = given[0]
        return _as_read(rows.element)(rows, types.int64) if isinstance(rows, _Pointer) else None


@templates.infer_global(operator.setitem)
class _RowAssignment(templates.AbstractTemplate):
    def generic(self, given: Any, _keywords: Any) -> Any:
        rows = given[0]
        return (
            types.none(rows, types.int64, _as_read(rows.element))
            if isinstance(rows, _Pointer)
            else None
        )


@extending.lower_builtin(operator.getitem, _Pointer, types.int64)  # type: ignore[untyped-decorator]
def _get_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows = signature.args[0]
    address = _offset(builder, values[0], rows.size, values[1])
    is_struct = isinstance(rows.element, _Pointer)
    return address if is_struct else _load(context, builder, rows.element, address)


@extending.lower_builtin(operator.setitem, _Pointer, types.int64, types.Any)  # type: ignore[untyped-decorator]
def _set_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows = signature.args[0]
    address = _offset(builder, values[0], rows.size, values[1])
    return _store(context, builder, rows.element, address, values[2], signature.args[2])


@extending.unbox(_Pointer)  # type: ignore[untyped-decorator]
def _from_python(_kind: _Pointer, struct: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(struct, "_address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return extending.NativeValue(pointer)
