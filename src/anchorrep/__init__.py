"""Gene associations that replicate across tissues, by anchor regression.

The names in ``__all__`` are the public interface. Everything else in the package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from anchorrep._version import __version__

if TYPE_CHECKING:  # for editors and type checkers, which cannot follow `__getattr__`
    from anchorrep.analysis import analyse as analyse
    from anchorrep.estimators.boosting import AnchorBoosting as AnchorBoosting
    from anchorrep.estimators.boosting_cv import AnchorBoostingCV as AnchorBoostingCV
    from anchorrep.estimators.diagnostics import anchor_stability as anchor_stability
    from anchorrep.estimators.diagnostics import projectability as projectability
    from anchorrep.estimators.diagnostics import worst_case_risk as worst_case_risk
    from anchorrep.estimators.lasso import AnchorLasso as AnchorLasso
    from anchorrep.estimators.lasso_cv import AnchorLassoCV as AnchorLassoCV
    from anchorrep.estimators.path import anchor_path as anchor_path
    from anchorrep.estimators.regression import AnchorRegression as AnchorRegression
    from anchorrep.estimators.regression import gamma_from_quantile as gamma_from_quantile
    from anchorrep.estimators.regression_cv import AnchorRegressionCV as AnchorRegressionCV
    from anchorrep.estimators.ridge import AnchorRidge as AnchorRidge
    from anchorrep.estimators.ridge_cv import AnchorRidgeCV as AnchorRidgeCV
    from anchorrep.estimators.structural import StructuralModel as StructuralModel
    from anchorrep.helpers.errors import AnchorrepError as AnchorrepError
    from anchorrep.pipeline.locate import snakefile as snakefile
    from anchorrep.results import Results as Results
    from anchorrep.results import load_results as load_results

# Loaded on first use, so that a cluster job does not pay for importing scikit-learn.
_EXPORTS = {
    "AnchorBoosting": "anchorrep.estimators.boosting",
    "AnchorBoostingCV": "anchorrep.estimators.boosting_cv",
    "AnchorLasso": "anchorrep.estimators.lasso",
    "AnchorLassoCV": "anchorrep.estimators.lasso_cv",
    "AnchorRegression": "anchorrep.estimators.regression",
    "AnchorRegressionCV": "anchorrep.estimators.regression_cv",
    "AnchorRidge": "anchorrep.estimators.ridge",
    "AnchorRidgeCV": "anchorrep.estimators.ridge_cv",
    "AnchorrepError": "anchorrep.helpers.errors",
    "Results": "anchorrep.results",
    "StructuralModel": "anchorrep.estimators.structural",
    "analyse": "anchorrep.analysis",
    "anchor_path": "anchorrep.estimators.path",
    "anchor_stability": "anchorrep.estimators.diagnostics",
    "gamma_from_quantile": "anchorrep.estimators.regression",
    "load_results": "anchorrep.results",
    "snakefile": "anchorrep.pipeline.locate",
    "projectability": "anchorrep.estimators.diagnostics",
    "worst_case_risk": "anchorrep.estimators.diagnostics",
}

__all__ = ["__version__", *_EXPORTS]


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'anchorrep' has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
