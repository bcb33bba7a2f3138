"""Vectors rounded to 16-bit integers, which CPUs multiply at twice the rate of float32 on half the memory.

A vector is scaled to length `LENGTH` and rounded. By Cauchy–Schwarz no partial sum of a product of two such
vectors overflows 32 bits, and rounding is the only error, so `rounding_bound` is a true bound.
"""

LENGTH = 32767.0


def rounding_bound(n: int) -> float:
    """How far rounding two unit vectors of n entries can move their product, with room for float32."""
    error_length = 0.5 * n**0.5 / LENGTH  # of each vector, whose entries move by a half at most
    return 2 * error_length + error_length**2 + 1e-6
