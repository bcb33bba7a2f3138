"""`regional_signal`: what is measured and warned of, what is removed, and what is left alone."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from anchorrep import AnchorrepError, analyse
from anchorrep.config import parse_config
from anchorrep.join.frames import frame_tissues
from anchorrep.join.load import load_tissues
from anchorrep.join.sources import find_tissues
from anchorrep.prepare.normalize import principal_components
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.quality.regional import LIKE_A_TUMOUR, regional_table, regional_warnings
from anchorrep.store.tissue import read_tissue_info, write_tissue

SMALL = {"cohorts": 2, "samples": 60, "chromosomes": 4, "per_chromosome": 120, "segment": 80, "pairs": 10}


@pytest.fixture
def tumours(make_tumours):
    return make_tumours(**SMALL)


@pytest.fixture
def prepare(tmp_path):
    """Prepares frames whose genes a made-up study places. It returns the tissues and the study's warnings."""

    def run(setting, expression, choice="remove", covariates=None, skip=(), **more):
        annotation = setting.write_annotation(tmp_path, skip)
        config = parse_config({"input": {"annotation": annotation}, "regional_signal": choice} | more)
        tissues = [prepare_tissue(config, raw) for raw in frame_tissues(config, expression, covariates, None)]
        return tissues, list(regional_warnings(config, [tissue.info for tissue in tissues]))

    return run


def mean_correlation(first, second):
    return pd.DataFrame(first).corrwith(pd.DataFrame(second)).mean()


def test_removal_takes_out_copy_number_before_the_components_are_made(tumours, prepare):
    expression, copies = tumours.draw(0)
    (kept, _), _ = prepare(tumours, expression, "keep")
    (removed, _), warnings = prepare(tumours, expression, anchors={"expression_pcs": 3})
    assert np.array_equal(kept.expression, expression["T0"])
    assert mean_correlation(kept.expression, copies["T0"]) > 0.4
    assert mean_correlation(removed.expression, copies["T0"]) < 0.2
    assert removed.anchors == pytest.approx(principal_components(removed.expression.T, 3))
    assert warnings == []


def test_the_signal_is_the_excess_correlation_of_genes_2_to_20_mb_apart(make_tumours, prepare):
    # Three samples are too few for any genome-wide factor, so this is the plain correlation.
    setting = make_tumours(**SMALL | {"samples": 3, "spacing": 300_000})
    expression, _ = setting.draw(0)
    (tissue, _), _ = prepare(setting, expression, "keep", tissues={"min_samples": 3}, cv={"folds": 2})
    r = np.corrcoef(tissue.expression.T)
    chromosome, place = np.divmod(np.arange(len(r)), setting.per_chromosome)
    on_one = chromosome[:, None] == chromosome
    megabases = 0.3 * np.abs(place[:, None] - place)
    expected = r[on_one & (megabases >= 2) & (megabases < 20)].mean() - r[~on_one].mean()
    assert tissue.info.regional.strength == pytest.approx(expected, abs=1e-5)


def test_one_warning_names_the_tissues_that_are_like_tumours_and_the_key(make_tumours, prepare):
    setting = make_tumours(**SMALL | {"cohorts": 3})
    expression, _ = setting.draw(0)
    expression["T1"] = make_tumours(**SMALL | {"dosage": 0}).draw(1)[0]["T1"]
    _, (warning,) = prepare(setting, expression, "keep")
    assert "T0" in warning and "T2" in warning and "T1" not in warning
    assert "regional_signal: remove" in warning


def test_genes_with_no_position_are_left_alone_and_counted(tumours, prepare):
    expression, _ = tumours.draw(0)
    tissues, (warning,) = prepare(tumours, expression, skip=tumours.genes[:7])
    is_unchanged = (tissues[0].expression == expression["T0"]).all()
    assert list(is_unchanged.index[is_unchanged]) == tumours.genes[:7]
    assert "no position" in warning and "7 in T0" in warning
    table = regional_table([tissue.info for tissue in tissues])
    assert table[["n_unplaced", "n_corrected"]].values.tolist() == [[7, 473]] * 2


@pytest.mark.parametrize("sparse", [{"spacing": 2_000_000}, {"chromosomes": 30, "per_chromosome": 4}])
def test_sparse_genes_get_a_warning(make_tumours, prepare, sparse):
    setting = make_tumours(**SMALL | sparse)
    _, (warning,) = prepare(setting, setting.draw(0)[0])
    assert "T0, T1 are too sparse" in warning


def test_the_effect_of_a_covariate_stays(tumours, prepare):
    expression, _ = tumours.draw(0)
    covariates = {
        name: pd.DataFrame({"age": np.arange(60.0)}, frame.index) for name, frame in expression.items()
    }
    expression["T0"].iloc[:, :30] += 0.1 * np.arange(60.0)[:, None]
    (tissue, _), _ = prepare(tumours, expression, covariates=covariates)
    before, after = (np.polyfit(np.arange(60), values, 1) for values in (expression["T0"], tissue.expression))
    assert after == pytest.approx(before)


def test_gaps_still_hold_their_genes_mean(tumours, prepare):
    expression, copies = tumours.draw(0)
    gaps = np.random.default_rng(0).random(copies["T0"].shape) < 0.1
    expression["T0"] = expression["T0"].mask(gaps)
    (tissue, _), _ = prepare(tumours, expression, genes={"max_missing": 0.5})
    assert np.array_equal(tissue.missing, gaps)
    measured = np.where(gaps, np.nan, tissue.expression)
    means = np.broadcast_to(np.nanmean(measured, axis=0), gaps.shape)
    assert tissue.expression[gaps] == pytest.approx(means[gaps])
    assert mean_correlation(measured, copies["T0"]) < 0.2


def test_the_signal_is_stored_with_the_tissue(tumours, prepare, tmp_path):
    (tissue, _), _ = prepare(tumours, tumours.draw(0)[0])
    write_tissue(tmp_path / "T0.h5", tissue, {})
    assert read_tissue_info(tmp_path / "T0.h5").regional == tissue.info.regional


def test_removal_without_positions_is_refused(tumours, study):
    with pytest.raises(AnchorrepError, match=r"input\.annotation"):
        analyse(tumours.draw(0)[0], regional_signal="remove")
    with pytest.raises(AnchorrepError, match=r"input\.annotation"):
        find_tissues(study.config(regional_signal="remove"))


@pytest.mark.parametrize("dosage", [0, 0.6], ids=["noise", "gains and losses"])
def test_removal_makes_no_false_pairs(make_tumours, tmp_path, dosage):
    setting = make_tumours(dosage=dosage, per_chromosome=200)
    counts = sum(setting.count_pairs(seed, tmp_path, regional_signal="remove") for seed in range(3))
    assert (counts.loc["found"] > 200).all()
    assert counts["near"]["false"] <= 0.05 * counts["near"]["found"]
    # The network aims at 5% of chance pairs, which are nearly all distant. So these vary around it.
    for sort in ("all", "negative"):
        assert counts[sort]["false"] <= binom.ppf(0.99, counts[sort]["found"], 0.05)


def real_config(shared, expression, **more):
    files = {
        "expression": shared / "data" / expression,
        "annotation": shared / "data/known/genes.grch37.gtf.gz",
    }
    return parse_config({"input": files, "normalize": "inverse_normal"} | more)


def test_a_real_tumours_genes_lose_their_correlation_with_measured_copy_number(shared):
    copies = pd.read_csv(shared / "data/copy_number/READ.cn.tsv.gz", sep="\t", index_col=0).T
    correlation = {}
    for choice in ("keep", "remove"):
        more = {"regional_signal": choice, "tissues": {"include": ["READ", "UCEC"]}}
        config = real_config(shared, "tumours/{tissue}.tsv.gz", **more)
        tissue = prepare_tissue(config, next(load_tissues(config, print)))
        patients = [sample[:12] for sample in tissue.info.samples]
        values = pd.DataFrame(tissue.expression, patients, tissue.info.genes).iloc[:, ::10]
        correlation[choice] = values.corrwith(copies).mean()
        warnings = list(regional_warnings(config, [tissue.info]))
        assert len(warnings) == (choice == "keep")
    assert correlation["remove"] < 0.3 * correlation["keep"]


def test_two_hundred_genes_of_normal_tissue_get_no_warning(shared):
    config = real_config(shared, "gtex_brain/counts.tsv.gz", tissues={"include": ["*Cortex", "*nigra"]})
    files = config.input.model_copy(update={"samples": str(shared / "data/gtex_brain/samples.tsv")})
    config = config.model_copy(update={"input": files})
    infos = [prepare_tissue(config, raw).info for raw in load_tissues(config, print)]
    assert max(info.regional.strength for info in infos) > LIKE_A_TUMOUR  # by the luck of so few
    assert list(regional_warnings(config, infos)) == []


def test_a_real_normal_tissue_gets_no_warning(shared):
    config = real_config(shared, "normals/{tissue}.tsv.gz", tissues={"include": ["Liver", "Thyroid"]})
    info = prepare_tissue(config, next(load_tissues(config, print))).info
    assert 0 < info.regional.strength < 0.015
    assert list(regional_warnings(config, [info])) == []
