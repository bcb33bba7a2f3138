"""Run GRNBoost2 in an environment of its own. It is slow, so its lists are kept on disk."""

import hashlib
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from datasets import Dataset

PEER = Path(__file__).parent / "peers/grnboost2.py"


def grnboost2(data: Dataset, targets: list[str], python: Path, cache: Path) -> pd.DataFrame:
    """A row for each tissue and target, with its `genes`, `trees` and CPU `seconds`.

    Like the Lasso and the correlation, it is given the expression with the anchors regressed out.
    """
    cache.mkdir(parents=True, exist_ok=True)
    genes, rows = data.genes, []
    columns = [genes.index(target) for target in targets]
    for tissue, adjusted in data.adjusted.items():
        # Rounded, so that another machine's last bits find the same file.
        digest = hashlib.sha256((adjusted.to_numpy().round(4) + 0.0).tobytes()).hexdigest()[:16]
        path = cache / f"{data.name}.{tissue}.{digest}.jsonl"
        if missing := [column for column in columns if column not in _read(path)]:
            with tempfile.NamedTemporaryFile(suffix=".npy") as matrix, path.open("a") as out:
                np.save(matrix.name, adjusted.to_numpy())
                subprocess.run([python, PEER, matrix.name, *map(str, missing)], stdout=out, check=True)
        fits = _read(path)
        for column in columns:
            named = {
                "tissue": tissue,
                "target": genes[column],
                "genes": [genes[g] for g in fits[column]["genes"]],
            }
            rows.append(fits[column] | named)
    return pd.DataFrame(rows)


def _read(path: Path) -> dict[int, dict]:
    fits = map(json.loads, path.read_text().splitlines() if path.exists() else [])
    return {fit["target"]: fit for fit in fits}
