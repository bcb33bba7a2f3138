"""Small pieces of LLVM code. `builder` appends instructions to the function that is being compiled."""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils

intrinsic: Any = extending.intrinsic  # callers leave out the first argument, unlike its annotations

INT8 = ir.IntType(8)
INT16 = ir.IntType(16)
INT32 = ir.IntType(32)
INT64 = ir.IntType(64)


def address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any, pointee: Any) -> Any:
    """A pointer of type `pointee` to the entry at a flat offset of a NumPy array."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), pointee.as_pointer())


def call(builder: Any, name: str, result_type: Any, *args: Any) -> Any:
    """Call one of LLVM's built-in functions."""
    function_type = ir.FunctionType(result_type, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, function_type, name)
    return builder.call(function, args)


def lane_numbers(lanes: Sequence[int]) -> Any:
    """A constant vector of these integers."""
    return ir.Constant(ir.VectorType(INT32, len(lanes)), list(lanes))


def pick_lanes(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    """vector[lanes]"""
    return builder.shuffle_vector(vector, vector, lane_numbers(lanes))


def broadcast(builder: Any, value: Any, n_lanes: int) -> Any:
    """A vector with this value in every lane."""
    empty = ir.Constant(ir.VectorType(value.type, n_lanes), ir.Undefined)
    in_first_lane = builder.insert_element(empty, value, INT32(0))
    return pick_lanes(builder, in_first_lane, [0] * n_lanes)
