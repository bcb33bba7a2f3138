"""Instructions on integers: products of rounded vectors (see `kernels.rounding`), and searches of flags."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from anchorrep.solver.kernels.simd.emit import (
    INT8,
    INT16,
    INT32,
    INT64,
    address,
    broadcast,
    call,
    intrinsic,
    pick_lanes,
)
from anchorrep.solver.kernels.simd.jit import processor
from anchorrep.solver.kernels.state import PANEL

TILE = 6  # residuals that one pass over a panel serves
FLAGS_AT_ONCE = 64

# x86 has an instruction for `_add_pair_products`, for vectors of so many 32-bit lanes.
_X86_PAIR_PRODUCTS = {16: "llvm.x86.avx512.pmaddw.d.512", 8: "llvm.x86.avx2.pmadd.wd"}


def integer_lanes() -> int:
    """How many 32-bit integers the CPU's vectors hold. Each such lane holds a pair of 16-bit integers."""
    if processor().has("avx512bw"):
        return 16
    if processor().has("avx2"):
        return 8
    return 4


@intrinsic
def flag_bits(typing: Any, flags_type: Any, offset_type: Any, mask_type: Any) -> Any:
    """`flag_bits(flags, offset, mask)` has bit i set if the byte flags[offset + i] has a bit of `mask`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags, offset, mask = args
        bytes_type = ir.VectorType(INT8, FLAGS_AT_ONCE)
        values = builder.load(address(context, builder, flags_type, flags, offset, bytes_type), align=1)
        masked = builder.and_(values, broadcast(builder, mask, FLAGS_AT_ONCE))
        is_set = builder.icmp_unsigned("!=", masked, _zeros(bytes_type))
        return builder.bitcast(is_set, INT64)

    return types.int64(flags_type, types.intp, types.uint8), generate


@intrinsic
def lowest_bit(typing: Any, bits_type: Any) -> Any:
    """`lowest_bit(bits)` is the place of the lowest bit that is set. There must be one."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.int64), generate


@intrinsic
def row_product(typing: Any, a_type: Any, a_at_type: Any, b_type: Any, b_at_type: Any, n_type: Any) -> Any:
    """`row_product(a, a_at, b, b_at, n)` is the inner product of two rows of n 16-bit integers.

    The rows start at these offsets, and n is a multiple of `SHORTS`.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, a_at, b, b_at, n = args
        lanes = integer_lanes()
        shorts_type = ir.VectorType(INT16, 2 * lanes)
        a_row = address(context, builder, a_type, a, a_at, shorts_type)
        b_row = address(context, builder, b_type, b, b_at, shorts_type)
        sums = _new_accumulator(builder, lanes)
        n_vectors = builder.udiv(n, n.type(2 * lanes))
        with cgutils.for_range(builder, n_vectors) as loop:
            a_vector = _load_shorts(builder, a_row, loop.index)
            b_vector = _load_shorts(builder, b_row, loop.index)
            _add_pair_products(builder, sums, a_vector, b_vector)
        return call(builder, f"llvm.vector.reduce.add.v{lanes}i32", INT32, builder.load(sums))

    return types.int32(a_type, types.intp, b_type, types.intp, types.intp), generate


@intrinsic
def panel_products(
    typing: Any,
    panels_type: Any,
    panel_at_type: Any,
    n_pairs_type: Any,
    rounded_type: Any,
    products_type: Any,
    column_type: Any,
    offsets_type: Any,
    count_type: Any,
) -> Any:
    """Multiply a panel of PANEL columns by `count` ≤ TILE residuals, all of 16-bit integers.

    It is called as ``panel_products(panels, panel_at, n_pairs, rounded, products, column, offsets, count)``.
    The panel starts at `panel_at` of `panels`, and has `n_pairs` pairs of samples. Residual i starts at
    offsets[i, 0] of `rounded`, and its products are written from offsets[i, 1] + `column` of `products`.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        panels, panel_at, n_pairs, rounded, products, column, offsets, count = args
        lanes = integer_lanes()
        index = count.type
        floats_type = ir.VectorType(ir.FloatType(), lanes)
        panel = address(context, builder, panels_type, panels, panel_at, ir.VectorType(INT16, 2 * lanes))

        def offset(row: int, which: int) -> Any:
            entry = address(context, builder, offsets_type, offsets, index(2 * row + which), index)
            return builder.load(entry)

        # Each count gets a loop of its own, since only a fixed number of sums can stay in registers.
        for size in range(1, TILE + 1):
            with builder.if_then(builder.icmp_signed("==", count, index(size))):
                residuals = []
                outputs = []
                for i in range(size):
                    residuals.append(address(context, builder, rounded_type, rounded, offset(i, 0), INT32))
                    output_at = builder.add(offset(i, 1), column)
                    outputs.append(address(context, builder, products_type, products, output_at, floats_type))
                _multiply_tile(builder, panel, n_pairs, residuals, outputs)

    intp = types.intp
    return types.void(
        panels_type, intp, intp, rounded_type, products_type, intp, offsets_type, intp
    ), generate


def _multiply_tile(builder: Any, panel: Any, n_pairs: Any, residuals: list[Any], outputs: list[Any]) -> None:
    """Write the loops of `panel_products`, given pointers to the panel, the residuals and their outputs.

    A vector of the panel holds one pair of samples of `lanes` columns. Each loop over the pairs serves two
    such vectors, and keeps their sums with all the residuals in registers.
    """
    lanes = integer_lanes()
    index = n_pairs.type
    shorts_type = ir.VectorType(INT16, 2 * lanes)
    floats_type = ir.VectorType(ir.FloatType(), lanes)
    vectors_per_pair = PANEL // lanes
    for first in range(0, vectors_per_pair, 2):
        vectors = [index(first), index(first + 1)]
        sums = [[_new_accumulator(builder, lanes) for _ in vectors] for _ in residuals]
        with cgutils.for_range(builder, n_pairs) as loop:
            panel_row = builder.gep(panel, [builder.mul(loop.index, index(vectors_per_pair))])
            columns = [_load_shorts(builder, panel_row, vector) for vector in vectors]
            for residual, its_sums in zip(residuals, sums, strict=True):
                pair = _load_shorts(builder, residual, loop.index)
                pair_in_every_lane = builder.bitcast(broadcast(builder, pair, lanes), shorts_type)
                for column, accumulator in zip(columns, its_sums, strict=True):
                    _add_pair_products(builder, accumulator, column, pair_in_every_lane)
        for output, its_sums in zip(outputs, sums, strict=True):
            for vector, accumulator in zip(vectors, its_sums, strict=True):
                as_floats = builder.sitofp(builder.load(accumulator), floats_type)
                builder.store(as_floats, builder.gep(output, [vector]), align=4)


def _zeros(vector_type: Any) -> Any:
    return ir.Constant(vector_type, None)


def _load_shorts(builder: Any, pointer: Any, index: Any) -> Any:
    """pointer[index], from memory that need only be aligned for 16-bit integers."""
    return builder.load(builder.gep(pointer, [index]), align=2)


def _new_accumulator(builder: Any, lanes: int) -> Any:
    """A variable of 32-bit sums, which start at zero."""
    return cgutils.alloca_once_value(builder, _zeros(ir.VectorType(INT32, lanes)))


def _add_pair_products(builder: Any, accumulator: Any, a: Any, b: Any) -> None:
    """Add a[2i] b[2i] + a[2i + 1] b[2i + 1] to lane i of an accumulator, in 32 bits."""
    lanes = a.type.count // 2
    if lanes in _X86_PAIR_PRODUCTS:
        sums = call(builder, _X86_PAIR_PRODUCTS[lanes], ir.VectorType(INT32, lanes), a, b)
    else:
        wide_type = ir.VectorType(INT32, 2 * lanes)
        products = builder.mul(builder.sext(a, wide_type), builder.sext(b, wide_type))
        even = pick_lanes(builder, products, range(0, 2 * lanes, 2))
        odd = pick_lanes(builder, products, range(1, 2 * lanes, 2))
        sums = builder.add(even, odd)
    builder.store(builder.add(builder.load(accumulator), sums), accumulator)
