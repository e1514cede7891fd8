"""Processor instructions that numba does not offer: bit scans, and what threads need to meet."""

import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types

_YIELD = "SwitchToThread" if sys.platform == "win32" else "sched_yield"


def intrinsic(definition: Callable[..., Any]) -> Callable[..., int]:
    """numba's decorator. Its first parameter, the typer, is not given in a call."""
    return extending.intrinsic(definition)


@intrinsic
def lowest_bit(_typer: Any, _bits: Any) -> Any:
    """The place of the lowest bit that is set. One must be."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


@intrinsic
def bit_count(_typer: Any, _bits: Any) -> Any:
    """How many bits are set."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.int64), build


@intrinsic
def fetch_add(_typer: Any, counters: Any, _index: Any, _step: Any) -> Any:
    """Add to one of the `Rows[int]` atomically, and give what it was.

    All that this thread wrote before is seen by a thread that reads the counter in this way after.
    """

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        rows = builder.bitcast(values[0], ir.IntType(64).as_pointer())
        return builder.atomic_rmw("add", builder.gep(rows, [values[1]]), values[2], "seq_cst")

    return types.int64(counters, types.int64, types.int64), build


@intrinsic
def give_way(_typer: Any) -> Any:
    """Let another thread run, if one is waiting for this core."""

    def build(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(32), [])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, _YIELD), [])
        return context.get_dummy_value()

    return types.none(), build
