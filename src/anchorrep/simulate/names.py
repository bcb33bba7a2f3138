"""Names in GTEx's style. Genes are numbered so that none can be taken for a real one."""

import numpy as np

_TISSUES = (
    "Adipose_Subcutaneous",
    "Artery_Tibial",
    "Lung",
    "Muscle_Skeletal",
    "Nerve_Tibial",
    "Thyroid",
    "Whole_Blood",
    "Esophagus_Mucosa",
    "Skin_Sun_Exposed_Lower_leg",
    "Adipose_Visceral_Omentum",
    "Esophagus_Muscularis",
    "Skin_Not_Sun_Exposed_Suprapubic",
    "Cells_Transformed_fibroblasts",
)
FOLLOW_UP = "New_cohort"  # the tissue from other donors
DISEASE = "disease"


def tissue_name(index: int) -> str:
    return _TISSUES[index] if index < len(_TISSUES) else f"Tissue_{index + 1}"


def gene_ids(count: int) -> list[str]:
    """Ensembl IDs with versions, such as ENSG90000000001.2."""
    return [f"ENSG9{number:010d}.{1 + number % 12}" for number in range(1, count + 1)]


def gene_symbol(index: int) -> str:
    return f"SIM{index + 1}"


def donor_ids(count: int, rng: np.random.Generator) -> list[str]:
    """Distinct IDs such as GTEX-1117F, sorted."""
    # The numbers that have five digits in base 36.
    first = 36**4
    end = 36**5
    numbers = first + np.sort(rng.choice(end - first, count, replace=False))
    return [f"GTEX-{np.base_repr(number, 36)}" for number in numbers]
