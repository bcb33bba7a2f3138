"""The data behind the page's table of pairs: as many of the surest as there is room for."""

import base64
from typing import Any

import numpy as np
import pandas as pd
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.progress import progress
from anchorrep.study.fits import Status
from anchorrep.study.study import FittedStudy
from anchorrep.tables.finished import Tables, label
from anchorrep.tally.pairs import FDR_LEVEL

MOST_PAIRS = 100_000  # on the page, of all rankings together
SOME_PAIRS = 10_000  # beyond these, it has only significant ones, and no coefficients
_ROWS_SHARE = 0.75  # of the room, if the rows need it; the coefficients get the rest

_LEVELS = 32767  # a coefficient is stored in 16 bits, as a share of the largest in its pair


def as_json(data: object) -> Markup:
    return htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)


def browser_data(tables: Tables, room: int) -> dict[str, Any]:
    """What pairs.js reads, in at most about `room` bytes of JSON."""
    config, study = tables.config, tables.lists_study
    # By place within the ranking, so that running out of room cuts each ranking at the same depth.
    pairs = tables.best_pairs(MOST_PAIRS).sort_index(kind="stable")
    significant = pairs["fdr"] <= FDR_LEVEL
    pairs = pd.concat([pairs[significant], pairs[~significant]])
    pairs = pairs.head(np.clip(significant.sum(), SOME_PAIRS, MOST_PAIRS))
    genes = pd.Index(study.shared.genes)
    gene, target = genes.get_indexer(pairs["regulator"]), genes.get_indexer(pairs["target"])
    distance = pairs.get("distance", pd.Series(np.nan, pairs.index))
    gaps = distance.where(distance <= config.pairs.neighbours, -1).astype(int)

    data: dict[str, Any] = {
        "gammas": config.gammas,
        "rankings": [label(name) for name in tables.rankings],
        "topK": tables.top_k,
        "fdrLevel": FDR_LEVEL,
        "levels": _LEVELS,
        "paths": {},
        "rows": [],
    }
    room -= len(as_json(data))
    tissue_place, for_paths = {name: i for i, name in enumerate(tables.tissues)}, (1 - _ROWS_SHARE) * room
    for pair, *places in zip(pairs.itertuples(), gene.tolist(), target.tolist(), gaps.tolist(), strict=True):
        row = [
            *(tables.rankings.index(pair.ranking), *places),
            *(pair.mean_rank, pair.sign, pair.sign_agreement, pair.fdr),
            [tissue_place[name] for name in pair.tissues.split(",")],
        ]
        if room - (size := len(str(row).replace(" ", "")) + 1) < for_paths:
            break
        room -= size
        data["rows"].append(row)

    cells = (target * len(genes) + gene)[: min(len(data["rows"]), SOME_PAIRS)]
    wanted, first = np.unique(cells, return_index=True)
    coef, failed = _coefficients(study, wanted)
    for i in np.argsort(first):
        path = {int(wanted[i]): _pack(coef[i], failed[i])}
        if (room := room - len(as_json(path))) < 0:
            break
        data["paths"] |= path
    return data


def _coefficients(study: FittedStudy, wanted: Ints) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """Pairs × tissues × γ, and where there is no fit. `wanted` ascends, as target × genes + gene."""
    config, tissues, n_genes = study.config, study.tissues, len(study.shared.genes)
    coef = np.zeros((len(wanted), len(tissues), len(config.gammas)), dtype=np.float32)
    failed = np.zeros(coef.shape[:2], dtype=bool)
    with progress("collecting coefficients", len(tissues), "tissues") as advance:
        for t, name in enumerate(tissues):
            for fits in study.fits(name):
                cells = np.repeat(fits.target, np.diff(fits.offsets)) * n_genes + fits.gene
                rows = np.flatnonzero(np.isin(cells, wanted))
                columns = np.searchsorted(fits.gammas, config.gammas)
                coef[np.searchsorted(wanted, cells[rows]), t] = fits.coef[np.ix_(rows, columns)]
                failed[:, t] |= np.isin(wanted // n_genes, fits.target[fits.status == Status.NOT_CONVERGED])
            advance(1)
    return coef, failed


def _pack(coef: NDArray[np.float32], failed: NDArray[np.bool_]) -> list[Any]:
    """The largest size, the tissues that select the gene, their coefficients, and the tissues with no fit."""
    selected = np.flatnonzero(coef.any(axis=1))
    largest = float(np.abs(coef).max()) or 1.0
    levels = np.round(coef[selected] / largest * _LEVELS).astype("<i2")
    packed = base64.b64encode(levels.tobytes()).decode()
    return [float(f"{largest:.6g}"), selected.tolist(), packed, np.flatnonzero(failed).tolist()]
