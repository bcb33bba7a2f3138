"""How well the Lasso (γ = 0) predicts, within its own tissue and in the others."""

import operator

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.progress import progress
from anchorrep.rank.correlation import residuals
from anchorrep.tally.context import Tally
from anchorrep.tally.fits import models
from anchorrep.tally.overlap import ratio
from anchorrep.tally.product import Product, compile_product

_SAMPLES_AT_ONCE = 128  # few enough that their genes stay in the cache
_WORTH_COMPILING = 1e10  # multiplications, which take SciPy two or three seconds


def r2_table(tally: Tally) -> pd.DataFrame:
    """r2.tsv: the model of `tissue` on the samples of `other_tissue`, cross-validated where they are one."""
    study = tally.study
    fits, lasso = tally.once(models)
    by_tissue = (len(study.tissues), len(study.shared.targets))
    fitted = (fits["status"] == "ok").to_numpy().reshape(by_tissue)
    within = fits["cv_r2"].to_numpy().reshape(by_tissue)
    product = _fastest_product(tally, lasso)
    rows = {}
    with progress("predicting across tissues", len(study.tissues), "tissues") as advance:
        for j, other in enumerate(study.tissues):
            test_set = _TestSet(residuals(study.tissue(other), study.shared), study.shared.targets)
            for i, tissue in enumerate(study.tissues):
                r2 = within[i] if i == j else test_set.r2(lasso[i], product)
                r2 = r2[fitted[i] & np.isfinite(r2)]
                mean = np.round(r2.mean(), 5) if r2.size else np.nan
                median = np.round(np.median(r2), 5) if r2.size else np.nan
                rows[i, j] = (tissue, other, r2.size, mean, median)
            advance(1)
    columns = ["tissue", "other_tissue", "n_targets", "mean_r2", "median_r2"]
    return pd.DataFrame([rows[place] for place in sorted(rows)], columns=columns)


def _fastest_product(tally: Tally, lasso: list[sparse.csr_array]) -> Product:
    """The compiled product for a large study, and else SciPy's. `solver: sklearn` does without numba."""
    n_coefficients = sum(coefficients.nnz for coefficients in lasso)
    n_samples = sum(len(info.samples) for info in tally.study.infos.values())
    if tally.config.solver == "sklearn" or n_coefficients * n_samples < _WORTH_COMPILING:
        return operator.matmul
    return compile_product()


class _TestSet:
    """One tissue's residuals (genes × samples), in single precision for speed."""

    def __init__(self, values: Floats, targets: list[int]) -> None:
        values = values / (max(values.max(), -values.min()) or 1.0)
        cuts = range(_SAMPLES_AT_ONCE, values.shape[1], _SAMPLES_AT_ONCE)
        self.blocks = [np.ascontiguousarray(block, np.float32) for block in np.split(values, cuts, axis=1)]
        self.responses = [block[targets] for block in self.blocks]
        self.total = np.einsum("ij,ij->i", values, values)[targets]

    def r2(self, coefficients: sparse.csr_array, product: Product) -> Floats:
        """For each target, the share of its variance that these models (targets × genes) explain here."""
        unexplained = np.zeros(len(self.total))
        for block, response in zip(self.blocks, self.responses, strict=True):
            errors = product(coefficients, block)
            errors -= response
            unexplained += np.einsum("ij,ij->i", errors, errors, dtype=np.float64)
        return 1 - ratio(unexplained, self.total)
