"""Small studies in the layouts and gene IDs of the portals, against the same study in a plain form."""

from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
import yaml

from anchorrep.config import parse_config
from anchorrep.join.load import load_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.share.choose import genes_for_lists
from anchorrep.share.survey import survey_tissues

# Each case's numbers of shared genes and targets, and what it must warn of.
CASES = {
    "arboreto-no-sample-ids": (60, 5, "no column of sample IDs"),
    "bz2-file": (60, 5, ""),
    "cbioportal-clinical": (60, 5, "column SAMPLE_ID"),
    "ensembl-gff3": (50, 5, ""),
    "ensembl-with-symbol": (50, 5, ""),
    "feather-file": (60, 5, ""),
    "firehose-second-header": (60, 5, ""),
    "geo-detection-pvalues": (60, 5, "Only AVG_Signal was read"),
    "geo-series-matrix": (60, 5, ""),
    "gmt-targets": (60, 5, ""),
    "lift37-versions": (60, 5, ""),
    "long-format": (25, 5, ""),
    "mixed-id-systems": (60, 5, ""),
    "qtltools-short-header": (60, 5, ""),
    "symbol-bar-entrez": (60, 5, ""),
    "unknown-targets": (60, 40, "3 of 43 targets"),
    "zip-file": (60, 5, ""),
}


def prepared(folder):
    warnings = []
    with chdir(folder):
        config = parse_config(yaml.safe_load(Path("config.yaml").read_text()))
        tissues = [prepare_tissue(config, raw) for raw in load_tissues(config, warnings.append)]
        infos = [tissue.info for tissue in tissues]
        survey_tissues(config, infos, {}, warnings.append)
        shared = genes_for_lists(config, infos, warnings.append)
    return tissues, shared, warnings + [text for tissue in tissues for text in tissue.info.warnings]


def across_tissues(tissues, shared):
    """Each gene as all its values, which holds only if every tissue gave the same gene."""
    return {tuple(gene) for gene in np.vstack([np.sort(t.columns(shared.genes), 0) for t in tissues]).T}


@pytest.fixture(scope="module")
def clean(shared):
    return prepared(shared / "cases/clean")


@pytest.mark.parametrize("case", CASES)
def test_case(shared, clean, case):
    n_genes, n_targets, warning = CASES[case]
    tissues, genes, warnings = prepared(shared / "cases" / case)
    assert (len(genes.genes), len(genes.targets)) == (n_genes, n_targets)
    assert across_tissues(tissues, genes) <= across_tissues(*clean[:2])
    assert any(warning in text for text in warnings) if warning else warnings == []
    if not case.startswith("arboreto"):
        assert [tissue.info.samples for tissue in tissues] == [tissue.info.samples for tissue in clean[0]]
