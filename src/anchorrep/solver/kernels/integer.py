"""Exact products of 16-bit integers, which CPUs do at twice the rate of float32 on half the memory.

A vector is scaled to length `LENGTH` and rounded. By Cauchy–Schwarz no partial sum of a product of two such
vectors overflows 32 bits, and rounding is the only error, so `rounding_bound` is a true bound.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from anchorrep.solver.kernels.simd import address, broadcast, intrinsic, shuffle

LENGTH = 32767.0
PANEL = 32  # columns whose entries are interleaved, two samples at a time
TILE = 6  # residuals that one pass over a panel serves

_I16, _I32 = ir.IntType(16), ir.IntType(32)
_X86 = {16: "llvm.x86.avx512.pmaddw.d.512", 8: "llvm.x86.avx2.pmadd.wd"}


def rounding_bound(n: int) -> float:
    """How far rounding two unit vectors of n entries can move their product, with room for float32."""
    each = 0.5 * n**0.5 / LENGTH
    return 2 * each + each**2 + 1e-6


def _lanes(context: Any) -> int:
    features = context.codegen().magic_tuple()[2].split(",")
    return 16 if "+avx512bw" in features else 8 if "+avx2" in features else 4


def _pair_products(builder: Any, a: Any, b: Any) -> Any:
    """a[2i] b[2i] + a[2i + 1] b[2i + 1] for each i, in 32 bits."""
    lanes = a.type.count // 2
    if lanes in _X86:
        kind = ir.FunctionType(ir.VectorType(_I32, lanes), [a.type, a.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, _X86[lanes]), [a, b])
    wide = ir.VectorType(_I32, 2 * lanes)
    products = builder.mul(builder.sext(a, wide), builder.sext(b, wide))
    return builder.add(*(shuffle(builder, products, range(first, 2 * lanes, 2)) for first in (0, 1)))


def _accumulator(builder: Any, lanes: int) -> Any:
    kind = ir.VectorType(_I32, lanes)
    slot = cgutils.alloca_once(builder, kind)
    builder.store(ir.Constant(kind, None), slot)
    return slot


@intrinsic
def row_product(typing: Any, a: Any, a_at: Any, b: Any, b_at: Any, n: Any) -> Any:
    """The product of two rows whose length n is a multiple of 32."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = _lanes(context)
        shorts, index = ir.VectorType(_I16, 2 * lanes), args[4].type
        rows = (
            address(context, builder, a, args[0], args[1], shorts),
            address(context, builder, b, args[2], args[3], shorts),
        )
        slot = _accumulator(builder, lanes)
        with cgutils.for_range(builder, builder.udiv(args[4], index(2 * lanes))) as loop:
            x, y = (builder.load(builder.gep(row, [loop.index]), align=2) for row in rows)
            builder.store(builder.add(builder.load(slot), _pair_products(builder, x, y)), slot)
        kind = ir.FunctionType(_I32, [ir.VectorType(_I32, lanes)])
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.add.v{lanes}i32")
        return builder.call(reduce, [builder.load(slot)])

    return types.int32(a, types.intp, b, types.intp, types.intp), generate


def _emit_tile(
    builder: Any, lanes: int, panel: Any, pairs: Any, residuals: list[Any], outputs: list[Any]
) -> None:
    """A loop that keeps two vectors of columns × all the residuals in registers."""
    shorts, index, vectors = ir.VectorType(_I16, 2 * lanes), pairs.type, PANEL // lanes
    for first in range(0, vectors, 2):
        slots = [[_accumulator(builder, lanes) for _ in range(2)] for _ in residuals]
        with cgutils.for_range(builder, pairs) as loop:
            at = builder.mul(loop.index, index(vectors))
            columns = [
                builder.load(builder.gep(panel, [builder.add(at, index(first + half))]), align=2)
                for half in (0, 1)
            ]
            for residual, sums in zip(residuals, slots, strict=True):
                pair = builder.load(builder.gep(residual, [loop.index]), align=2)
                pair = builder.bitcast(broadcast(builder, pair, lanes), shorts)
                for column, slot in zip(columns, sums, strict=True):
                    builder.store(
                        builder.add(builder.load(slot), _pair_products(builder, column, pair)), slot
                    )
        for output, sums in zip(outputs, slots, strict=True):
            for half, slot in enumerate(sums):
                value = builder.sitofp(builder.load(slot), ir.VectorType(ir.FloatType(), lanes))
                builder.store(value, builder.gep(output, [index(first + half)]), align=4)


@intrinsic
def panel_products(
    typing: Any,
    panels: Any,
    panel_at: Any,
    pairs: Any,
    rows: Any,
    out: Any,
    out_at: Any,
    places: Any,
    count: Any,
) -> Any:
    """Multiply one panel by `count` ≤ TILE residuals.

    Residual i starts at ``places[i, 0]`` of `rows`, and its PANEL products go to ``places[i, 1] + out_at``.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        lanes, index = _lanes(context), args[2].type
        panel = address(context, builder, panels, args[0], args[1], ir.VectorType(_I16, 2 * lanes))
        floats = ir.VectorType(ir.FloatType(), lanes)

        def place(i: int) -> Any:
            return builder.load(address(context, builder, places, args[6], index(i), index))

        for size in range(1, TILE + 1):
            with builder.if_then(builder.icmp_signed("==", args[7], index(size))):
                residuals = [
                    address(context, builder, rows, args[3], place(2 * i), _I32) for i in range(size)
                ]
                starts = [builder.add(place(2 * i + 1), args[5]) for i in range(size)]
                outputs = [address(context, builder, out, args[4], start, floats) for start in starts]
                _emit_tile(builder, lanes, panel, args[2], residuals, outputs)

    return types.void(panels, types.intp, types.intp, rows, out, types.intp, places, types.intp), generate
