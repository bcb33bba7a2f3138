"""The real cohorts of the modules' benchmark, and WGCNA's modules of them."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from anchorrep.config import parse_config
from anchorrep.join.frames import frame_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.projection import anchor_basis
from anchorrep.study.tissue import Tissue

Frames = dict[str, pd.DataFrame]  # by cohort: samples × genes


@dataclass(frozen=True)
class Collection:
    """A folder of four cohorts, as two independent studies."""

    name: str
    studies: tuple[tuple[str, str], tuple[str, str]]
    components: int
    removes_regions: bool

    def read(self, data: Path, n_genes: int | None) -> Frames:
        """The logged values of the genes that vary in all cohorts, or of the `n_genes` most expressed."""
        cohorts = [cohort for study in self.studies for cohort in study]
        frames = {
            cohort: pd.read_csv(data / self.name / f"{cohort}.tsv.gz", sep="\t", index_col=0).T
            for cohort in cohorts
        }
        varying = [set(frame.columns[frame.nunique() > len(frame) / 2]) for frame in frames.values()]
        genes = sorted(set.intersection(*varying))
        level = sum(frame[genes].mean().rank() for frame in frames.values())
        kept = sorted(level.nlargest(n_genes or len(genes)).index)
        return {cohort: frame[kept] for cohort, frame in frames.items()}

    def settings(self, data: Path) -> dict:
        """The config of a study of these cohorts."""
        settings = {
            "normalize": "inverse_normal",
            "anchors": {"expression_pcs": self.components},
            "targets": 0,
        }
        if self.removes_regions:
            settings["input"] = {"annotation": str(data / "known/genes.grch37.gtf.gz")}
            settings["regional_signal"] = "remove"
        return settings

    def prepare(self, data: Path, frames: Frames) -> dict[str, Tissue]:
        config = parse_config(self.settings(data))
        return {raw.name: prepare_tissue(config, raw) for raw in frame_tissues(config, frames, None, None)}


COLLECTIONS = {
    "normals": Collection("normals", (("Kidney", "Lung"), ("Liver", "Thyroid")), 10, removes_regions=False),
    "tumours": Collection("tumours", (("COAD", "GBM"), ("READ", "UCEC")), 15, removes_regions=True),
}


def residuals(tissue: Tissue) -> pd.DataFrame:
    """What our network sees at γ = 0: the prepared values, with the anchors regressed out."""
    basis = anchor_basis(tissue.anchors)
    values = tissue.expression - basis @ (basis.T @ tissue.expression)
    return pd.DataFrame(values, tissue.info.samples, tissue.info.genes)


def run_wgcna(frames: Frames, output: Path) -> None:
    """Leave WGCNA's modules.tsv and cost.tsv in the folder `output`, unless they are there."""
    if (output / "modules.tsv").exists():
        return
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{cohort}.tsv") for cohort in frames]
        for path, frame in zip(paths, frames.values(), strict=True):
            frame.to_csv(path, sep="\t", index_label="sample", float_format="%.5f")
        subprocess.run(["Rscript", Path(__file__).parent / "peers/wgcna.R", output, *paths], check=True)
