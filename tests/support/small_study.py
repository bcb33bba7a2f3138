"""A small study in files, for the tests of joining, preparing and sharing."""

from pathlib import Path

import numpy as np
import pandas as pd

from anchorrep.config import parse_config
from anchorrep.join.load import load_tissue
from anchorrep.join.sources import find_tissues
from anchorrep.join.split import split_matrix
from anchorrep.pipeline.check import prepare_all
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.share.choose import genes_for_lists
from anchorrep.share.survey import survey_tissues


class SmallStudy:
    """Tissues A and B of 20 samples and 12 genes. Tests change the frames, which are written on each use."""

    def __init__(self):
        rng = np.random.default_rng(0)
        self.genes = [f"ENSG{i:011}.1" for i in range(12)]
        self.donors = [f"GTEX-{i:02}" for i in range(20)]
        self.expression = {
            name: pd.DataFrame(
                rng.lognormal(1, 0.2, size=(12, 20)), self.genes, [f"{d}-{name}-SM" for d in self.donors]
            )
            for name in "AB"
        }
        columns = {"PC1": rng.normal(size=20), "PC2": rng.normal(size=20), "site": list("abcd") * 5}
        self.covariates = pd.DataFrame(columns, self.donors)

    def config(self, **settings):
        Path("my data").mkdir(exist_ok=True)
        for name, frame in self.expression.items():
            frame.to_csv(f"my data/{name}.tsv", sep="\t")
        self.covariates.to_csv("covariates.tsv", sep="\t")
        files = {"expression": "my data/{tissue}.tsv", "covariates": "covariates.tsv"}
        settings["input"] = files | settings.get("input", {})
        return parse_config({"tissues": {"min_samples": 10}} | settings)

    def tissue(self, name="A", **settings):
        config = self.config(**settings)
        sources = find_tissues(config)
        if sources[name].in_matrix:
            split_matrix(config, {name: Path(f"{name}.part") for name in sources})
        return prepare_tissue(config, load_tissue(config, sources[name], Path(f"{name}.part")))

    def shared(self, **settings):
        config = self.config(**settings)
        self.warnings = list(config.doubts())
        infos, dropped = prepare_all(config)
        survey_tissues(config, infos, dropped, self.warnings.append)
        return genes_for_lists(config, infos, self.warnings.append)

    def gtf(self, types=True):
        """Gene i has the symbol Si. Gene 0 is a lncRNA, gene 1 is on X, and gene 11 is absent."""
        lines = []
        for i, gene in enumerate(self.genes[:11]):
            kind = f' gene_type "{"protein_coding" if i else "lncRNA"}";' * types
            attributes = f'gene_id "{gene[:-1]}9"; gene_name "S{i}";{kind}'
            lines.append(f"chr{'X' if i == 1 else 2}\tsrc\tgene\t1\t9\t.\t+\t.\t{attributes}\n")
        Path("genes.gtf").write_text("".join(lines))
        return {"annotation": "genes.gtf"}
