"""Which of a tissue's genes are kept, and why the others are not."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import comb

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.loci import chromosome
from anchorrep.join.name_columns import ENSEMBL_GENE, PROBE, split_names
from anchorrep.join.raw import RawGene
from anchorrep.prepare.gaps import most_gaps
from anchorrep.prepare.odd_ids import count_dates, is_summary, warn_of_odd_ids
from anchorrep.study.gene_ids import parts
from anchorrep.study.ids import key
from anchorrep.study.tissue import MERGED, MISSING_VALUES, NO_GENE, SEVERAL_GENES


class GeneSet:
    """The genes that are left and their values (genes × samples), and the rows that were dropped."""

    def __init__(self, genes: list[RawGene], values: Floats) -> None:
        self.genes, self.values = genes, values
        self.dropped: dict[str, list[str]] = {}  # by reason, as the matrix names them

    @property
    def ids(self) -> list[str]:
        return [gene.id for gene in self.genes]

    def drop(self, unwanted: Bools | Iterable[bool], reason: str) -> list[str]:
        """Drop the rows that are marked, and return their genes' IDs."""
        mask = np.fromiter(unwanted, dtype=bool, count=len(self.genes))
        dropped = [self.genes[i] for i in np.flatnonzero(mask)]
        if dropped:
            self.dropped.setdefault(reason, []).extend(sorted(gene.row for gene in dropped))
            self.genes = [self.genes[i] for i in np.flatnonzero(~mask)]
            self.values = self.values[~mask]
        return [gene.id for gene in dropped]

    def drop_constant(self) -> None:
        self.drop(np.nanmax(self.values, axis=1) == np.nanmin(self.values, axis=1), "constant")


def keep_one_row_each(config: Config, kept: GeneSet, origin: str, warn: Warn) -> None:
    """Leave one row for each gene, with few enough gaps. No rule here depends on the order of the rows."""
    for reason in sorted({gene.unfit for gene in kept.genes} - {""}):
        kept.drop([gene.unfit == reason for gene in kept.genes], reason)
    kept.drop((not name for name in kept.ids), "no ID")
    summaries = kept.drop(map(is_summary, kept.ids), "summary, not a gene")
    if summaries:
        warn(f"{origin}: rows that sum up others were dropped: {examples(summaries)}.")
    warn_of_odd_ids([gene.id for gene in kept.genes if gene.id == gene.row], origin, warn)
    _drop_ambiguous_dates(kept, origin, warn)
    _drop_incomplete(config, kept, origin, warn)
    _merge_rows(kept, origin, warn)
    kept.drop(_par_copies(kept), "_PAR_Y copy")
    _warn_of_code(kept, origin, warn)


def _drop_incomplete(config: Config, kept: GeneSet, origin: str, warn: Warn) -> None:
    """Apply genes.max_missing. Infinite values, such as the logarithm of 0, are gaps too."""
    missing = ~np.isfinite(kept.values)
    kept.values[missing] = np.nan
    dropped = kept.drop(missing.sum(axis=1) > most_gaps(config, kept.values.shape[1]), MISSING_VALUES)
    if dropped and config.genes.max_missing == 0:
        warn(
            f"{origin}: {len(dropped)} genes with missing or infinite values were dropped: "
            f"{examples(dropped)}. To keep a gene that some samples lack, set genes.max_missing."
        )


def _merge_rows(kept: GeneSet, origin: str, warn: Warn) -> None:
    """Keep the best row of each gene, and say what became of rows that were not genes as they stood."""
    renamed = {gene.id for gene in kept.genes if gene.id != gene.row}
    lesser = _lesser_rows(kept)
    is_copy = np.array([name not in renamed for name in kept.ids], dtype=bool)
    duplicated = dict.fromkeys(kept.drop(lesser & is_copy, "duplicated ID"))
    if duplicated:
        warn(
            f"{origin}: {len(duplicated)} gene IDs are duplicated ({examples(duplicated)}). "
            "Of each, the row with the highest mean was kept."
        )
    merged = dict.fromkeys(kept.drop(lesser[~(lesser & is_copy)], MERGED))

    changes = []
    if merged:
        changes.append(
            f"{len(merged)} genes have several rows, such as probes ({examples(merged)}), and of each the "
            "row with the highest mean was kept"
        )
    for reason, what in ((SEVERAL_GENES, "several genes"), (NO_GENE, "no gene")):
        rows = kept.dropped.get(reason)
        if rows:
            changes.append(f"{len(rows)} rows that name {what} were left out ({examples(rows)})")
    if changes:
        warn(f"{origin}: {'; '.join(changes)}. The table gene_map says what became of each row.")


def warn_of_shared_symbols(kept: GeneSet, origin: str, warn: Warn) -> None:
    """Rows with one symbol may be one gene, and so may probes. Ensembl's genes are known not to be."""
    probes = [gene.id for gene in kept.genes if not gene.symbol and PROBE.match(gene.id)]
    if 2 * len(probes) > len(kept.genes):
        warn(
            f"{origin}: the rows are probes or transcripts ({examples(probes)}) whose genes are not "
            "known, so some pairs may join a gene with itself. Give input.gene_map the platform's table, or "
            "another with each ID's symbol."
        )
    n_rows = Counter(gene.symbol for gene in kept.genes if not ENSEMBL_GENE.search(gene.id))
    shared = {symbol: count for symbol, count in n_rows.items() if count > 1 and split_names(symbol)}
    if shared and 2 * len(n_rows) > n_rows.total():
        n_pairs = sum(comb(count, 2) for count in shared.values())
        warn(
            f"{origin}: {len(shared)} symbols have several rows under different IDs ({examples(shared)}), so "
            f"{n_pairs} pairs may join a gene with itself. To merge them, give input.gene_map a table of "
            "each ID's symbol."
        )


def _drop_ambiguous_dates(kept: GeneSet, origin: str, warn: Warn) -> None:
    """Excel makes 1-Mar of both MARC1 and MARCH1, so such rows are not copies of one gene."""
    dates = count_dates(kept.ids)
    if not dates:
        return
    dropped = kept.drop((dates[name] > 1 for name in kept.ids), "ambiguous date as ID")
    outcome = "They match only the same spelling in other tissues"
    if dropped:
        outcome += f", and {len(dropped)} that share a date were dropped"
    warn(
        f"{origin}: {dates.total()} gene IDs are dates ({examples(dates)}), as Excel makes of symbols such "
        f"as SEPT2. {outcome}. Export the file again without Excel to restore them."
    )


def _lesser_rows(kept: GeneSet) -> Bools:
    """Of each gene that has several rows, all but that with the highest mean."""
    rows_of = defaultdict(list)
    for i, name in enumerate(kept.ids):
        rows_of[name].append(i)

    def merit(row: int) -> tuple[float, list[float], str, str, str]:
        values, gene = kept.values[row], kept.genes[row]
        measured = values[~np.isnan(values)]
        return measured.mean(), measured.tolist(), gene.row, gene.symbol, gene.other_ids

    unwanted = np.zeros(len(kept.genes), dtype=bool)
    for rows in rows_of.values():
        if len(rows) > 1:
            unwanted[rows] = True
            unwanted[max(rows, key=merit)] = False
    return unwanted


def _par_copies(kept: GeneSet) -> Bools:
    """The rows of the Y chromosome that only repeat their gene on X, and would predict it perfectly."""
    keys = [parts(gene.row).ensembl or key(gene.row) for gene in kept.genes]
    row_of = {name: i for i, name in enumerate(keys)}
    unwanted = np.zeros(len(keys), dtype=bool)
    for i, name in enumerate(keys):
        on_x = name.removesuffix("_PAR_Y")
        if on_x != name and on_x in row_of:
            unwanted[i] = np.array_equal(kept.values[i], kept.values[row_of[on_x]], equal_nan=True)
    return unwanted


def _warn_of_code(kept: GeneSet, origin: str, warn: Warn) -> None:
    """Warn of a value such as −999 that lies far below all others."""
    lowest = np.nanmin(kept.values, initial=0)
    if lowest not in (-99, -999, -9999, -99999):
        return
    if kept.values.min(initial=0, where=kept.values > lowest) > lowest / 2:
        ids = (kept.genes[i].id for i in np.flatnonzero((kept.values == lowest).any(axis=1)))
        warn(
            f"{origin} has the value {lowest:g} in {examples(ids)}, far below all others, and it was used as "
            f"expression. If that is a code for missing, write NA, or set input.missing_values: [{lowest:g}]."
        )


def filter_by_level(config: Config, kept: GeneSet) -> None:
    """Apply genes.min_value, and drop the genes that do not vary."""
    if config.genes.min_value is not None:
        n_high_enough = (kept.values >= config.genes.min_value).sum(axis=1)
        kept.drop(n_high_enough / kept.values.shape[1] < config.genes.min_fraction, "below genes.min_value")
    kept.drop_constant()


def filter_by_annotation(config: Config, kept: GeneSet, origin: str, warn: Warn) -> None:
    """Apply genes.types and genes.exclude_chromosomes."""
    types = {name.lower() for name in config.genes.types}
    if types:
        kept.drop((not gene.types for gene in kept.genes), "not in the annotation")
        kept.drop((not gene.types & types for gene in kept.genes), "other type")
    if config.genes.exclude_chromosomes and kept.genes:
        _exclude_chromosomes(config.genes.exclude_chromosomes, kept, origin, warn)


def _exclude_chromosomes(names: list[str], kept: GeneSet, origin: str, warn: Warn) -> None:
    """Drop from `kept` the genes that lie only on these chromosomes. A gene without a position stays."""
    places = [gene.locus.chromosomes for gene in kept.genes]
    present = set().union(*places) - {""}
    if not present:
        raise AnchorrepError(
            f"genes.exclude_chromosomes is set, but {origin} does not say where its genes lie. "
            "Give input.annotation, or remove genes.exclude_chromosomes."
        )
    n_unplaced = places.count(frozenset([""]))
    if n_unplaced:
        warn(
            f"{origin}: {n_unplaced} genes have no known chromosome, and genes.exclude_chromosomes kept them."
        )
    absent = [name for name in names if chromosome(name) not in present]
    if absent:
        problem = f"genes.exclude_chromosomes: no gene that was left lies on {examples(absent)}."
        if all(name.startswith(("NC_", "NT_", "NW_")) for name in present):
            raise AnchorrepError(
                f"{problem} The chromosomes are named {examples(sorted(present))}. List them so, or give "
                "RefSeq's GFF3 file as input.annotation, which has their usual names."
            )
        warn(problem)
    excluded = {chromosome(name) for name in names}
    kept.drop((place <= excluded for place in places), "excluded chromosome")
