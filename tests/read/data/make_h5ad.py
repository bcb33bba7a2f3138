"""Remakes the AnnData fixtures beside it. It needs the anndata package; they were made with 0.12.19."""

import gzip
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

anndata.settings.allow_write_nullable_strings = True
rows, columns = np.indices((24, 5))
values = ((rows * (columns + 2) + columns) % 7 / 4).astype(np.float32)
obs = pd.DataFrame(
    {
        "tissue": pd.Categorical(["Côlon (sigmoid)"] * 12 + ["Liver"] * 11 + [None]),
        "age": np.arange(24) ** 2 % 17 + 30,
        "batch": pd.Categorical([1, 2, 3] * 8),
        "smoker": [True, False] * 12,
        "visits": pd.array([None, *range(23)], dtype="Int64"),
        "note": pd.array([f"note {i}" for i in range(24)], dtype="string"),
    },
    index=[f"{i:03}" for i in range(24)],
)
var = pd.DataFrame({"gene_name": ["NA", "B", "C", "D", "E"]}, index=[f"ENSG{i:011}" for i in range(5)])
for name, form in {"dense": np.array, "csr": sparse.csr_matrix, "csc": sparse.csc_matrix}.items():
    path = Path(__file__).with_name(f"{name}.h5ad")
    anndata.AnnData(form(values), obs, var).write_h5ad(path)
    path.with_suffix(".h5ad.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    path.unlink()
