"""Load tissues from the config's files."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.join.annotate import annotation_keys
from anchorrep.join.assemble import assemble_tissue
from anchorrep.join.covariates import possible_ids
from anchorrep.join.link import listed_share
from anchorrep.join.parts import TissueParts
from anchorrep.join.raw import RawTissue
from anchorrep.join.sources import Source, find_tissues, sample_table
from anchorrep.join.split import read_part, split_matrix
from anchorrep.read.block import Block, join
from anchorrep.read.expression import read_blocks
from anchorrep.read.formats import has_samples
from anchorrep.read.orientation import Hints
from anchorrep.read.table import Table, read_table


def load_tissues(config: Config, warn: Warn) -> Iterator[RawTissue]:
    """The tissues that the config chooses, one at a time."""
    sources = find_tissues(config, warn)
    with tempfile.TemporaryDirectory(prefix="anchorrep-") as scratch:
        parts = {name: Path(scratch, name) for name, source in sources.items() if source.in_matrix}
        if parts:
            split_matrix(config, parts)
        for name, source in sources.items():
            yield load_tissue(config, source, parts.get(name))


def load_tissue(config: Config, source: Source, part: Path | None = None) -> RawTissue:
    """Read and join one tissue. `part` is its file from `split_matrix`, if the source is one matrix."""
    warnings: list[str] = []
    covariates = _read_covariates(config, source, warnings.append)
    if source.in_matrix:
        assert part is not None
        block, listed, warnings_of_matrix = read_part(part)
        warnings += warnings_of_matrix
        listed_in = sample_table(config)
    else:
        block = _read_matrix(config, source.expression, covariates, warnings.append)
        listed, listed_in = {}, None

    parts = TissueParts(source.name, str(source.expression), block, warnings, covariates)
    parts.covariates_in = config.input.covariates_in
    parts.listed_in, parts.listed = listed_in, listed
    if source.expression not in (source.covariates, listed_in):
        parts.own_table = _read_own_table(source.expression)
    if covariates is None and config.anchors.covariates and config.input.covariates:
        parts.left_out = f"no covariates file matches {config.input.covariates}"
    return assemble_tissue(config, parts)


def _read_covariates(config: Config, source: Source, warn: Warn) -> Table | None:
    """A file that cannot be read is an error only if the config takes anchors or donors from it."""
    if source.covariates is None:
        return None
    try:
        return read_table(source.covariates, warn)
    except AnchorrepError:
        if config.anchors.covariates or config.input.donor_column:
            raise
        return None


def _read_own_table(matrix: Path) -> Table | None:
    """The table of samples that a matrix brings along, if it has one that can be read."""
    with suppress(AnchorrepError):
        if has_samples(matrix):
            return read_table(matrix, lambda _: None)
    return None


def _read_matrix(config: Config, path: Path, covariates: Table | None, warn: Warn) -> Block:
    """The annotation's genes and the covariates' samples help to tell which way round the matrix is."""
    hints = Hints(config.input.genes_in, gene_keys=annotation_keys(config), measure=config.input.measure)
    if covariates and config.anchors.covariates:
        hints = replace(
            hints,
            samples=possible_ids(covariates),
            samples_from=str(covariates.path),
            listed=partial(listed_share, covariates, across=None),
        )
    return join(path, read_blocks(path, hints, warn))
