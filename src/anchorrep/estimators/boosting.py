"""Non-linear anchor regression, by gradient boosting of trees."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.validation import check_array, check_is_fitted, check_random_state, validate_data

from anchorrep.estimators.base import AnchorEstimator
from anchorrep.estimators.checks import check_count, check_data, check_number
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import Projection

# The loss counts as flat along a direction whose curvature is below this share of that of least squares.
_FLAT = 1e-10


class AnchorBoosting(AnchorEstimator):
    """`AnchorRegression` for curved effects and interactions. Over sums of trees f, it lowers ::

        (‖(I − Π) r‖² + γ ‖Π r‖²) / n,  where r = y − f(X)

    Each tree is grown on the negative gradient r + (γ − 1) Π r. Its leaves then get the values that together
    minimise the loss, times the learning rate. So the loss falls at every step, however large γ is. At γ = 1
    this is scikit-learn's ``GradientBoostingRegressor``.

    Parameters
    ----------
    gamma : float, default=2
        From 0 up, and finite.
    n_estimators : int, default=100
        The number of trees.
    learning_rate : float, default=0.1
        Above 0, and at most 1.
    max_depth : int or None, default=3
    min_samples_leaf : int or float, default=1
    max_features : int, float, {"sqrt", "log2"} or None, default=None
        These three shape each tree, as in scikit-learn's ``DecisionTreeRegressor``.
    equal_weights : bool, default=False
        Weigh each level of the categorical anchors equally, instead of each row.
    random_state : int, RandomState or None, default=0
        It draws the features for `max_features`, and breaks ties between splits.

    Attributes
    ----------
    intercept_ : float
        The mean of y, from which the sum starts.
    trees_ : list of DecisionTreeRegressor
        Only their splits are used.
    leaf_values_ : list of ndarray
        What each tree adds to the prediction, by the number of the node that a row ends in.
    train_loss_ : ndarray of shape (n_estimators + 1,)
        The loss before the first tree, and after each.
    anchor_rank_ : int
        As in `AnchorRegression`.
    """

    def __init__(
        self,
        gamma: float = 2,
        *,
        n_estimators: int = 100,
        learning_rate: float = 0.1,
        max_depth: int | None = 3,
        min_samples_leaf: float = 1,
        max_features: float | str | None = None,
        equal_weights: bool = False,
        random_state: Any = 0,
    ) -> None:
        self.gamma = gamma
        self.n_estimators = n_estimators
        self.learning_rate = learning_rate
        self.max_depth = max_depth
        self.min_samples_leaf = min_samples_leaf
        self.max_features = max_features
        self.equal_weights = equal_weights
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, anchors: Any = None) -> Self:
        """As `AnchorRegression.fit`. Without anchors, every γ gives ordinary boosting."""
        gamma = check_number("gamma", self.gamma)
        if gamma == np.inf:
            raise ValueError("gamma must be finite in boosting, since the trees are grown on its gradient.")
        n_trees = check_count("n_estimators", self.n_estimators)
        learning_rate = check_number("learning_rate", self.learning_rate, most=1)
        if learning_rate == 0:
            raise ValueError("learning_rate must be positive, not 0.")
        data, parsed = check_data(X, y, anchors, self)
        projection = parsed.projection(parsed.weights(self.equal_weights))
        features = check_array(data[:, :-1], dtype=np.float32, order="F", input_name="X")  # as trees read it
        rng = check_random_state(self.random_state)

        self.anchor_rank_ = projection.rank - 1
        self.intercept_ = float(np.average(data[:, -1], weights=projection.weights))
        self.trees_: list[DecisionTreeRegressor] = []
        self.leaf_values_: list[Floats] = []
        residuals = data[:, -1] - self.intercept_
        loss, descent = _loss_and_descent(residuals, projection, gamma)
        losses = [loss]
        for _ in range(n_trees):
            tree = self._grow_tree(features, descent, projection.weights, rng)
            node_of_row = tree.apply(features, check_input=False)
            leaves, leaf_of_row = np.unique(node_of_row, return_inverse=True)
            values = np.zeros(tree.tree_.node_count)
            values[leaves] = learning_rate * _best_leaf_values(leaf_of_row, residuals, projection, gamma)
            self.trees_.append(tree)
            self.leaf_values_.append(values)
            residuals -= values[node_of_row]
            loss, descent = _loss_and_descent(residuals, projection, gamma)
            losses.append(loss)
        self.train_loss_ = np.array(losses)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The intercept plus the sum of the trees. Prediction needs no anchors."""
        return sum(self._terms(X), start=np.zeros(1)) + self.intercept_

    def staged_predict(self, X: ArrayLike) -> Iterator[Floats]:
        """The predictions after the first tree, after the second, and so on."""
        total = np.zeros(1)
        for term in self._terms(X):
            total = total + term
            yield total + self.intercept_

    def _terms(self, X: ArrayLike) -> Iterator[Floats]:
        """What each tree in turn adds to the prediction of each row."""
        check_is_fitted(self, "trees_")
        features = validate_data(self, X, dtype=np.float32, reset=False)
        for tree, values in zip(self.trees_, self.leaf_values_, strict=True):
            yield values[tree.apply(features, check_input=False)]

    def _grow_tree(
        self, features: np.ndarray, descent: Floats, weights: Floats, rng: np.random.RandomState
    ) -> DecisionTreeRegressor:
        tree = DecisionTreeRegressor(
            max_depth=self.max_depth,
            min_samples_leaf=self.min_samples_leaf,
            max_features=self.max_features,
            random_state=rng,
        )
        # A tree takes a tiny response for a constant one. Scaling by a power of 2 changes no digit.
        _, exponent = np.frexp(np.abs(descent).max())
        return tree.fit(features, np.ldexp(descent, -exponent), sample_weight=weights)


def _loss_and_descent(residuals: Floats, projection: Projection, gamma: float) -> tuple[float, Floats]:
    """The anchor loss of these residuals, and its negative gradient with respect to each row's prediction."""
    between = projection.project(residuals[:, None])[:, 0]
    within = residuals - between
    loss = np.average(within**2 + gamma * between**2, weights=projection.weights)
    return float(loss), residuals + (gamma - 1) * between


def _best_leaf_values(leaf_of_row: Ints, residuals: Floats, projection: Projection, gamma: float) -> Floats:
    """The value for each leaf that, taken from its rows' residuals, leaves the least anchor loss.

    In an orthonormal basis of the leaves, the loss of the values u is ‖a − u‖² + (γ − 1) ‖c − Bu‖² and a
    constant. Here a is the least-squares fit, and c and B are the residuals and the basis in the coordinates
    of the anchors. So the answer differs from a only along the singular vectors of B.
    """
    weights = projection.weights
    leaf_norms = np.sqrt(np.bincount(leaf_of_row, weights))
    rows = np.arange(len(leaf_of_row))
    basis = sparse.csr_array((1 / leaf_norms[leaf_of_row], (rows, leaf_of_row)))  # samples × leaves
    least_squares = basis.T @ (weights * residuals)

    overlap = projection.coordinates(basis)  # anchors × leaves
    left_in_anchors = projection.coordinates(residuals[:, None])[:, 0] - overlap @ least_squares
    anchor_axes, cosines, leaf_axes = np.linalg.svd(overlap, full_matrices=False)
    curvature = 1 + (gamma - 1) * cosines**2
    slope = (gamma - 1) * cosines * (left_in_anchors @ anchor_axes)

    # At γ = 0 the loss is blind to what the anchors explain in full, such as a constant. That part stays 0.
    correction = -(leaf_axes @ least_squares)
    curved = curvature > _FLAT
    correction[curved] = slope[curved] / curvature[curved]
    return (least_squares + correction @ leaf_axes) / leaf_norms
