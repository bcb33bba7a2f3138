"""What the tables keep of the fits, which are read a chunk at a time."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.helpers.arrays import Ints
from anchorrep.study.fits import Fits, Needed, Status
from anchorrep.study.study import FittedStudy
from anchorrep.tally.context import Tally


class Models(NamedTuple):
    """The Lasso's fits at γ = 0."""

    table: pd.DataFrame  # by tissue, then by target
    lasso: list[sparse.csr_array]  # by tissue: targets × genes, the coefficients at γ = 0


def models(tally: Tally) -> Models:
    """Read every chunk of fits once."""
    tables = []
    lasso = []
    for name in tally.study.tissues:
        chunks = []
        for fits in tally.study.fits(name, Needed(only_at_zero=True, curves=("lambdas", "cv_error"))):
            coefficients = _coefficients_at_zero(fits, len(tally.shared.genes))
            chunks.append(coefficients)
            tables.append(_summarise(tally.study, name, fits, n_selected=np.diff(coefficients.indptr)))
        lasso.append(sparse.vstack(chunks, format="csr"))
    return Models(pd.concat(tables, ignore_index=True), lasso)


def fit_table(tally: Tally) -> pd.DataFrame:
    """fits.tsv: λ and its cross-validation, for each tissue and target."""
    return tally.once(models).table


def _coefficients_at_zero(fits: Fits, n_genes: int) -> sparse.csr_array:
    """The chunk's targets × genes, at γ = 0."""
    offsets = fits.offsets.astype(np.int32)
    lasso = sparse.csr_array((fits.coef[:, 0], fits.gene, offsets), (len(fits.target), n_genes), copy=True)
    lasso.eliminate_zeros()
    return lasso


def _summarise(study: FittedStudy, tissue: str, fits: Fits, n_selected: Ints) -> pd.DataFrame:
    """The chunk's rows of fits.tsv."""
    genes = study.shared.genes
    status_names = {status.value: status.name.lower() for status in Status}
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
        "n_selected": np.where(fits.status == Status.NOT_CONVERGED, np.nan, n_selected),
        "kkt_violation": [float(f"{value:.3g}") for value in fits.kkt_violation],
        "status": [status_names[status] for status in fits.status.tolist()],
    }
    return pd.DataFrame(columns)
