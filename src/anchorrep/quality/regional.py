"""The warnings and the table about the tissues' regional signal."""

from collections.abc import Iterator, Sequence

import pandas as pd

from anchorrep.config import Config
from anchorrep.helpers.wording import examples
from anchorrep.study.regional import SIGNAL_FROM, SIGNAL_TO, RegionalSignal
from anchorrep.study.tissue import TissueInfo

# Between what normal tissues and tumours have. docs/copy-number.md gives both.
LIKE_A_TUMOUR = 0.025
_STANDARD_ERRORS = 5  # which the signal must also exceed; that matters only with few genes
# Of two genes' correlation. Real co-expression keeps it from shrinking with more samples.
_LEAST_SPREAD = 0.25
# Where ten genes take up more megabases than this, many gains and losses fall between them.
SPARSE_MB = 8
_MOST_NAMED = 50  # tissues


def is_like_a_tumour(info: TissueInfo) -> bool:
    """Whether the tissue had, before any removal, as much regional signal as copy number gives."""
    signal = info.regional
    if signal is None or signal.strength is None:
        return False
    spread = max(len(info.samples) ** -0.5, _LEAST_SPREAD)
    standard_error = spread / signal.n_signal_pairs**0.5
    return signal.strength >= max(LIKE_A_TUMOUR, _STANDARD_ERRORS * standard_error)


def regional_warnings(config: Config, infos: Sequence[TissueInfo]) -> Iterator[str]:
    """The warnings for a whole study. Each names all the tissues that it concerns."""
    if config.regional_signal == "keep":
        yield from _advice_to_remove([info for info in infos if is_like_a_tumour(info)])
        return
    signals = {info.name: info.regional for info in infos if info.regional}
    sparse = [name for name, signal in signals.items() if _is_sparse(signal)]
    if sparse:
        yield (
            f"The genes of {examples(sparse, _MOST_NAMED)} are too sparse for regional_signal: remove to "
            f"work well: ten in a row span over {SPARSE_MB} Mb, or their chromosomes have too few. Some copy "
            "number is left, and near genes may be set against each other. Give more genes, or distrust the "
            "pairs on one chromosome."
        )
    unplaced = [f"{signal.n_unplaced:,} in {name}" for name, signal in signals.items() if signal.n_unplaced]
    if unplaced:
        yield (
            f"regional_signal: remove left the genes with no position as they were: {examples(unplaced, 6)}. "
            "A fuller input.annotation would place them."
        )


def _advice_to_remove(infos: Sequence[TissueInfo]) -> Iterator[str]:
    signals = {info.name: info.regional for info in infos if info.regional}
    if not signals:
        return
    named = examples((f"{name} ({signal.strength:.2f})" for name, signal in signals.items()), _MOST_NAMED)
    text = (
        f"Genes {SIGNAL_FROM}–{SIGNAL_TO} Mb apart correlate, as copy number makes them do in tumours, in "
        f"{named}; normal tissues have about 0.01 or less. Many pairs will join genes that only share a "
        "chromosome. To take that out, set regional_signal: remove."
    )
    if any(_is_sparse(signal) for signal in signals.values()):
        text += " With genes as sparse as these, it takes out only a part."
    yield text


def _is_sparse(signal: RegionalSignal) -> bool:
    return signal.n_correctable == 0 or signal.ten_genes_mb is None or signal.ten_genes_mb > SPARSE_MB


def regional_table(infos: Sequence[TissueInfo]) -> pd.DataFrame:
    """regional_signal.tsv, with a row for each tissue."""
    rows = []
    for info in infos:
        row = {
            "tissue": info.name,
            "n_genes": len(info.genes),
            "n_unplaced": len(info.genes),
            "n_corrected": 0,
        }
        signal = info.regional
        if signal:
            row["n_unplaced"] = signal.n_unplaced
            row["n_corrected"] = signal.n_correctable if signal.excess_after else 0
            row["signal"] = signal.strength
            row["signal_after"] = signal.strength_after
        rows.append(row)
    table = pd.DataFrame(
        rows, columns=["tissue", "n_genes", "n_unplaced", "n_corrected", "signal", "signal_after"]
    )
    return table.astype({"signal": float, "signal_after": float}).round(4)
