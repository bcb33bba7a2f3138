"""Warnings that a reader needs before trusting the numbers."""

from collections import defaultdict
from collections.abc import Iterator

from anchorrep.report.words import count, listing, percent
from anchorrep.solver.selection import GRID_POINTS
from anchorrep.tables.finished import Tables, label

MANY_EMPTY = 0.25  # of a ranking's lists
MANY_AT_GRID_END = 0.1  # of the fits
FEW_TARGETS = 30
MANY_SHARED_DONORS = 0.25  # of the smaller tissue's donors

_UNCORRECTED = "Nor do these false discovery rates, which an older version made. Run the config again."


def cautions(tables: Tables) -> list[str]:
    return [*_inputs(tables), *_network(tables), *_fits(tables), *_lists(tables)]


def _fits(tables: Tables) -> Iterator[str]:
    fits = tables["fits"]

    def which(status: str) -> str:
        rows = fits[fits["status"] == status]
        names = listing((f"{row.target} in {row.tissue}" for row in rows.itertuples()), most=3)
        return f"{len(rows):,} of {len(fits):,} fits ({names})" if len(rows) else ""

    if failed := which("not_converged"):
        yield (
            f"{failed} did not converge. They give no list and match nothing, so overlap is understated. "
            "See the status column of tables/fits.tsv."
        )
    if flat := which("no_variance"):
        yield f"{flat} have no model and an empty list: the anchors leave no variance to explain."
    if tables.config.cv.anchors == "global":
        yield (
            "cv.anchors: global leaks: the anchors are removed before the folds are split, so held-out "
            "samples depend on the training ones. CV R² is inflated and too many genes are selected, even "
            "for pure noise. Use it to reproduce the paper, and per_fold otherwise."
        )
    if (share := (fits["lambda_index"] == GRID_POINTS - 1).mean()) >= MANY_AT_GRID_END:
        yield f"{percent(share)} of the fits chose the last λ of the grid, so their best λ may lie below it."


def _lists(tables: Tables) -> Iterator[str]:
    totals = tables["list_lengths"].groupby("ranking", sort=False)[["n_empty", "n_lists"]].sum()
    shares = totals["n_empty"] / totals["n_lists"]
    if many := [
        f"{percent(share)} for {label(name)}" for name, share in shares.items() if share >= MANY_EMPTY
    ]:
        yield (
            f"Many lists are empty: {listing(many, most=8)}. An empty list matches nothing, so compare "
            "precision as well as overlap."
        )
    if tables.n_targets < FEW_TARGETS:
        yield (
            f"With only {count(tables.n_targets, 'target')}, intervals are unreliable and shuffling has "
            f"little power to single out pairs. Use {FEW_TARGETS} or more."
        )


def _network(tables: Tables) -> list[str]:
    return list(filter(None, tables["network_counts"]["note"])) if "network_counts" in tables.readers else []


def _inputs(tables: Tables) -> list[str]:
    infos, dropped = tables.infos, tables.provenance["dropped_tissues"]
    found = list(tables.provenance.get("warnings", []))
    if dropped:
        names = listing(f"{name} ({reason})" for name, reason in dropped.items())
        found.append(f"{count(len(dropped), 'tissue')} left out: {names}.")
    reasons: dict[str, int] = defaultdict(int)
    warned = defaultdict(list)
    for name, info in infos.items():
        for reason, n in info.dropped_samples.items():
            reasons[reason] += n * ("samples.exclude" not in reason)  # those were asked for
        for text in info.warnings:
            warned[text].append(name)
    if total := sum(reasons.values()):
        why = "; ".join(f"{reason}: {n:,}" for reason, n in reasons.items() if n)
        found.append(f"{count(total, 'sample')} dropped ({why}). The report lists them by tissue.")
    grave = {text for info in infos.values() if info.profile for text in info.profile.warnings}
    first = sorted(warned, key=lambda text: text not in grave)[:6]
    found += [f"{listing(warned[text])}: {text}" for text in first]
    if len(warned) > 6:
        found.append(f"The report has {count(len(warned) - 6, 'more warning')} about single tissues.")

    pairs = tables.curve("tissue_pairs", tables.main[0], tables.main[0])
    sizes = {name: len(set(info.donors)) for name, info in infos.items()}
    smaller = pairs[["tissue", "other_tissue"]].map(sizes.get).min(axis=1)
    if (share := (pairs["shared_donors"] / smaller).mean()) >= MANY_SHARED_DONORS:
        found.append(
            f"The tissues are not independent samples: two of them share {share:.0%} of the smaller one's "
            "donors on average. A pattern that belongs to those donors adds to the overlap, and chance "
            "does not allow for it. "
            # Only the first release recorded no warnings.
            + ("The false discovery rates do." if "warnings" in tables.provenance else _UNCORRECTED)
        )
    return found
