"""What fitting costs, for planning. `benchmarks/scaling.py` prints these estimates beside measured use."""

from anchorrep.config import Config
from anchorrep.solver.problem import shares_gram

# The size that the constants were measured at.
_SAMPLES, _GENES = 360, 12_948
# The libraries, and what compiling the kernels takes and keeps. Any job may be the first on its kind of CPU.
_COMPILING_MEGABYTES = 400
_COMPILING_SEARCH_MEGABYTES = 250  # more, with `gamma.exact`


def _walks_whole_grid(config: Config) -> bool:
    """Whether cross-validation goes on to the smallest λ, as a leaking one does."""
    return config.cv.anchors == "global" or config.cv.patience == 0


def _most_active(config: Config, n_samples: int, n_genes: int) -> float:
    """The genes in a fit at the last λ that it visits. Tumours set the shares: simulations have fewer."""
    share_of_samples = 0.8 if _walks_whole_grid(config) else 0.5
    return min(share_of_samples * n_samples, n_genes)


def fit_seconds(config: Config, n_samples: int, n_genes: int, n_targets: int) -> float:
    """CPU seconds for a job on real data, once the kernels are compiled."""
    k = _most_active(config, n_samples, n_genes)
    has_gram = shares_gram(n_samples, n_genes)
    size = n_samples * n_genes / (_SAMPLES * _GENES)
    setting_up = 2 + 0.8 * size
    if has_gram:
        setting_up += 3e-11 * n_samples * n_genes**2
    verifying = 0.04 * size + 1e-6 * n_genes + 3e-7 * n_samples * k
    solving = 2.5e-4 * k + (1.3e-10 if has_gram else 7e-10) * n_samples * k**2 + 7e-10 * k**3
    share_of_grid = 1 if _walks_whole_grid(config) else 0.5
    per_target = 0.003 + (verifying + solving) * share_of_grid
    # 1 for the defaults, which are 10 folds and 21 values of γ.
    amount = (config.cv.folds + 1) / 11 + max(0, len(config.gammas) - 21) / 50
    searching = per_target if config.exact_ranges else 0
    return setting_up + n_targets * (per_target * amount + searching)


def fit_megabytes(config: Config, n_samples: int, n_genes: int, n_targets: int, threads: int) -> float:
    """A job's peak resident memory."""
    k = _most_active(config, n_samples, n_genes)
    matrices = (80e-6 if config.cv.anchors == "global" else 50e-6) * n_samples * n_genes
    n_designs = 2 if config.cv.anchors == "global" else 1
    gram = n_designs * 8e-6 * n_genes**2 if shares_gram(n_samples, n_genes) else 0
    views = 1e-6 * n_genes * (620 * (config.cv.folds + 1) + 56 * len(config.gammas))
    # A thread holds the fits of one target's folds, and those of 16 targets along γ.
    factors = 30 + (config.cv.folds + 17) * (6e-6 * k**2 + 3e-3 * k)
    # A target's stored coefficients are held three times over while its chunk is joined and written.
    coefficients = 12e-6 * len(config.gammas) * k * (2.5 if _walks_whole_grid(config) else 1.5)
    compiling = _COMPILING_MEGABYTES
    if config.exact_ranges:
        compiling += _COMPILING_SEARCH_MEGABYTES
        views += 20e-6 * n_genes * len(config.gammas)
        factors += 1e-4 * k**2
        coefficients *= 1 + 0.1 * k * len(config.exact_ranges) / len(config.gammas)  # the minima's columns
    return compiling + matrices + gram + views + threads * factors + n_targets * coefficients
