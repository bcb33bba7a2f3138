"""What fitting costs, for planning. docs/performance.md compares these estimates with measured use."""

from anchorrep.config import Config


def fit_seconds(config: Config, n_samples: int, n_genes: int, n_targets: int) -> float:
    """CPU seconds for a job, once the kernels are compiled."""
    per_target = 0.1 * (n_samples / 360) * (n_genes / 12_948)
    return 3 + n_targets * per_target * (4 if config.cv.anchors == "global" or config.cv.patience == 0 else 1)


def fit_megabytes(config: Config, n_samples: int, n_genes: int, n_targets: int, threads: int) -> float:
    """A job's peak resident memory."""
    return 500 + 80e-6 * n_samples * n_genes + 0.1 * n_targets + 50 * threads
