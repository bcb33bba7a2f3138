"""The leading principal components of a tissue, with every gene given the same weight."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from anchorrep.helpers.arrays import Floats

_KEPT = 10


@dataclass(frozen=True)
class Components:
    """The first ten components. Any beyond the matrix's rank are 0."""

    scores: Floats  # samples × components, each of length 1 or all 0
    shares: Floats  # of the variance
    noise: float  # the share that the first would have in pure noise
    dimensions: float  # the number of independent genes that would spread the variance as evenly


def components(standardised: Floats) -> Components:
    """The principal components of samples × genes, by way of the smaller of its two Gram matrices."""
    n, p = standardised.shape
    gram = standardised @ standardised.T if n <= p else standardised.T @ standardised
    total = np.trace(gram)
    squares, vectors = eigh(gram, subset_by_index=(max(len(gram) - _KEPT, 0), len(gram) - 1))
    nonzero = np.flatnonzero(squares > 1e-10 * total)[::-1]
    squares, vectors = squares[nonzero], vectors[:, nonzero]
    if n > p:
        vectors = standardised @ vectors / np.sqrt(squares)

    # A component's sign is arbitrary, so its largest score is made positive.
    largest = vectors[np.abs(vectors).argmax(axis=0), np.arange(len(squares))]
    scores, shares = np.zeros((n, _KEPT)), np.zeros(_KEPT)
    scores[:, : len(squares)] = vectors * np.sign(largest)
    shares[: len(squares)] = squares / total
    noise = (max(n - 1, 1) ** -0.5 + p**-0.5) ** 2
    return Components(scores, shares, noise, dimensions=total**2 / np.square(gram).sum())
