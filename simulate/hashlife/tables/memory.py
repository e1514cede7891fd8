"""Ways of reaching memory that numba does not offer. None checks its index."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types

from lifesynth.jit.structs import Rows, Struct
from lifesynth.simulate.hashlife.tables.compiling import instruction

I32, I64 = ir.IntType(32), ir.IntType(64)
_Element = TypeVar("_Element")


def fill(struct: Struct, **fields: object) -> None:
    """Set these fields in turn. Python gives an array for a field that compiled code sees as
    rows."""
    for name, value in fields.items():
        setattr(struct, name, value)


def address(builder: Any, rows: Any, offset: Any, size: int, kind: Any) -> Any:
    """An LLVM pointer to a `kind`, `offset` steps of `size` bytes into the rows."""
    return builder.bitcast(builder.gep(rows, [builder.mul(offset, I64(size))]), kind.as_pointer())


def shuffled(builder: Any, vector: Any, order: Iterable[int], second: Any = None) -> Any:
    """These lanes of an LLVM vector, after which come those of the `second`."""
    lanes = list(order)
    return builder.shuffle_vector(vector, second or vector, ir.VectorType(I32, len(lanes))(lanes))


def joined(builder: Any, vectors: Sequence[Any]) -> Any:
    """One LLVM vector with the lanes of all these, which are a power of two in number."""
    while len(vectors) > 1:
        pairs = zip(vectors[::2], vectors[1::2], strict=True)
        vectors = [shuffled(builder, x, range(2 * x.type.count), y) for x, y in pairs]
    return vectors[0]


def fetch_line(builder: Any, pointer: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [pointer.type, I32, I32, I32])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [pointer, I32(0), I32(3), I32(1)])  # read, keep, data


def _on_element(result: Any, emit: Callable[..., Any], rows: Any, operands: int) -> Any:
    """An intrinsic of rows of integers, an index and so many integers, which `emit` builds."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.IntType(8 * rows.size)
        pointer = address(builder, values[0], values[1], rows.size, kind)
        value = emit(builder, pointer, *(builder.trunc(each, kind) for each in values[2:]))
        if result == types.none:
            return context.get_dummy_value()
        return builder.zext(value, I64) if result == types.int64 else value

    return result(rows, *[types.int64] * (1 + operands)), build


def _acquire(_typing: Any, rows: Any, _index: Any) -> Any:
    return _on_element(types.int64, lambda b, at: b.load_atomic(at, "acquire", rows.size), rows, 0)


def _release(_typing: Any, rows: Any, _index: Any, _value: Any) -> Any:
    def emit(builder: Any, pointer: Any, value: Any) -> None:
        builder.store_atomic(value, pointer, "release", rows.size)

    return _on_element(types.none, emit, rows, 1)


def _exchanged(_typing: Any, rows: Any, _index: Any, _old: Any, _new: Any) -> Any:
    def emit(builder: Any, pointer: Any, old: Any, new: Any) -> Any:
        return builder.extract_value(builder.cmpxchg(pointer, old, new, "acq_rel", "acquire"), 1)

    return _on_element(types.boolean, emit, rows, 2)


def _prefetch(_typing: Any, rows: Any, _index: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        fetch_line(builder, address(builder, values[0], values[1], rows.size, ir.IntType(8)))
        return context.get_dummy_value()

    return types.none(rows, types.int64), build


def _pair_at(_typing: Any, ids: Any, _index: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(address(builder, values[0], values[1], 4, I64), align=4)

    return types.int64(ids, types.int64), build


def _set_pair(_typing: Any, ids: Any, _index: Any, _pair: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        builder.store(values[2], address(builder, values[0], values[1], 4, I64), align=4)
        return context.get_dummy_value()

    return types.none(ids, types.int64, types.int64), build


def _from_row(_typing: Any, rows: Any, _index: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return address(builder, values[0], values[1], rows.size, ir.IntType(8))

    return rows(rows, types.int64), build


def _choosing(comparison: str) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed(comparison, *values), *values)

    def typer(_typing: Any, _first: Any, _second: Any) -> Any:
        return types.int64(types.int64, types.int64), build

    return instruction(typer)


# smaller and larger are `min` and `max` of two, which numba would compile anew for each caller.
smaller: Callable[[int, int], int] = _choosing("<")
larger: Callable[[int, int], int] = _choosing(">")
# acquire(rows, i) reads `rows[i]`, and with it sees all that its writer wrote before.
acquire: Callable[[Rows[int], int], int] = instruction(_acquire)
# release(rows, i, value) writes `rows[i]` for other threads to `acquire`.
release: Callable[[Rows[int], int, int], None] = instruction(_release)
# exchanged(rows, i, old, new) is compare-and-swap, and tells whether it swapped.
exchanged: Callable[[Rows[int], int, int, int], bool] = instruction(_exchanged)
# prefetch(rows, i) starts to fetch `rows[i]` from memory, and does not wait for it.
prefetch: Callable[[Rows[Any], int], None] = instruction(_prefetch)
# pair_at(ids, i) is the 32-bit `ids[i]` and `ids[i + 1]` as one word, and set_pair writes them.
pair_at: Callable[[Rows[int], int], int] = instruction(_pair_at)
set_pair: Callable[[Rows[int], int, int], None] = instruction(_set_pair)
# from_row(rows, i) is `rows[i:]`.
from_row: Callable[[Rows[_Element], int], Rows[_Element]] = instruction(_from_row)
