"""The leading principal components of a tissue, with every gene given the same weight."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from anchorrep.helpers.arrays import Floats

_KEPT = 10


@dataclass(frozen=True)
class Components:
    scores: Floats  # samples × components, each of length 1 or all 0
    shares: Floats  # of the variance
    noise: float  # the share that the first would have in pure noise
    dimensions: float  # the number of independent genes that would spread the variance as evenly


def components(standardised: Floats) -> Components:
    n, p = standardised.shape
    gram = standardised @ standardised.T if n <= p else standardised.T @ standardised
    total = np.trace(gram)
    squares, vectors = eigh(gram, subset_by_index=(max(len(gram) - _KEPT, 0), len(gram) - 1))
    real = np.flatnonzero(squares > 1e-10 * total)[::-1]
    found = vectors[:, real] if n <= p else standardised @ vectors[:, real] / np.sqrt(squares[real])
    scores, shares = np.zeros((n, _KEPT)), np.zeros(_KEPT)
    scores[:, : len(real)] = found * np.sign(found[np.abs(found).argmax(axis=0), np.arange(len(real))])
    shares[: len(real)] = squares[real] / total
    noise = (max(n - 1, 1) ** -0.5 + p**-0.5) ** 2
    return Components(scores, shares, noise, total**2 / np.square(gram).sum())
