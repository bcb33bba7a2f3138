"""Vectors rounded to 16-bit integers, which CPUs multiply at twice the rate of float32 on half the memory.

A vector is scaled to length `LENGTH` and rounded. By Cauchy–Schwarz no partial sum of a product of two such
vectors overflows 32 bits, and rounding is the only error, so `product_error` is a true bound.
"""

LENGTH = 32767.0


def product_error(a_error: float, b_error: float) -> float:
    """How far two unit vectors' product can move if rounding moved each so far, with room for float32."""
    return a_error + b_error + a_error * b_error + 1e-6
