"""What the run found, in a sentence for the top of the page and a few lines for a terminal."""

import textwrap
from collections.abc import Iterator

import numpy as np

from anchorrep.report.cautions import cautions
from anchorrep.report.comparisons import listed_pairs, short_lists, verdict
from anchorrep.report.words import bases, count, number, percent
from anchorrep.tables.finished import Tables


def summary(tables: Tables) -> str:
    lines = [headline(tables), *neighbours(tables), verdict(tables), *short_lists(tables)]
    lines += [f"Warning: {text}" for text in cautions(tables)]
    return "\n".join(
        textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False) for line in lines
    )


def headline(tables: Tables) -> str:
    counts = tables.network_counts
    if not counts.get("n_tests"):
        return listed_pairs(tables)
    n = counts["n_pairs"]
    pairs = f"{n:,} pairs of genes go" if n > 1 else f"{'One' if n else 'No'} pair of genes goes"
    # The test leaves out each tissue in turn, so all that it shows is that a pair is not one tissue's.
    where = "both" if counts["n_tissues"] == 2 else f"two or more of the {counts['n_tissues']}"
    return f"{pairs} together in {where} tissues, at a false discovery rate of {100 * tables.network_fdr:g}%."


def neighbours(tables: Tables) -> Iterator[str]:
    counts, settings = tables.network_counts, tables.config.pairs
    if "neighbours" in tables.readers and tables["neighbours"].empty:
        yield "The genes have no positions, so neighbours could not be checked. Give input.annotation."
        return
    if not counts.get("n_pairs"):
        return
    if settings.exclude_neighbours:
        yield f"Neighbours within {bases(settings.neighbours)} were set aside."
    elif counts["n_neighbours"]:
        share = percent(counts["n_neighbours"] / counts["n_pairs"])
        yield f"{share} of them are neighbours within {bases(settings.neighbours)}: treat those with care."
    else:
        yield f"None are neighbours within {bases(settings.neighbours)}."
    yield from _one_chromosome(tables)
    if (placed := counts["n_placed"] / counts["n_pairs"]) < 0.95:
        yield f"In {percent(1 - placed)}, a gene has no position, so neighbours could not be checked."


def _one_chromosome(tables: Tables) -> Iterator[str]:
    """Tumours gain and lose whole arms, which joins genes that lie far beyond any neighbourhood."""
    counts, positions = tables.network_counts, tables.network_study.positions
    sizes = np.bincount(positions.chromosome[positions.placed])
    chance = float(sizes @ (sizes - 1) / max(1, sizes.sum() * (sizes.sum() - 1)))
    far = counts["n_one_chromosome"] - counts["n_neighbours"]
    expected = chance * (counts["n_placed"] - counts["n_neighbours"])
    if far - expected > max(2 * expected, 0.1 * counts["n_pairs"], 20):
        share, longest = counts["n_one_chromosome"] / counts["n_placed"], -(-positions.end.max() // 10**7)
        remedy = f"pairs: {{neighbours: {longest * 10**7}, exclude_neighbours: true}}"
        yield (
            f"{percent(share)} join genes on one chromosome, where chance gives {percent(chance)}. "
            f"Copy number can do that. To set them aside, give {remedy}."
        )


def known(tables: Tables) -> Iterator[str]:
    counts = tables.network_counts
    for source in tables.config.input.known if counts.get("n_pairs") else ():
        found, chance = counts[f"known_{source}"], counts[f"chance_{source}"]
        yield f"{source} has {count(found, 'pair')} of the network, where chance would give {number(chance)}."
