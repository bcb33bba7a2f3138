"""The largest input that is accepted. GTEx has 59,000 genes, 20,000 samples and 54 tissues."""

from pathlib import Path
from typing import NoReturn

from anchorrep.helpers.errors import AnchorrepError

GENES = 1_000_000
SAMPLES = 250_000
VALUES = 20_000_000_000  # in one matrix, which is streamed
TISSUE_VALUES = 1_000_000_000  # in one tissue, which is held in memory
TISSUES = 500
TABLE_CELLS = 100_000_000  # in a table of samples or covariates
LINE_LENGTH = 50_000_000  # characters


def refuse(place: str | Path, what: str, limit: int) -> NoReturn:
    """Stop, because the file or line `place` has more than `limit` of `what`."""
    raise AnchorrepError(f"{place}: more than {limit:,} {what}, which is the limit. Give a subset.")


def check_matrix(path: Path, n_genes: int, n_samples: int) -> None:
    """Refuse a matrix of this size if it is beyond a limit."""
    if n_genes > GENES:
        refuse(path, "genes", GENES)
    if n_samples > SAMPLES:
        refuse(path, "samples", SAMPLES)
    if n_genes * n_samples > VALUES:
        refuse(path, "values", VALUES)
