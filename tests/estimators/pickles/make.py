"""Pickle a release's fitted estimators, with what they gave: python make.py OUTPUT

Run it with that release installed. Each file here is named after its release's commit. Never remake one.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import anchorrep

rng = np.random.default_rng(0)
site = np.repeat(np.arange(6), 10)
X = pd.DataFrame(rng.normal(size=(60, 3)) + rng.normal(size=(6, 3))[site], columns=["a", "b", "c"])
y = 3 * X.a - X.b + site / 2 + rng.normal(size=60)
anchors = site.astype(str)

estimators = []
for name in anchorrep.__all__:
    if hasattr(getattr(anchorrep, name), "fit"):
        model = getattr(anchorrep, name)().fit(X, y, anchors=anchors)
        estimators.append((model, model.predict(X)))
world = anchorrep.StructuralModel(B=[[0, 0, 1], [1, 0, 2], [0, 0, 0]], M=[1, 0, 0], n_features=1)
stored = {
    "X": X.to_dict("list"),
    "y": y.to_numpy(),
    "anchors": anchors,
    "estimators": estimators,
    "world": (world, world.coef(5), world.sample(5, random_state=0)),
    "projectability": anchorrep.projectability(X, y, anchors),
}
Path(sys.argv[1]).write_bytes(pickle.dumps(stored, protocol=4))
