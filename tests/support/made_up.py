"""A fitted study with made-up coefficients, for the tests of all that comes after fitting."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anchorrep.analysis import all_tables, as_results, network_of, rank_study, with_modules
from anchorrep.conclude.tables import Conclusion
from anchorrep.config import parse_config
from anchorrep.store.tables import write_table
from anchorrep.study.fits import Fits, Status
from anchorrep.study.pair_set import PairSet
from anchorrep.study.provenance import provenance
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy
from anchorrep.study.tissue import Tissue, TissueInfo
from anchorrep.tables.catalog import wanted_tables
from anchorrep.tally.export import pair_exports


@dataclass
class MadeUp:
    study: FittedStudy
    tissues: dict
    coef: dict  # by tissue: targets × genes × γ
    references: References

    def __post_init__(self):
        self.config, self.shared = self.study.config, self.study.shared

    @cached_property
    def results(self):
        inputs = [{"path": "data/<b>counts</b>.tsv", "bytes": 1234, "sha256": "ab" * 32}]
        recorded = provenance(self.config, inputs, self.study.tissues, {"Kidney": "4 samples"}, [])
        return as_results(self._conclusion(self.study), list(self.study.infos.values()), recorded)

    def _conclusion(self, study):
        tally = rank_study(study, self.references) if study.config.makes_lists else None
        found = None
        if study.config.network:
            found = with_modules(network_of(study, self.references), study.tissues, print)
        return Conclusion(tally, found)

    def table(self, name):
        return self.results.table(name)

    def write_tables(self, folder, **changes):
        """`changes` are to the study. Return each file's bytes."""
        study = replace(self.study, **changes)
        conclusion = self._conclusion(study)
        contents = all_tables(conclusion, list(study.infos.values())) | conclusion.exports()
        if conclusion.tally:
            contents |= pair_exports(conclusion.tally)
        for table in wanted_tables(study.config):
            write_table(folder / table.file, contents[table.name])
        return {path.name: path.read_bytes() for path in folder.iterdir()}


def as_fits(coef, targets, gammas, status):
    row, gene = np.nonzero(coef.any(axis=2))
    ok = status == Status.OK
    curve = np.where(ok[:, None], np.linspace(2, 0.02, 100), np.nan)
    return Fits(
        gammas=np.array(gammas),
        target=np.array(targets),
        status=status,
        lambdas=curve / 10,
        cv_error=curve,
        cv_se=curve / 100,
        null_error=np.where(ok, 2.0, np.nan),
        lambda_index=np.where(ok, 25, -1),
        kkt_violation=np.where(status == Status.NOT_CONVERGED, 0.5, 1e-9),
        offsets=np.searchsorted(row, np.arange(len(targets) + 1)),
        gene=gene.astype(np.int32),
        coef=coef[row, gene],
    )


def make_up(
    tissues=("Liver", "Lung", "Skin"),
    genes=40,
    targets=12,
    symbols=None,
    status=None,
    signal=1.0,
    references=None,
    **raw,
):
    """`status` maps (tissue, place among the targets) to a Status, and `raw` is the config."""
    config = parse_config({"gamma": {"points": 3}, "top_k": 5} | raw)
    rng = np.random.default_rng(0)
    genes = [f"G{i:03}" for i in range(genes)] if isinstance(genes, int) else genes
    shared = SharedGenes(genes, rng.permutation(len(genes))[:targets].tolist(), None)
    shape = (targets, len(genes), 1)
    common = signal * rng.normal(size=shape) * (rng.random(shape) < 4 / len(genes))
    data, coef, codes = {}, {}, {}
    for t, name in enumerate(tissues):
        donors = [f"D{i:02}" for i in range(10 * t, 10 * t + 30)]
        info = TissueInfo(name, donors, donors, genes, symbols or [""] * len(genes), ["a", "b"], 2)
        info = replace(info, dropped_samples={"no covariates": t})
        data[name] = Tissue(info, rng.normal(size=(30, len(genes))), rng.normal(size=(30, 2)))
        start = common + 0.2 * rng.normal(size=shape) * (rng.random(shape) < 4 / len(genes))
        slope = 0.3 * rng.normal(size=shape) * (start != 0)
        coef[name] = (start + slope * np.sqrt(config.gammas)).astype(np.float32)
        codes[name] = np.array(
            [(status or {}).get((name, i), Status.OK) for i in range(targets)], dtype=np.int64
        )
        coef[name][np.arange(targets), shared.targets] = coef[name][codes[name] != Status.OK] = 0

    def chunk(name, index):
        part = slice(index * config.targets_per_job, (index + 1) * config.targets_per_job)
        return as_fits(coef[name][part], shared.targets[part], config.gammas, codes[name][part])

    study = FittedStudy(config, shared, sorted(data), lambda name: data[name].info, data.get, chunk)
    return MadeUp(study, data, coef, References(PairSet.of(len(genes)), **references or {}))
