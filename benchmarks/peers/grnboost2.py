"""GRNBoost2's lists for one tissue. Prints a line of JSON for each target, as soon as it is fitted.

Arguments: a .npy file of samples × genes, and the targets' columns.
"""

import json
import sys
import time

import numpy as np
import sklearn
from arboreto.core import SGBM_KWARGS, fit_model

TOP_K = 20


def main(path: str, *targets: int) -> None:
    if not sklearn.__version__.startswith("1.2."):
        sys.exit(
            "Install grnboost2-requirements.txt: a later scikit-learn stops GRNBoost2 after about 27 trees."
        )
    X = np.load(path)
    for target in targets:
        others = np.delete(np.arange(X.shape[1]), target)
        predictors = X[:, others]
        start = time.process_time()
        model = fit_model("GBM", SGBM_KWARGS, predictors, X[:, target])
        importance = model.feature_importances_
        best = np.argsort(-importance, kind="stable")[:TOP_K]
        fit = {
            "target": target,
            "genes": others[best[importance[best] > 0]].tolist(),
            "trees": len(model.estimators_),
            "seconds": time.process_time() - start,
        }
        print(json.dumps(fit), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
