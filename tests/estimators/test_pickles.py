"""What users pickled under a release still loads and works. pickles/make.py wrote the files."""

import pickle
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from anchorrep import projectability

ESTIMATORS_OF_RELEASE = {"b104a71": 4, "e012313": 6}


def load(release):
    return pickle.loads((Path(__file__).parent / "pickles" / f"{release}.pickle").read_bytes())


@pytest.mark.parametrize("release", ESTIMATORS_OF_RELEASE)
def test_estimators_predict_and_refit_as_they_did(release):
    stored = load(release)
    X = pd.DataFrame(stored["X"])
    assert len(stored["estimators"]) == ESTIMATORS_OF_RELEASE[release]
    for model, predictions in stored["estimators"]:
        assert_allclose(model.predict(X), predictions, rtol=1e-12)
        refitted = clone(model).fit(X, stored["y"], anchors=stored["anchors"])
        assert_allclose(refitted.predict(X), predictions, rtol=1e-8)


@pytest.mark.parametrize("release", ESTIMATORS_OF_RELEASE)
def test_a_structural_model_and_a_test_result_load(release):
    stored = load(release)
    world, coef, sample = stored["world"]
    assert_allclose(world.coef(5), coef, rtol=1e-12)
    for now, then in zip(world.sample(5, random_state=0), sample, strict=True):
        assert_allclose(now, then, rtol=1e-12)

    result = projectability(pd.DataFrame(stored["X"]), stored["y"], stored["anchors"])
    assert vars(stored["projectability"]) == pytest.approx(vars(result))
