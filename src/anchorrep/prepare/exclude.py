"""The samples that the config leaves out."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools
from anchorrep.join.raw import RawSample
from anchorrep.study.ids import key, tissue_name


def excluded_samples(config: Config, tissue: str, samples: Sequence[RawSample]) -> dict[str, Bools]:
    """For each entry of samples.exclude that names any of these samples, which ones it names."""
    # 2 × samples, since an entry may have a sample as the matrix spells it or as the results do.
    names = np.array([[sample.spelt for sample in samples], [sample.name for sample in samples]])
    keys = np.array([[key(name) for name in row] for row in names.tolist()])
    found = {}
    for entry in config.samples.exclude:
        pattern = _without_tissue(entry, tissue).strip()
        hits = names == pattern
        if not hits.any():
            hits = keys == key(pattern)
        if not hits.any() and ("*" in pattern or "?" in pattern):
            hits = np.vectorize(fnmatchcase)(keys, key(pattern))
        if hits.any():
            found[entry] = hits.any(axis=0)
    return found


def _without_tissue(entry: str, tissue: str) -> str:
    """S1 for Liver:S1 in the liver. A sample's ID may hold a colon, as may a tissue's label."""
    for i, character in enumerate(entry):
        if character == ":" and tissue_name(entry[:i]).casefold() == tissue.casefold():
            return entry[i + 1 :]
    return entry
