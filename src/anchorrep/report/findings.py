"""What each analysis found, in a few sentences for the top of the page and for a terminal."""

import math
import textwrap

import numpy as np

from anchorrep.quality.regional import is_like_a_tumour
from anchorrep.report.cautions import cautions
from anchorrep.report.comparisons import advice_on_short_lists, listed_pairs, verdict
from anchorrep.report.modules import held_out_findings, module_findings
from anchorrep.report.words import bases, count, number, percent
from anchorrep.tables.finished import Tables

_NO_POSITIONS = "The genes have no positions, so neighbours could not be checked. Give input.annotation."


def summary(tables: Tables) -> str:
    """The findings of each analysis that ran and then the warnings, wrapped for a terminal."""
    lines = [*of_network(tables), *of_lists(tables)]
    lines += [f"Warning: {text}" for text in cautions(tables)]
    wrapped = [textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False) for line in lines]
    return "\n".join(wrapped)


def of_lists(tables: Tables) -> list[str]:
    """Sentences on the targets' lists, the main one first. There are none for a run without lists."""
    if not tables.has_lists:
        return []
    sentences = [verdict(tables), listed_pairs(tables), *advice_on_short_lists(tables)]
    has_no_positions = "neighbours" in tables.readers and tables["neighbours"].empty
    if has_no_positions and _NO_POSITIONS not in of_network(tables):
        sentences.append(_NO_POSITIONS)
    return sentences


def of_network(tables: Tables) -> list[str]:
    """Sentences on the network, the main one first. There are none for a run without a network."""
    if not tables.has_network:
        return []
    if not tables.network_counts["n_tests"]:
        return ["No network could be tested. The warnings say why."]
    return [
        _size_of_network(tables),
        *_neighbours(tables),
        *_decoys(tables),
        *module_findings(tables),
        *held_out_findings(tables),
    ]


def _size_of_network(tables: Tables) -> str:
    n_pairs = tables.network_counts["n_pairs"]
    n_tissues = tables.network_counts["n_tissues"]
    if n_pairs == 0:
        pairs = "No pair of genes goes"
    elif n_pairs == 1:
        pairs = "One pair of genes goes"
    else:
        pairs = f"{n_pairs:,} pairs of genes go"
    # The test leaves out each tissue in turn, so all that it shows is that a pair is not one tissue's.
    where = "both" if n_tissues == 2 else f"two or more of the {n_tissues}"
    return f"{pairs} together in {where} tissues, at a false discovery rate of {100 * tables.network_fdr:g}%."


def _decoys(tables: Tables) -> list[str]:
    """A sentence on the decoys that passed, for a network that has both pairs and decoys."""
    counts = tables.network_counts
    if not (counts["n_pairs"] and counts.get("n_decoys")):
        return []
    n_false = counts["n_decoys_passed"] * counts["n_tests"] / counts["n_decoys"]
    passed = f"{counts['n_decoys_passed']:,} of {counts['n_decoys']:,} decoys passed"
    if n_false > tables.network_fdr * counts["n_pairs"]:
        return [
            f"{passed}, too many for their rate to be used, so fdr falls back to Benjamini and Hochberg's. "
            "That happens when the tissues agree on a great many pairs: through common biology, but also "
            "through relatives or donors who were not recognised, which would make that rate too low."
        ]
    return [
        f"{passed}, which stands for about {count(round(n_false), 'false pair')}. Benjamini and Hochberg's "
        f"rate alone keeps {count(counts['n_pairs_bh'], 'pair')}."
    ]


def _neighbours(tables: Tables) -> list[str]:
    """Sentences on how much of the network the genes' places on the genome may explain."""
    counts = tables.network_counts
    if not tables.network_study.positions.placed.any():
        return [_NO_POSITIONS]
    if not counts["n_pairs"]:
        return []
    reach = bases(tables.config.pairs.neighbours)
    if tables.config.pairs.exclude_neighbours:
        sentences = [f"Neighbours within {reach} were set aside."]
    elif counts["n_neighbours"]:
        share = percent(counts["n_neighbours"] / counts["n_pairs"])
        sentences = [f"{share} of them are neighbours within {reach}: treat those with care."]
    else:
        sentences = [f"None are neighbours within {reach}."]
    sentences += _one_chromosome(tables)
    placed = counts["n_placed"] / counts["n_pairs"]
    if placed < 0.95:
        sentences.append(
            f"In {percent(1 - placed)}, a gene has no position, so neighbours could not be checked."
        )
    return sentences


def _one_chromosome(tables: Tables) -> list[str]:
    """A sentence if far more pairs than chance would give join distant genes of one chromosome.

    Tumours gain and lose whole arms, which joins genes that lie far beyond any neighbourhood.
    """
    counts = tables.network_counts
    positions = tables.network_study.positions
    genes_on = np.bincount(positions.chromosome[positions.placed])
    n_placed_genes = int(genes_on.sum())
    chance = float(genes_on @ (genes_on - 1) / max(1, n_placed_genes * (n_placed_genes - 1)))
    n_distant = counts["n_one_chromosome"] - counts["n_neighbours"]
    n_expected = chance * (counts["n_placed"] - counts["n_neighbours"])
    if n_distant - n_expected <= max(2 * n_expected, 0.1 * counts["n_pairs"], 20):
        return []
    share = counts["n_one_chromosome"] / counts["n_placed"]
    finding = f"{percent(share)} join genes on one chromosome, where chance gives {percent(chance)}."
    if tables.config.regional_signal == "keep":
        return [f"{finding} Copy number can do that. To take it out, set regional_signal: remove."]
    longest = math.ceil(positions.end.max() / 10**7) * 10**7
    remedy = f"pairs: {{neighbours: {longest}, exclude_neighbours: true}}"
    return [f"{finding} That is after regional signal was removed. To set them all aside, give {remedy}."]


def like_tumours(tables: Tables) -> list[str]:
    """The tissues that had as much regional signal as tumours do."""
    return [name for name, info in tables.infos.items() if is_like_a_tumour(info)]


def known_pairs(tables: Tables) -> list[str]:
    """A sentence for each entry of `input.known`, on how many of the network's pairs it has."""
    counts = tables.network_counts
    if not counts["n_pairs"]:
        return []
    sentences = []
    for source in tables.config.input.known:
        found = count(counts[f"known_{source}"], "pair")
        chance = number(counts[f"chance_{source}"])
        sentences.append(f"{source} has {found} of the network, where chance would give {chance}.")
    return sentences
