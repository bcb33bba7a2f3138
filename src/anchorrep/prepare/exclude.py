"""The samples that the config leaves out."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools
from anchorrep.study.ids import key, tissue_name


def excluded_samples(config: Config, tissue: str, *spellings: Sequence[str]) -> dict[str, Bools]:
    """The samples that each entry names here. Each of `spellings` lists all of the tissue's samples."""
    names = np.array(spellings)
    keys = np.array([list(map(key, samples)) for samples in spellings])
    found = {}
    for entry in config.samples.exclude:
        # A sample's ID may hold a colon, as may a tissue's label.
        cuts = (i for i, c in enumerate(entry) if c == ":")
        own = [entry[i + 1 :] for i in cuts if tissue_name(entry[:i]).casefold() == tissue.casefold()]
        pattern = (own or [entry])[0].strip()
        hits = names == pattern if (names == pattern).any() else keys == key(pattern)
        if not hits.any() and {"*", "?"} & set(pattern):
            hits = np.vectorize(fnmatchcase)(keys, key(pattern))
        if hits.any():
            found[entry] = hits.any(axis=0)
    return found
