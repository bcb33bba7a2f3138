"""The data behind the page's table of listed pairs: as many of the surest as there is room for."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Bools, Ints
from anchorrep.helpers.progress import progress
from anchorrep.report.embed import as_json, names_of, pack
from anchorrep.study.fits import Needed, Status, rows_of_pairs
from anchorrep.study.study import FittedStudy
from anchorrep.tables.finished import Tables, label
from anchorrep.tally.pairs import FDR_LEVEL

MOST_PAIRS = 100_000  # on the page, of all rankings together
SOME_PAIRS = 10_000  # beyond these, it has only significant ones, and no coefficients
_ROWS_SHARE = 0.75  # of the room, if the rows need it; the coefficients get the rest

_LEVELS = 32767  # a coefficient is stored in 16 bits, as a share of the largest in its pair


class PairRow(NamedTuple):
    """A row of the table, as pairs.js unpacks it. Rankings, genes and tissues are given by their places."""

    ranking: int
    predictor: int
    target: int
    gap: int  # in bases, between neighbours; -1 for any other pair
    mean_rank: float
    sign: int
    sign_agreement: float
    fdr: float
    tissues: list[int]  # those that list the pair


def pair_table_data(tables: Tables, room: int) -> dict[str, Any]:
    """What pairs.js reads, in at most about `room` bytes of JSON."""
    study = tables.lists_study
    data: dict[str, Any] = {
        **names_of(study),
        "gammas": tables.config.gammas,
        "rankings": [label(name) for name in tables.rankings],
        "topK": tables.top_k,
        "fdrLevel": FDR_LEVEL,
        "levels": _LEVELS,
        "paths": {},
        "rows": [],
    }
    room -= len(as_json(data))
    kept_for_paths = (1 - _ROWS_SHARE) * room
    for row in _rows(tables, _surest_pairs(tables)):
        size = len(str(list(row)).replace(" ", "")) + 1  # that of its JSON, which would be slower to make
        if room - size < kept_for_paths:
            break
        room -= size
        data["rows"].append(row)
    data["paths"] = _paths(study, data["rows"][:SOME_PAIRS], room)
    return data


def _surest_pairs(tables: Tables) -> pd.DataFrame:
    """The rows of pairs.tsv that the page should have, in the order in which they get room."""
    # By place within the ranking, so that running out of room cuts each ranking at the same depth.
    pairs = tables.best_pairs(MOST_PAIRS).sort_index(kind="stable")
    significant = pairs["fdr"] <= FDR_LEVEL
    pairs = pd.concat([pairs[significant], pairs[~significant]])
    return pairs.head(np.clip(significant.sum(), SOME_PAIRS, MOST_PAIRS))


def _rows(tables: Tables, pairs: pd.DataFrame) -> Iterator[PairRow]:
    study = tables.lists_study
    gene_place = {gene: place for place, gene in enumerate(study.shared.genes)}
    tissue_place = {name: place for place, name in enumerate(study.tissues)}
    if "distance" not in pairs:  # the first release had no positions
        pairs = pairs.assign(distance=np.nan)
    for pair in pairs.astype(object).itertuples():  # which is far faster than going through Arrow's strings
        are_neighbours = pair.distance <= tables.config.pairs.neighbours
        yield PairRow(
            ranking=tables.rankings.index(pair.ranking),
            predictor=gene_place[pair.regulator],
            target=gene_place[pair.target],
            gap=int(pair.distance) if are_neighbours else -1,
            mean_rank=pair.mean_rank,
            sign=pair.sign,
            sign_agreement=pair.sign_agreement,
            fdr=pair.fdr,
            tissues=[tissue_place[name] for name in pair.tissues.split(",")],
        )


def _paths(study: FittedStudy, rows: list[PairRow], room: int) -> dict[int, list[Any]]:
    """The coefficients of as many of the first rows as fit in `room` bytes, by target × genes + predictor."""
    n_genes = len(study.shared.genes)
    keys = np.array([row.target * n_genes + row.predictor for row in rows], dtype=np.int64)
    distinct_keys, first_row = np.unique(keys, return_index=True)
    coef, failed = _coefficients(study, distinct_keys)
    paths: dict[int, list[Any]] = {}
    for i in np.argsort(first_row):
        entry = {int(distinct_keys[i]): _packed_path(coef[i], failed[i])}
        room -= len(as_json(entry))
        if room < 0:
            break
        paths.update(entry)
    return paths


def _coefficients(study: FittedStudy, keys: Ints) -> tuple[NDArray[np.float32], Bools]:
    """The coefficients (pairs × tissues × γ), and where a fit failed (pairs × tissues).

    `keys` give the pairs as target × genes + predictor.
    """
    gammas = study.config.gammas
    n_genes = len(study.shared.genes)
    coef = np.zeros((len(keys), len(study.tissues), len(gammas)), dtype=np.float32)
    failed = np.zeros(coef.shape[:2], dtype=bool)
    pairs = np.column_stack(np.divmod(keys, n_genes))
    with progress("collecting coefficients", len(study.tissues), "tissues") as advance:
        for t, name in enumerate(study.tissues):
            for fits in study.fits(name, Needed(pairs=pairs)):
                rows, found = rows_of_pairs(pairs, fits.target, fits.offsets, fits.gene)
                columns = np.searchsorted(fits.gammas, gammas)
                coef[found, t] = fits.coef[np.ix_(rows, columns)]
                failed_targets = fits.target[fits.status == Status.NOT_CONVERGED]
                failed[:, t] |= np.isin(pairs[:, 0], failed_targets)
            advance(1)
    return coef, failed


def _packed_path(coef: NDArray[np.float32], failed: Bools) -> list[Any]:
    """One pair's coefficients (tissues × γ) in few bytes.

    These are the largest size, the tissues that select the gene, their coefficients as shares of that size,
    and the tissues whose fit failed.
    """
    selecting = np.flatnonzero(coef.any(axis=1))
    largest = float(np.abs(coef).max()) or 1.0
    levels = pack(coef[selecting] / largest * _LEVELS, "<i2")
    return [float(f"{largest:.6g}"), selecting.tolist(), levels, np.flatnonzero(failed).tolist()]
