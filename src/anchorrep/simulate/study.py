"""Write a whole study: its data, its true network and a config that analyses it."""

import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.memory import memory_bytes
from anchorrep.simulate import formats
from anchorrep.simulate.design import TRAITS, Design
from anchorrep.simulate.install import install
from anchorrep.simulate.model import simulate_tissues
from anchorrep.simulate.names import DISEASE, FOLLOW_UP, gene_ids

CONFIG = "config.yaml"
INPUTS = {
    "expression": "data/{tissue}.normalized_expression.bed.gz",
    "covariates": "data/{tissue}.covariates.txt",
    "annotation": "data/genes.gtf",
    "truth": "truth.tsv",
}
MODULES = "modules.gmt"
DEMO_RANKINGS = {
    "filled": {"gamma": [0, 1], "fill": True},
    "anchor_mean": {"gamma": [0, 1], "reduce": "mean"},
    "unadjusted": {"gamma": 1},
    "correlation": {"correlation": True},
}


def simulate_study(
    directory: str | Path,
    *,
    tissues: int = Design.tissues,
    samples: int = Design.samples,
    genes: int = Design.genes,
    anchors: int = Design.anchors,
    seed: int = Design.seed,
    realistic: bool = Design.realistic,
) -> Path:
    """Write a study into `directory`, and return the path of its config."""
    design = Design(
        tissues=tissues, samples=samples, genes=genes, anchors=anchors, seed=seed, realistic=realistic
    )
    return write_study(Path(directory), design)


def simulate_demo(directory: str | Path) -> Path:
    """A realistic study of the default size, whose report shows every kind of ranking and of result."""
    return write_study(Path(directory), Design(realistic=True, follow_up=True), DEMO_RANKINGS)


def write_study(directory: Path, design: Design, rankings: Mapping[str, object] | None = None) -> Path:
    """Simulate a design into `directory`, and return the path of its config, which adds any `rankings`."""
    _check_memory(design)
    root = directory.resolve()
    if "{tissue}" in str(root):
        raise AnchorrepError(f"cannot simulate into {root}: in a config, {{tissue}} stands for any tissue.")
    if root.exists() and not root.is_dir():
        raise AnchorrepError(f"cannot simulate into {directory}: it is a file, not a directory.")
    try:
        root.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root, prefix=".simulating-") as scratch:
            staging = Path(scratch)
            _write_data(staging, design)
            text = _config_text(root, design, rankings, has_modules=(staging / MODULES).exists())
            (staging / CONFIG).write_bytes(text.encode())
            kept = install(staging, directory, editable=[CONFIG])
    except OSError as error:
        raise AnchorrepError(f"cannot simulate into {directory}: {error.strerror or error}.") from None
    for name in kept:
        print(f"note: {directory / name} has your edits, and is kept as it is", file=sys.stderr)
    return directory / CONFIG


def _check_memory(design: Design) -> None:
    """Refuse a design that this machine cannot hold."""
    matrices_at_peak = 7 if design.realistic else 3
    other_bytes_per_gene = 5000 if design.realistic else 1000  # its names, edges and effects
    needed = design.genes * (8 * matrices_at_peak * design.samples + other_bytes_per_gene)
    total = memory_bytes()
    if needed > total:
        raise AnchorrepError(
            f"{design.samples} samples × {design.genes} genes need about {needed / 1e9:.0f} GB of memory, "
            f"and this machine has {total / 1e9:.0f} GB."
        )


def _write_data(root: Path, design: Design) -> None:
    """Write the files of INPUTS under `root`, and the true modules if the model has any."""
    (root / "data").mkdir()
    formats.write_annotation(root / INPUTS["annotation"], gene_ids(design.genes))
    with (root / INPUTS["truth"]).open("w", newline="") as truth:
        truth.write(formats.TRUTH_HEADER)
        for tissue in simulate_tissues(design):
            formats.write_expression(root / INPUTS["expression"].format(tissue=tissue.name), tissue)
            formats.write_covariates(root / INPUTS["covariates"].format(tissue=tissue.name), tissue)
            truth.write(formats.truth_rows(tissue))
    if tissue.modules:  # all tissues have the same
        formats.write_modules(root / MODULES, tissue)


def _config_text(root: Path, design: Design, rankings: Mapping[str, object] | None, has_modules: bool) -> str:
    """The YAML that analyses the study once it lies in `root`."""
    defaults = Config.model_construct()
    assert isinstance(defaults.targets, int)
    inputs: dict[str, object] = {name: str(root / path) for name, path in INPUTS.items()}
    if has_modules:
        inputs["known"] = {"modules": str(root / MODULES)}
    settings: dict[str, object] = {
        "input": inputs,
        "results": str(root / "results"),
        "targets": min(design.genes, defaults.targets),
    }
    if design.samples < defaults.tissues.min_samples:
        settings["tissues"] = {"min_samples": design.samples}
    if design.follow_up:
        settings["anchors"] = {"covariates": ["InferredCov*", *TRAITS[: design.traits]]}
        settings["network"] = {"held_out": [FOLLOW_UP]}
        settings["modules"] = {"traits": [DISEASE, *TRAITS[3 : design.traits]]}
    if rankings:
        settings["rankings"] = dict(rankings)
    kind = "realistic simulated study" if design.realistic else "simulated study"
    header = (
        f"# A {kind}: {design.tissues} tissues, {design.samples} samples in each, "
        f"{design.genes} genes, {design.anchors} anchors, seed {design.seed}.\n"
        "# The paths are absolute, so it runs from any directory. `anchorrep init` shows every setting.\n"
    )
    return header + yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, width=sys.maxsize)
