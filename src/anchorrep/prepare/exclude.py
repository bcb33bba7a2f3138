"""The samples that the config leaves out."""

import difflib
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.study.ids import key, tissue_name
from anchorrep.study.tissue import TissueInfo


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


def check_exclusions(
    config: Config, infos: Sequence[TissueInfo], dropped: Mapping[str, str], warn: Warn
) -> None:
    """A misspelt entry would keep a bad sample, and an ID that tissues share may cost them good ones."""
    tissues = {entry: [i.name for i in infos if entry in i.exclusions] for entry in config.samples.exclude}
    if unused := [entry for entry, names in tissues.items() if not names]:
        kept = [sample for info in infos for sample in info.samples]
        nearest = difflib.get_close_matches(unused[0].rpartition(":")[2], dict.fromkeys(kept), 3, 0)
        message = (
            f"samples.exclude: no tissue in use has a sample {examples(unused, 10)}. The nearest are "
            f"{examples(nearest)}. Correct or remove the entry."
        )
        # It may well belong to a tissue that is left out.
        if not (dropped or config.tissues.include or config.tissues.exclude):
            raise AnchorrepError(message)
        warn(message)
    shared = [entry for entry, names in tissues.items() if len(names) > 1 and not {"*", "?"} & set(entry)]
    if shared:
        first = shared[0]
        warn(
            f"samples.exclude: {examples(shared)} left out a sample in each of several tissues "
            f"({examples(tissues[first])}). For one tissue only, write {tissues[first][0]}:{first}."
        )
