"""What the tables keep of the fits, which are read a chunk at a time."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.study.fits import Fits, Status
from anchorrep.study.study import FittedStudy
from anchorrep.tally.context import Tally


class Models(NamedTuple):
    table: pd.DataFrame  # by tissue, then by target
    lasso: list[sparse.csr_array]  # by tissue: targets × genes, the coefficients at γ = 0


def models(tally: Tally) -> Models:
    study, tables, lasso = tally.study, [], []
    for name in study.tissues:
        parts = [_summarise(study, name, fits) for fits in study.fits(name)]
        tables += [table for table, _ in parts]
        lasso.append(sparse.vstack([coefficients for _, coefficients in parts], format="csr"))
    return Models(pd.concat(tables, ignore_index=True), lasso)


def fit_table(tally: Tally) -> pd.DataFrame:
    return tally.once(models).table


def _summarise(study: FittedStudy, tissue: str, fits: Fits) -> tuple[pd.DataFrame, sparse.csr_array]:
    genes, offsets = study.shared.genes, fits.offsets.astype(np.int32)
    lasso = sparse.csr_array((fits.coef[:, 0], fits.gene, offsets), (len(fits.target), len(genes)), copy=True)
    lasso.eliminate_zeros()
    error = fits.chosen(fits.cv_error)
    columns = {
        "tissue": tissue,
        "target": [genes[target] for target in fits.target],
        "n_samples": len(study.infos[tissue].samples),
        "n_genes": len(genes),
        "lambda": fits.chosen(fits.lambdas),
        "lambda_index": np.where(fits.status == Status.OK, fits.lambda_index, np.nan),
        "cv_error": error,
        "cv_r2": 1 - error / np.where(fits.null_error > 0, fits.null_error, np.nan),
        "n_selected": np.where(fits.status == Status.NOT_CONVERGED, np.nan, np.diff(lasso.indptr)),
        "kkt_violation": [float(f"{value:.3g}") for value in fits.kkt_violation],
        "status": [Status(status).name.lower() for status in fits.status],
    }
    return pd.DataFrame(columns), lasso
