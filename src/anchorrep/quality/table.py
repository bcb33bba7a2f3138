"""The tables about a study's inputs: its samples, the fate of its rows and genes, and regional signal."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from anchorrep.quality.across import copies_across
from anchorrep.quality.lost_genes import Loss, find_losses
from anchorrep.quality.regional import regional_table
from anchorrep.study.tissue import TissueInfo

# These drop genes by the thousand, as the config asks. lost_genes has those that cost the study anything.
_FILTERS = ("below genes.min_value", "constant", "other type", "not in the annotation", "excluded chromosome")


def input_tables(infos: Sequence[TissueInfo]) -> dict[str, list[pd.DataFrame]]:
    """Each table by its name, in one part."""
    return {
        "samples": [sample_table(infos)],
        "gene_map": [gene_map_table(infos)],
        "lost_genes": [pd.DataFrame(find_losses(infos), columns=Loss._fields)],
        "regional_signal": [regional_table(infos)],
    }


def gene_map_table(infos: Sequence[TissueInfo]) -> pd.DataFrame:
    """Each row of a matrix that was renamed, merged or left out, with the gene that it became."""
    lines = []
    for info in infos:
        fates = dict.fromkeys(info.renamed_rows, "kept")
        for reason, rows in info.dropped_rows.items():
            fates |= {row: reason for row in rows if reason not in _FILTERS or row in info.renamed_rows}
        for row in sorted(fates):
            lines.append((info.name, row, info.renamed_rows.get(row, ""), fates[row]))
    return pd.DataFrame(lines, columns=["tissue", "row", "gene", "fate"])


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
