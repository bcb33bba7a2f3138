"""Which known gene sets each module has more of than chance would give it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.evidence.rates import benjamini_hochberg
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.modules.communities import Modules
from anchorrep.study.references import GeneSets, Known

# One shared gene says nothing about a module, and the rest would only lengthen the table.
_LEAST_OVERLAP, _LARGEST_P = 2, 0.05

COLUMNS = ["module", "source", "set", "set_size", "overlap", "fold", "p", "fdr", "genes"]


def enrichment_table(modules: Modules, known: Mapping[str, Known], names: list[str]) -> pd.DataFrame:
    """module_enrichment.tsv, by module and then by p. `names` has what to call each shared gene."""
    tables = []
    for source, entry in sorted(known.items()):
        if entry.sets and len(modules):
            tables.append(_test_sets(modules, entry.sets, names).assign(source=source))
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat(tables).sort_values(["module", "p", "source", "set"])
    return table[COLUMNS].reset_index(drop=True)


def _test_sets(modules: Modules, sets: GeneSets, names: list[str]) -> pd.DataFrame:
    """The hypergeometric test of every module against every set of one file, among the shared genes."""
    from scipy.stats import hypergeom  # slow to import, and many runs have no sets

    n_genes = len(modules.module)
    in_module = np.flatnonzero(modules.module >= 0)
    ones = np.ones(len(in_module), np.int64)
    by_module = sparse.csr_array((ones, (in_module, modules.module[in_module])), (n_genes, len(modules)))
    by_set = sparse.csr_array(
        (np.ones(len(sets.genes), np.int64), sets.genes, sets.ends), (len(sets), n_genes)
    )
    overlaps = (by_set @ by_module).tocoo()
    which_set, module, overlap = overlaps.row, overlaps.col, overlaps.data
    set_size, module_size = np.diff(sets.ends)[which_set], modules.sizes[module]

    # Few of the tests differ, and each is slow.
    cases, which_case = np.unique([overlap, set_size, module_size], axis=1, return_inverse=True)
    p = hypergeom.sf(cases[0] - 1, n_genes, cases[1], cases[2])[which_case.ravel()]
    p = np.maximum(p, 1e-300)
    table = pd.DataFrame(
        {
            "module": module + 1,
            "set": [sets.names[i] for i in which_set],
            "set_size": set_size,
            "overlap": overlap,
            "fold": np.round(overlap * n_genes / (set_size * module_size), 2),
            "p": p,
            "fdr": _rates(p, module, len(sets), len(modules)),
        }
    )
    listed = np.flatnonzero((overlap >= _LEAST_OVERLAP) & (p <= _LARGEST_P))
    in_common = []
    for row in listed:
        genes = sets.members(which_set[row])
        in_common.append(", ".join(names[gene] for gene in genes[modules.module[genes] == module[row]]))
    return table.iloc[listed].assign(genes=in_common)


def _rates(p: Floats, module: Ints, n_sets: int, n_modules: int) -> Floats:
    """The higher of two false discovery rates: over the module's own tests, and over those of all modules.

    The first alone would name one random module in twenty. The second alone grows lax where many modules
    match well, and would name the rest after two genes.
    """
    own = pd.Series(p).groupby(module).transform(lambda each: benjamini_hochberg(each.to_numpy(), n_sets))
    return np.maximum(own.to_numpy(), benjamini_hochberg(p, n_sets * n_modules))
