"""Each sample's place among the others, and what the quality checks found in it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from anchorrep.quality.across import copies_across
from anchorrep.study.tissue import TissueInfo


def sample_table(infos: Sequence[TissueInfo]) -> pd.DataFrame:
    """samples.tsv. A tissue that was stored without a profile has no components."""
    flagged = [(i.name, *entry) for i in infos if i.profile for entry in i.profile.flagged.items()]
    flagged += [(name, finding.flag, finding.samples) for name, finding in copies_across(infos)]
    flags: dict[tuple[str, str], set[str]] = defaultdict(set)
    for name, flag, samples in flagged:
        for sample in samples:
            flags[name, sample].add(flag)
    frames = []
    for info in infos:
        pc1, pc2 = info.profile.components.round(4).T if info.profile else (np.nan, np.nan)
        found = [", ".join(sorted(flags[info.name, sample])) for sample in info.samples]
        frames.append(
            pd.DataFrame(
                {"tissue": info.name, "sample": info.samples, "pc1": pc1, "pc2": pc2, "flags": found}
            )
        )
    return pd.concat(frames, ignore_index=True)
