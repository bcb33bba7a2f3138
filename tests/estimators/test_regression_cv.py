import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import GroupKFold, KFold, LeaveOneGroupOut

from anchorrep import AnchorRegression, AnchorRegressionCV

GAMMAS = [4, 0, 1, np.inf]


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("equal_weights", [False, True])
def test_the_loss_is_a_quantile_over_unseen_levels(draw_levels, pooled, equal_weights):
    X, y, site = draw_levels(levels=17)

    def losses(gamma, block):
        test = np.isin(site, block)
        model = AnchorRegression(gamma, equal_weights=equal_weights).fit(X[~test], y[~test], site[~test])
        return pd.Series((y[test] - model.predict(X[test])) ** 2).groupby(site[test]).mean()

    expected = []
    for gamma in GAMMAS:
        folds = [losses(gamma, block) for block in np.array_split(pd.unique(site), 3)]
        expected.append(np.mean([part.quantile(0.8) for part in ([pd.concat(folds)] if pooled else folds)]))
    model = AnchorRegressionCV(GAMMAS, quantile=0.8, cv=3, pooled=pooled, equal_weights=equal_weights)
    model.fit(X, y, anchors=site)
    assert_allclose(model.cv_loss_, expected)
    assert model.gamma_ == GAMMAS[np.argmin(expected)]
    refit = AnchorRegression(model.gamma_, equal_weights=equal_weights).fit(X, y, anchors=site)
    assert_allclose(model.predict(X), refit.predict(X))


def test_splitters_of_groups_get_the_levels(draw_levels):
    X, y, site = draw_levels()
    by_splitter = AnchorRegressionCV(GAMMAS, cv=LeaveOneGroupOut()).fit(X, y, anchors=site)
    assert_allclose(by_splitter.cv_loss_, AnchorRegressionCV(GAMMAS, cv=15).fit(X, y, anchors=site).cv_loss_)
    model = AnchorRegressionCV(GAMMAS, cv=GroupKFold(4)).fit(X, y, anchors=site)
    assert sum(map(len, model.level_losses_)) == 15


def test_a_tie_goes_to_least_squares(draw_levels):
    X, y, _ = draw_levels()
    assert AnchorRegressionCV().fit(X, y).gamma_ == 1


def test_a_split_through_a_level_is_refused(draw_levels):
    X, y, site = draw_levels()
    with pytest.raises(ValueError, match="both the training and the test set"):
        AnchorRegressionCV(cv=KFold(3, shuffle=True, random_state=0)).fit(X, y, anchors=site)


def test_too_few_levels_are_refused(draw_levels):
    with pytest.raises(ValueError, match="cv=5 needs as many anchor levels, but there are 3"):
        AnchorRegressionCV().fit(*draw_levels(levels=3))


def test_numeric_anchors_have_no_levels(draw):
    with pytest.raises(ValueError, match="needs a categorical anchor"):
        AnchorRegressionCV().fit(*draw())
