"""Load tissues from the config's files."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.join.covariates import possible_ids
from anchorrep.join.link import listed_share
from anchorrep.join.raw import RawTissue
from anchorrep.join.sample_table import Listed
from anchorrep.join.sources import Source, find_tissues, sample_table
from anchorrep.join.split import read_part, split_matrix
from anchorrep.prepare.annotate import gene_keys, load_annotation
from anchorrep.read.block import join
from anchorrep.read.expression import read_blocks
from anchorrep.read.orientation import Hints
from anchorrep.read.table import read_table


def load_tissue(config: Config, source: Source, part: Path | None = None) -> RawTissue:
    """`part` is the tissue's file from `split_matrix`, if the source is one matrix."""
    warnings: list[str] = []
    path, annotation = source.expression, load_annotation(config)
    table, adjusted, listed = None, bool(config.anchors.covariates), dict[str, Listed]()
    try:
        table = read_table(source.covariates, warnings.append) if source.covariates else None
    except AnchorrepError:
        if adjusted or config.input.donor_column:  # or else it was only to be searched for donors
            raise
    if source.in_matrix:
        assert part is not None
        block, listed, found = read_part(part)
        warnings += found
    else:
        hints = Hints(config.input.genes_in, gene_keys=gene_keys(annotation), measure=config.input.measure)
        if table and adjusted:
            share = partial(listed_share, table, across=None)
            hints = replace(hints, samples=possible_ids(table), samples_from=str(table.path), listed=share)
        block = join(path, read_blocks(path, hints, warnings.append))
    raw = RawTissue(source.name, str(path), block, table, annotation, warnings, config.input.covariates_in)
    if source.in_matrix:
        raw.listed_in, raw.listed = sample_table(config), listed
    if table is None and adjusted and config.input.covariates:
        raw.lacks = f"no covariates file matches {config.input.covariates}"
    return raw


def load_tissues(config: Config, warn: Warn) -> Iterator[RawTissue]:
    sources = find_tissues(config, warn)
    with tempfile.TemporaryDirectory(prefix="anchorrep-") as scratch:
        if parts := {name: Path(scratch, name) for name, source in sources.items() if source.in_matrix}:
            split_matrix(config, parts)
        for name, source in sources.items():
            yield load_tissue(config, source, parts.get(name))
