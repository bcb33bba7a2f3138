"""Warnings that a reader needs before trusting the numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import pandas as pd

from anchorrep.report.words import count, listing, percent
from anchorrep.solver.selection import GRID_POINTS
from anchorrep.tables.finished import Tables, label

MANY_EMPTY = 0.25  # of a ranking's lists
MANY_AT_GRID_END = 0.1  # of the fits
FEW_TARGETS = 30
MANY_SHARED_DONORS = 0.25  # of the smaller tissue's donors
_MOST_ABOUT_TISSUES = 6  # warnings; the page's table of tissues has all


def cautions(tables: Tables) -> list[str]:
    """All warnings of a run: about its inputs, and then about each analysis that ran."""
    found = list(tables.provenance.get("warnings", []))
    found += _left_out(tables)
    found += _about_single_tissues(tables)
    if tables.network_counts.get("note"):
        found.append(tables.network_counts["note"])
    if tables.has_lists:
        found += _about_shared_donors(tables)
        found += _about_fits(tables)
        found += _about_lists(tables)
    return found


def _left_out(tables: Tables) -> Iterator[str]:
    """The tissues and samples that were dropped, but for the samples that the config itself excludes."""
    tissues = tables.provenance["dropped_tissues"]
    if tissues:
        names = listing(f"{name} ({reason})" for name, reason in tissues.items())
        yield f"{count(len(tissues), 'tissue')} left out: {names}."
    samples: Counter[str] = Counter()
    for info in tables.infos.values():
        for reason, n in info.dropped_samples.items():
            if n and "samples.exclude" not in reason:
                samples[reason] += n
    if samples:
        why = "; ".join(f"{reason}: {n:,}" for reason, n in samples.items())
        yield f"{count(samples.total(), 'sample')} dropped ({why}). The report lists them by tissue."


def _about_single_tissues(tables: Tables) -> Iterator[str]:
    """Each warning once, with the tissues that have it. Those of the quality checks come first."""
    tissues_with = defaultdict(list)
    from_checks = set()
    for name, info in tables.infos.items():
        for text in info.warnings:
            tissues_with[text].append(name)
        if info.profile:
            from_checks.update(info.profile.warnings)
    texts = sorted(tissues_with, key=lambda text: text not in from_checks)
    for text in texts[:_MOST_ABOUT_TISSUES]:
        yield f"{listing(tissues_with[text])}: {text}"
    n_more = len(texts) - _MOST_ABOUT_TISSUES
    if n_more > 0:
        yield f"The report has {count(n_more, 'more warning')} about single tissues."


def _about_shared_donors(tables: Tables) -> Iterator[str]:
    """A warning if the tissues share so many donors that the lists' overlap is flattered."""
    ranking = tables.main_rankings[0]  # any would do
    pairs = tables.curve("tissue_pairs", ranking, ranking)
    n_donors = {name: len(set(info.donors)) for name, info in tables.infos.items()}
    in_smaller = pairs[["tissue", "other_tissue"]].map(n_donors.get).min(axis=1)
    share = (pairs["shared_donors"] / in_smaller).mean()
    if share < MANY_SHARED_DONORS:
        return
    if "warnings" in tables.provenance:
        about_rates = "The false discovery rates do."
    else:  # only the first release recorded no warnings
        about_rates = "Nor do these false discovery rates, which an older version made. Run the config again."
    yield (
        f"The tissues are not independent samples: two of them share {share:.0%} of the smaller one's "
        "donors on average. A pattern that belongs to those donors adds to the overlap, and chance "
        f"does not allow for it. {about_rates}"
    )


def _about_fits(tables: Tables) -> Iterator[str]:
    """Fits that failed or had nothing to explain, a cross-validation that leaks, and λ at its grid's end."""
    fits = tables["fits"]
    failed = fits[fits["status"] == "not_converged"]
    if len(failed):
        yield (
            f"{_name_fits(failed, len(fits))} did not converge. They give no list and match nothing, so "
            "overlap is understated. See the status column of tables/fits.tsv."
        )
    flat = fits[fits["status"] == "no_variance"]
    if len(flat):
        yield (
            f"{_name_fits(flat, len(fits))} have no model and an empty list: the anchors leave no variance "
            "to explain."
        )
    if tables.config.cv.anchors == "global":
        yield (
            "cv.anchors: global leaks: the anchors are removed before the folds are split, so held-out "
            "samples depend on the training ones. CV R² is inflated and too many genes are selected, even "
            "for pure noise. Use it to reproduce the paper, and per_fold otherwise."
        )
    at_end = (fits["lambda_index"] == GRID_POINTS - 1).mean()
    if at_end >= MANY_AT_GRID_END:
        yield f"{percent(at_end)} of the fits chose the last λ of the grid, so their best λ may lie below it."


def _name_fits(rows: pd.DataFrame, n_fits: int) -> str:
    """Some rows of fits.tsv, as in "2 of 90 fits (TP53 in Lung and MYC in Skin)"."""
    names = listing((f"{row.target} in {row.tissue}" for row in rows.itertuples()), most=3)
    return f"{len(rows):,} of {n_fits:,} fits ({names})"


def _about_lists(tables: Tables) -> Iterator[str]:
    totals = tables["list_lengths"].groupby("ranking", sort=False)[["n_empty", "n_lists"]].sum()
    empty = totals["n_empty"] / totals["n_lists"]
    many = [f"{percent(share)} for {label(name)}" for name, share in empty[empty >= MANY_EMPTY].items()]
    if many:
        yield (
            f"Many lists are empty: {listing(many, most=8)}. An empty list matches nothing, so compare "
            "precision as well as overlap."
        )
    if tables.n_targets < FEW_TARGETS:
        yield (
            f"With only {count(tables.n_targets, 'target')}, intervals are unreliable and shuffling has "
            f"little power to single out pairs. Use {FEW_TARGETS} or more."
        )
