"""The tables of what the held-out tissues say."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from anchorrep.evidence.rates import benjamini_hochberg
from anchorrep.helpers.arrays import Bools
from anchorrep.modules.held_out import Verdicts
from anchorrep.modules.preservation import Preservation
from anchorrep.network.find import Network
from anchorrep.study.study import Study
from anchorrep.tables.tsv import Parts, labels


class HeldOut(NamedTuple):
    """What one held-out tissue says."""

    pairs: Verdicts
    modules: Preservation
    shared_donors: int


def held_out_tables(study: Study, network: Network, tissues: Mapping[str, HeldOut]) -> dict[str, Parts]:
    """Each table by its name. A pair or a module passes at the network's own false discovery rate."""
    assert study.config.network
    fdr = study.config.network.fdr
    module_rows = {name: _module_rows(name, tissue.modules, fdr) for name, tissue in tissues.items()}
    totals = [
        {
            "tissue": name,
            "pairs": len(tissue.pairs.pair),
            "same_sign": _share(tissue.pairs.same_sign),
            "confirmed": _share(_confirmed(tissue.pairs, fdr)),
            "modules": len(module_rows[name]),
            "modules_preserved": _share(module_rows[name]["preserved"].to_numpy()),
            "shared_donors": tissue.shared_donors,
        }
        for name, tissue in tissues.items()
    ]
    return {
        "held_out": [pd.DataFrame(totals)],
        "held_out_pairs": _pair_rows(study, network, tissues, fdr),
        "held_out_modules": list(module_rows.values()),
    }


def _confirmed(verdicts: Verdicts, fdr: float) -> Bools:
    # Where nearly all pairs pass, a lax rate would let those of the wrong sign pass too.
    return (verdicts.fdr <= fdr) & (verdicts.z > 0)


def _share(passes: Bools) -> float:
    return round(float(passes.mean()), 4) if len(passes) else np.nan


def _pair_rows(
    study: Study, network: Network, tissues: Mapping[str, HeldOut], fdr: float
) -> Iterator[pd.DataFrame]:
    """held_out_pairs.tsv.gz, a tissue at a time. Single precision is written many times faster."""
    for name, tissue in tissues.items():
        verdicts = tissue.pairs
        yield pd.DataFrame(
            {
                "tissue": labels([name], np.zeros(len(verdicts.pair), np.int64)),
                "gene_a": labels(study.shared.genes, network.gene_a[verdicts.pair]),
                "gene_b": labels(study.shared.genes, network.gene_b[verdicts.pair]),
                "rho": verdicts.rho.astype(np.float32).round(3) + 0,  # adding 0 turns −0 into 0
                "z": verdicts.z.astype(np.float32).round(3) + 0,
                "fdr": np.maximum(verdicts.fdr, 1e-37).astype(np.float32),
                "same_sign": verdicts.same_sign,
                "confirmed": _confirmed(verdicts, fdr),
            }
        )


def _module_rows(tissue: str, found: Preservation, fdr: float) -> pd.DataFrame:
    """The rows of held_out_modules.tsv for the modules that one tissue can test."""
    tested = np.flatnonzero(~np.isnan(found.p))
    rates = benjamini_hochberg(found.p[tested])
    return pd.DataFrame(
        {
            "tissue": [tissue] * len(tested),
            "module": tested + 1,
            "genes": found.n_genes[tested],
            "z": found.z[tested].round(2),
            "p": found.p[tested],
            "fdr": rates,
            "preserved": rates <= fdr,
        }
    )
