"""Which tissues can take part in the network, and what to tell the user of those that cannot."""

from collections.abc import Sequence

from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.tissue import MIN_FREEDOM, WhiteTissue
from anchorrep.helpers.wording import examples
from anchorrep.study.shared import SharedGenes

MIN_NULL_PAIRS = 190  # those of 20 genes

_FEW_SAMPLES = f"too few samples for the null, which needs {MIN_FREEDOM + 1} more than there are anchors"
_FEW_GENES = (
    f"too few genes for the null, which needs {MIN_NULL_PAIRS} pairs (20 genes) that vary once the anchors "
    "are removed"
)


def usable_tissues(tissues: Sequence[WhiteTissue]) -> tuple[list[WhiteTissue], str]:
    """The tissues that have a null, in the order of their names, and a note on the others.

    If fewer than two have one, there can be no test, and none are returned.
    """
    usable = []
    names_by_fault: dict[str, list[str]] = {_FEW_SAMPLES: [], _FEW_GENES: []}
    for tissue in sorted(tissues, key=lambda tissue: tissue.name):
        if tissue.layers[0].freedom < MIN_FREEDOM:
            names_by_fault[_FEW_SAMPLES].append(tissue.name)
        elif tissue.layers[0].null_pairs < MIN_NULL_PAIRS:
            names_by_fault[_FEW_GENES].append(tissue.name)
        else:
            usable.append(tissue)
    reasons = "; ".join(
        f"{examples(names)} {'has' if len(names) == 1 else 'have'} {fault}"
        for fault, names in names_by_fault.items()
        if names
    )
    if len(usable) < 2:
        return [], f"No network was tested: {reasons or 'it needs two tissues'}."
    if reasons:
        return usable, f"The network leaves out some tissues: {reasons}."
    return usable, ""


def rare_genes_note(tissues: Sequence[WhiteTissue], shared: SharedGenes) -> str:
    """Names the genes that some tissue has but cannot test. It is empty if there are none."""
    gene_of_row = GeneOrder.of(shared).gene
    names = sorted({shared.genes[gene_of_row[row]] for tissue in tissues for row in tissue.rare})
    if not names:
        return ""
    return (
        f"{len(names):,} of the genes ({examples(names)}) vary in too few samples of some tissue to be "
        "tested there, so their pairs may be missed. genes.min_value drops such genes."
    )
