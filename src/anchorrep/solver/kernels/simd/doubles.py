"""Instructions on vectors of LANES doubles."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from anchorrep.solver.kernels.simd.emit import (
    INT8,
    INT32,
    address,
    broadcast,
    call,
    intrinsic,
    pick_lanes,
)
from anchorrep.solver.kernels.state import LANES

_DOUBLE = ir.DoubleType()
_DOUBLES = ir.VectorType(_DOUBLE, LANES)


class _Vector(types.Type):
    """numba's type for a vector."""


@extending.register_model(_Vector)
class _VectorModel(extending.models.PrimitiveModel):
    """Tells numba that a `_Vector` is one of LLVM's vectors."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


_vector = _Vector("anchorrep_vector")


@intrinsic
def load(typing: Any, array_type: Any, offset_type: Any) -> Any:
    """`load(array, offset)` is the LANES entries from this offset on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, offset = args
        return builder.load(address(context, builder, array_type, array, offset, _DOUBLES), align=8)

    return _vector(array_type, types.intp), generate


@intrinsic
def store(typing: Any, array_type: Any, offset_type: Any, vector_type: Any) -> Any:
    """`store(array, offset, vector)` writes the LANES entries from this offset on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        array, offset, vector = args
        builder.store(vector, address(context, builder, array_type, array, offset, _DOUBLES), align=8)

    return types.void(array_type, types.intp, _vector), generate


@intrinsic
def splat(typing: Any, value_type: Any) -> Any:
    """`splat(value)` has this value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, args[0], LANES)

    return _vector(types.float64), generate


@intrinsic
def load_splat(typing: Any, array_type: Any, offset_type: Any) -> Any:
    """`load_splat(array, offset)` has the entry at this offset in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, offset = args
        value = builder.load(address(context, builder, array_type, array, offset, _DOUBLE))
        return broadcast(builder, value, LANES)

    return _vector(array_type, types.intp), generate


@intrinsic
def gather(typing: Any, array_type: Any, starts_type: Any, offset_type: Any) -> Any:
    """`gather(array, starts, offset)` has the entry at starts[i] + offset in lane i. `starts` is a tuple."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, starts, offset = args
        vector = ir.Constant(_DOUBLES, ir.Undefined)
        for lane, start in enumerate(cgutils.unpack_tuple(builder, starts)):
            entry = address(context, builder, array_type, array, builder.add(start, offset), _DOUBLE)
            vector = builder.insert_element(vector, builder.load(entry), INT32(lane))
        return vector

    return _vector(array_type, starts_type, types.intp), generate


@intrinsic
def prefetch(typing: Any, array_type: Any, offset_type: Any) -> Any:
    """`prefetch(array, offset)` asks for a cache line that will be read soon. Any array will do."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        array, offset = args
        pointer = address(context, builder, array_type, array, offset, INT8)
        for_reading = INT32(0)
        into_every_level = INT32(3)
        of_data = INT32(1)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, for_reading, into_every_level, of_data)

    return types.void(array_type, types.intp), generate


@intrinsic
def extract(typing: Any, vector_type: Any, lane_type: Any) -> Any:
    """`extract(vector, lane)` is vector[lane]."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return types.float64(_vector, types.intp), generate


@intrinsic
def plus(typing: Any, a_type: Any, b_type: Any) -> Any:
    """`plus(a, b)` is a + b, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*args)

    return _vector(_vector, _vector), generate


@intrinsic
def times(typing: Any, a_type: Any, b_type: Any) -> Any:
    """`times(a, b)` is a × b, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fmul(*args)

    return _vector(_vector, _vector), generate


@intrinsic
def fma(typing: Any, a_type: Any, b_type: Any, c_type: Any) -> Any:
    """`fma(a, b, c)` is a × b + c, in one instruction where the CPU has a fused multiply-add."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, f"llvm.fmuladd.v{LANES}f64", _DOUBLES, *args)

    return _vector(_vector, _vector, _vector), generate


@intrinsic
def sum_lanes(typing: Any, vector_type: Any) -> Any:
    """`sum_lanes(vector)` adds its upper half to its lower half, until one number is left."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0]
        width = LANES
        while width > 1:
            half = width // 2
            lower = pick_lanes(builder, vector, range(half))
            upper = pick_lanes(builder, vector, range(half, width))
            vector = builder.fadd(lower, upper)
            width = half
        return builder.extract_element(vector, INT32(0))

    return types.float64(_vector), generate
