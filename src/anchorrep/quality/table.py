"""Each sample's place among the others, and what the quality checks found in it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from anchorrep.quality.across import copies_across
from anchorrep.study.tissue import TissueInfo


def sample_table(infos: Sequence[TissueInfo]) -> pd.DataFrame:
    """samples.tsv. A tissue that was stored without a profile has no components."""
    flags: dict[tuple[str, str], set[str]] = defaultdict(set)  # by tissue and sample
    for info in infos:
        flagged = info.profile.flagged if info.profile else {}
        for flag, samples in flagged.items():
            for sample in samples:
                flags[info.name, sample].add(flag)
    for tissue, finding in copies_across(infos):
        for sample in finding.samples:
            flags[tissue, sample].add(finding.flag)

    frames = []
    for info in infos:
        pc1, pc2 = info.profile.components.round(4).T if info.profile else (np.nan, np.nan)
        own_flags = [", ".join(sorted(flags[info.name, sample])) for sample in info.samples]
        columns = {"tissue": info.name, "sample": info.samples, "pc1": pc1, "pc2": pc2, "flags": own_flags}
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)
