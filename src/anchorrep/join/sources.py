"""Which tissues there are, and which files each of them needs."""

import difflib
import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.placed import require_positions
from anchorrep.join.sample_table import SampleTable
from anchorrep.join.tissues import choose_tissues, tissue_names
from anchorrep.join.traits import require_traits
from anchorrep.read import words
from anchorrep.read.files import require_file
from anchorrep.read.formats import has_samples
from anchorrep.read.table import Table, read_table
from anchorrep.study.ids import tissue_name

WILDCARD = "{tissue}"


@dataclass(frozen=True)
class Source:
    """The files of one tissue."""

    name: str
    expression: Path
    covariates: Path | None
    in_matrix: bool = False  # whether `expression` holds all tissues, and must be split


def _quiet(_: str) -> None:
    """Planning happens many times. The steps that read the same files report on them."""


def find_tissues(config: Config, warn: Warn = _quiet) -> dict[str, Source]:
    """The tissues that the config chooses, by name. No expression values are read."""
    given = config.input
    if (given.expression is None) == (given.sheet is None):
        raise AnchorrepError(
            "give either input.expression (a path with {tissue}, or one matrix) or input.sheet in the config."
        )
    in_matrix = given.expression is not None and WILDCARD not in given.expression
    if given.samples and not in_matrix:
        raise AnchorrepError(
            "input.samples is for one matrix of all samples, but the config has a file per tissue. Remove it."
        )
    if given.sheet:
        sources = _from_sheet(Path(given.sheet), warn)
    elif in_matrix:
        matrix = require_file(Path(given.expression or ""), "input.expression")
        names = read_sample_table(config, _quiet).tissues
        sources = {name: Source(name, matrix, None, True) for name in names}
    else:
        files = _files_by_tissue(given.expression or "", "input.expression", _other_inputs(config))
        sources = {name: Source(name, path, None) for name, path in files.items()}
    chosen = choose_tissues(config, sorted(sources))
    sources = _with_covariates(config, [sources[name] for name in chosen])
    for source in sources.values():
        require_file(source.expression, f"the expression of {source.name}")
        require_positions(config, source.expression)
    for config_key, path in {"input.annotation": given.annotation, **reference_files(config)}.items():
        if path:
            require_file(Path(path), config_key)
    for path in given.gene_maps:
        require_file(Path(path), "input.gene_map")
    gene_list_files(config)  # which refuses one that is missing
    require_traits(config, _tables_about_samples(config, sources.values()))
    return sources


def _tables_about_samples(config: Config, sources: Collection[Source]) -> Iterator[Table]:
    """The covariates, the sample table and the matrices' own tables. Each is read when it is asked for."""
    paths = [source.covariates for source in sources if source.covariates]
    if config.input.samples:
        paths.append(Path(config.input.samples))
    paths += [source.expression for source in sources if has_samples(source.expression)]
    for path in dict.fromkeys(paths):
        yield read_table(path, _quiet)


def sample_table(config: Config) -> Path:
    """The file that gives the tissue of each sample of one matrix."""
    if config.input.samples:
        return require_file(Path(config.input.samples), "input.samples")
    matrix = Path(config.input.expression or "")
    if not has_samples(matrix):
        raise AnchorrepError(
            f"input.expression is one file, {matrix}, so input.samples must give a table of each sample's "
            "tissue. For a file per tissue, put {tissue} in the path."
        )
    return matrix


def read_sample_table(config: Config, warn: Warn) -> SampleTable:
    table = read_table(sample_table(config), warn)
    return SampleTable(table, config.input.tissue_column, config.input.donor_column)


def _other_inputs(config: Config) -> list[str]:
    """The paths of all that is not expression."""
    given = config.input
    paths = [given.covariates, given.annotation, *given.gene_maps, config.targets, config.genes.predictors]
    paths += reference_files(config).values()
    return [path for path in paths if isinstance(path, str) and path not in (given.expression, "all")]


def _files_by_tissue(pattern: str, config_key: str, others: Sequence[str] = ()) -> dict[str, Path]:
    """The files that fit a path with {tissue}, by the name of the tissue.

    `others` are not among them: {tissue}.txt also fits Lung.covariates.txt.
    """
    first, *rest = str(Path(pattern)).split(WILDCARD)
    shape = re.escape(first) + "(?P<tissue>[^/]+)" + "(?P=tissue)".join(map(re.escape, rest))
    files = {}
    for path in glob.glob("*".join(map(glob.escape, [first, *rest]))):
        found = re.fullmatch(shape, path)
        if found:
            files[found["tissue"]] = Path(path)
    taken = {Path(other.replace(WILDCARD, label)) for other in others for label in files}
    # Excel leaves a ~$ file beside each workbook that is open.
    files = {label: path for label, path in files.items() if path not in taken and path.name[:2] != "~$"}
    if not files:
        folder = Path(first + "_").parent
        contents = "does not exist"
        if folder.is_dir():
            contents = f"has {examples(sorted(path.name for path in folder.iterdir()))}"
        raise AnchorrepError(
            f"{config_key}: no file matches {pattern}. The folder {folder.resolve()} {contents}."
        )
    return {name: files[label] for label, name in tissue_names(files, pattern).items()}


def _from_sheet(path: Path, warn: Warn) -> dict[str, Source]:
    """The tissues that input.sheet lists."""
    table = read_table(require_file(path, "input.sheet"), warn)
    remedy = "A tissue sheet has the columns tissue, expression and, optionally, covariates."
    tissue, expression = table.require("tissue", remedy), table.require("expression", remedy)
    covariates = table.find("covariates")
    misspelt = difflib.get_close_matches("covariates", [name.lower() for name in table.header])
    if covariates is None and misspelt:
        raise AnchorrepError(f"{path} has a column {misspelt[0]}. {remedy}")
    for row, place in zip(table.rows, table.places, strict=True):
        if not (row[tissue] and row[expression]):
            raise AnchorrepError(f"{path}, {place}: the tissue or its expression file is blank. Fill it in.")

    names = tissue_names(set(table.column(tissue)), path)
    sources: dict[str, Source] = {}
    for row, place in zip(table.rows, table.places, strict=True):
        own_covariates = None
        if covariates is not None and not words.is_missing(row[covariates]):
            own_covariates = Path(row[covariates]).expanduser()
        source = Source(names[row[tissue]], Path(row[expression]).expanduser(), own_covariates)
        for other in sources.values():
            if source.name == other.name or source.expression == other.expression:
                raise AnchorrepError(
                    f"{path}, {place}: this row repeats the name or the expression file of {other.name}. "
                    "Give each tissue one row and its own file."
                )
        sources[source.name] = source
    return sources


def _with_covariates(config: Config, sources: list[Source]) -> dict[str, Source]:
    """Give each tissue its covariates: by the sheet, or else input.covariates, or else the matrix's own."""
    pattern = config.input.covariates
    # Covariates that are not anchors may still name the donors, but need not exist.
    needed = bool(config.anchors.covariates)
    files = {}
    if pattern and WILDCARD in pattern:
        try:
            files = _files_by_tissue(pattern, "input.covariates")
        except AnchorrepError:
            if needed:
                raise
    asked_for = {tissue_name(label) for label in config.tissues.include}
    found = {}
    for source in sources:
        path = source.covariates
        if path is None and pattern:
            # A sample table often names tissues that the study lacks. Those are dropped, and reported.
            may_lack_them = files and source.in_matrix and source.name not in asked_for
            path = files.get(source.name)
            if path is None and not may_lack_them:
                path = Path(pattern.replace(WILDCARD, source.name))
        elif path is None and has_samples(source.expression):
            path = source.expression
        if path and needed:
            require_file(path, f"the covariates of {source.name}")
        found[source.name] = replace(source, covariates=path if path and path.is_file() else None)
    return found


def prepare_files(config: Config, source: Source) -> list[Path]:
    """What preparing one tissue reads, besides its part of a matrix."""
    paths = [None if source.in_matrix else source.expression, source.covariates, config.input.annotation]
    paths += config.input.gene_maps
    return list(dict.fromkeys(Path(path) for path in paths if path))


def split_files(config: Config) -> list[Path]:
    """What splitting one matrix reads."""
    return list(dict.fromkeys([Path(config.input.expression or ""), sample_table(config)]))


def gene_list_files(config: Config) -> list[Path]:
    """The files that list targets or predictors."""
    paths = []
    for config_key, choice in (("targets", config.targets), ("genes.predictors", config.genes.predictors)):
        if isinstance(choice, str) and choice != "all":
            try:
                paths.append(require_file(Path(choice), config_key))
            except AnchorrepError as error:
                raise AnchorrepError(f"{error} If this is a gene, write it as a list: [{choice}].") from None
    return list(dict.fromkeys(paths))


def as_target_list(targets: object) -> object:
    """["TP53"] for "TP53", unless that is a file, looks like one, or is a number or all."""
    if not isinstance(targets, str) or targets.strip() in ("", "all") or targets.strip().isdecimal():
        return targets
    looks_like_file = re.search(r"[/\\]|\.[A-Za-z]\w*$", targets) or os.path.exists(targets)
    return targets if looks_like_file else [targets]


def reference_files(config: Config) -> dict[str, str | None]:
    """The files about pairs of genes, by their key."""
    known = {f"input.known.{name}": path for name, path in config.input.known.items()}
    return {"input.truth": config.input.truth, "pairs.exclude": config.pairs.exclude, **known}


def input_files(config: Config) -> list[Path]:
    """All that a run reads."""
    named = (config.input.sheet, config.input.samples, *reference_files(config).values())
    paths = [Path(path) for path in named if path]
    for source in find_tissues(config).values():
        paths += [source.expression, *prepare_files(config, source)]
    return sorted({*paths, *gene_list_files(config)})
