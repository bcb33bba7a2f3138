"""The genes that each of the two analyses runs on."""

from collections.abc import Sequence

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.quality.lost_genes import find_losses, odd_one_out_warnings
from anchorrep.share.folds import check_folds
from anchorrep.share.genes import share_genes
from anchorrep.share.held_out import discovery_tissues
from anchorrep.share.targets import find_predictors, find_targets
from anchorrep.share.traits import read_traits
from anchorrep.study.ids import seeded_order
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import TissueInfo


def genes_for_lists(config: Config, infos: Sequence[TissueInfo], warn: Warn) -> SharedGenes:
    """The genes of all tissues, with the targets among them. A study that cannot be fitted is refused."""
    infos = sorted(infos, key=lambda info: info.name)
    _refuse_faulty_traits(config, infos)
    for info in infos:
        check_folds(config, info, warn)
    genes = share_genes(infos, warn)
    return SharedGenes(genes, _targets(config, genes, infos, warn), _predictors(config, genes, infos, warn))


def genes_for_network(config: Config, infos: Sequence[TissueInfo], warn: Warn) -> SharedGenes:
    """The genes whose pairs the network tests. It has no targets. Held-out tissues have no say."""
    _refuse_faulty_traits(config, infos)
    infos = discovery_tissues(config, infos)
    min_tissues = config.network.min_tissues if config.network else None
    if min_tissues is not None and min_tissues > len(infos):
        raise AnchorrepError(
            f"network.min_tissues is {min_tissues}, but the network has {len(infos)} tissues. Lower it, or "
            "remove it to ask for all."
        )
    genes = share_genes(infos, warn, min_tissues)
    untested = [loss for loss in find_losses(infos) if loss.n_tissues < (min_tissues or len(infos))]
    for text in odd_one_out_warnings(untested):
        warn(text)
    return SharedGenes(genes, [], _predictors(config, genes, infos, warn))


def _refuse_faulty_traits(config: Config, infos: Sequence[TissueInfo]) -> None:
    """The traits are needed last, but a fault in their cells should cost neither analysis."""
    read_traits(config, infos, lambda _: None)


def _targets(config: Config, genes: list[str], infos: Sequence[TissueInfo], warn: Warn) -> list[int]:
    """Places in `genes`, in a seeded order, so that raising the number of targets keeps the earlier ones."""
    order = seeded_order(genes, config.seed).tolist()
    if isinstance(config.targets, int):
        return order[: config.targets]
    if config.targets == "all":
        return order
    chosen = find_targets(config.targets, genes, infos, warn)
    return [gene for gene in order if gene in chosen]


def _predictors(
    config: Config, genes: list[str], infos: Sequence[TissueInfo], warn: Warn
) -> list[int] | None:
    """Places in `genes`, or None for all of them."""
    if config.genes.predictors == "all":
        return None
    return find_predictors(config.genes.predictors, genes, infos, warn)
