"""Many small regressions that borrow strength from each other (empirical Bayes)."""

import numpy as np

from anchorrep.helpers.arrays import Floats

_ROUNDS = 30  # of expectation–maximisation
_LEAST_NOISE = 1e-6  # as a share of a response's variance, so that a perfect fit divides nothing by 0


def shrunken_slopes(predictors: Floats, responses: Floats, freedom: int) -> Floats:
    """Genes × predictors: each gene's slopes, drawn towards those of the other genes.

    `predictors` is genes × predictors × samples. `responses` is genes × samples, each of length 1 or 0, with
    `freedom` degrees of freedom. The slopes are taken to come from one normal distribution, which is
    estimated with them. Least squares would fit each gene's noise, and so weaken all its correlations.
    """
    gram = predictors @ predictors.transpose(0, 2, 1)
    products = predictors @ responses[:, :, None]
    identity = np.eye(gram.shape[1])
    # On a short chromosome the wider windows hold the same genes, and `gram` is singular.
    prior_mean = np.linalg.pinv(gram.sum(axis=0), 1e-10, hermitian=True) @ products.sum(axis=0)
    prior_covariance = identity
    noise = np.full((len(gram), 1, 1), 1 / freedom)
    for _ in range(_ROUNDS):
        # Each gene's posterior, in a form that needs no inverse of the prior's covariance.
        covariance = np.linalg.inv(identity + prior_covariance @ gram / noise) @ prior_covariance
        slopes = prior_mean + covariance @ (products - gram @ prior_mean) / noise

        unexplained = 1 - slopes.transpose(0, 2, 1) @ (2 * products - gram @ slopes)
        unexplained += (covariance * gram).sum(axis=(1, 2), keepdims=True)
        noise = np.maximum(unexplained, _LEAST_NOISE) / freedom
        prior_mean = slopes.mean(axis=0)
        deviations = slopes - prior_mean
        prior_covariance = (deviations @ deviations.transpose(0, 2, 1) + covariance).mean(axis=0)
    return slopes[:, :, 0]
