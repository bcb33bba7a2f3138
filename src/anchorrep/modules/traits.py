"""The table of modules against traits."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from anchorrep.evidence.rates import benjamini_hochberg
from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.modules.association import Adjusted, Association, adjust, associate
from anchorrep.share.traits import Trait
from anchorrep.tables.catalog import overall_name

COLUMNS = ["module", "trait", "tissue", "samples", "group", "effect", "p", "fdr"]

_COMPONENT = re.compile(r"expression_PC\d+")


class ScoredTissue(NamedTuple):
    """What the tests need of a tissue. Each array or list but the names has a row for each sample."""

    scores: Floats
    anchors: Floats
    anchor_names: list[str]
    donors: list[str]  # spelt alike in all tissues
    is_held_out: bool


def trait_table(traits: Sequence[Trait], tissues: Mapping[str, ScoredTissue], warn: Warn) -> pd.DataFrame:
    """module_traits.tsv: each module against each trait, in each tissue and over those that are not held out.

    The false discovery rate is over all modules and traits of one tissue.
    """
    everyone = np.unique([donor for tissue in tissues.values() for donor in tissue.donors])
    tables = []
    absent: dict[str, list[str]] = {}  # the traits' names, by tissue
    untested: dict[str, list[str]] = {}
    for trait in traits:
        usable = {}
        for name, tissue in tissues.items():
            if name not in trait.values:
                absent.setdefault(name, []).append(trait.name)
                continue
            adjusted = _adjusted(trait, name, tissue, everyone)
            if adjusted is None:
                untested.setdefault(name, []).append(trait.name)
            else:
                usable[name] = adjusted
        together = [each for name, each in usable.items() if not tissues[name].is_held_out]
        if together:
            tables.append(_rows(trait, overall_name(tissues), associate(together)))
        tables += [_rows(trait, name, associate([each])) for name, each in usable.items()]
    if absent:
        warn(
            f"modules.traits: some traits have no column in {_by_tissue(absent)}, and were tested in the "
            "other tissues. If one is there under another name, rename it."
        )
    if untested:
        warn(
            f"modules.traits: no test was made in {_by_tissue(untested)}, where too few samples have the "
            "trait, or it does not vary once the other anchors are allowed for."
        )
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat(tables, ignore_index=True)
    table["fdr"] = table.groupby("tissue")["p"].transform(lambda p: benjamini_hochberg(p.to_numpy()))
    return table.sort_values("module", kind="stable", ignore_index=True)[COLUMNS]


def _by_tissue(traits: Mapping[str, list[str]]) -> str:
    return examples((f"{tissue} ({examples(names)})" for tissue, names in sorted(traits.items())), 8, 200)


def _adjusted(trait: Trait, name: str, tissue: ScoredTissue, everyone: np.ndarray) -> Adjusted | None:
    """The samples that have the trait. The principal components are left in, since they hold its effect."""
    has_trait = ~np.isnan(trait.values[name])
    values = trait.values[name][has_trait]
    if len(np.unique(values)) < 2:
        return None
    if trait.groups:
        columns = (values[:, None] == np.arange(len(trait.groups))).astype(float)
    else:
        columns = values[:, None] / values.std()  # cohorts may have other units
    header = trait.headers[name]
    allowed_for = [
        i
        for i, anchor in enumerate(tissue.anchor_names)
        if anchor != header and not anchor.startswith(f"{header}=") and not _COMPONENT.fullmatch(anchor)
    ]
    anchors = tissue.anchors[has_trait][:, allowed_for]
    donors = np.searchsorted(everyone, tissue.donors)[has_trait]
    return adjust(tissue.scores[has_trait], columns, anchors, donors)


def _rows(trait: Trait, tissue: str, found: Association) -> pd.DataFrame:
    """A row for each module that was tested. A positive effect means higher scores in the `group`."""
    if len(trait.groups) > 2:
        means = np.where(found.group_sizes > 0, found.u / np.maximum(found.group_sizes, 1), -np.inf)
        group = [trait.groups[highest] for highest in means.argmax(axis=1)]
        effect = found.correlation
    else:
        group = [trait.groups[-1] if trait.groups else ""] * len(found.p)
        effect = np.sign(found.u[:, -1]) * found.correlation
    rows = pd.DataFrame(
        {
            "module": np.arange(1, len(found.p) + 1),
            "trait": trait.name,
            "tissue": tissue,
            "samples": found.n_samples,
            "group": group,
            "effect": effect.round(4),
            "p": found.p,
        }
    )
    return rows[found.n_samples > 0]
