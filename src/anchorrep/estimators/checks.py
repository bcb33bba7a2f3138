"""Checks of the arguments that several estimators and functions take."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, check_X_y, validate_data

from anchorrep.estimators.anchors import Anchors, parse_anchors
from anchorrep.helpers.arrays import Floats


def check_data(
    X: ArrayLike, y: ArrayLike, anchors: Any, estimator: BaseEstimator | None = None
) -> tuple[Floats, Anchors]:
    """X and y as one matrix of samples × (features + 1), and the anchors.

    If an `estimator` is given, scikit-learn notes the number and the names of the features on it.
    """
    options = {"dtype": np.float64, "y_numeric": True, "ensure_min_samples": 2}
    if estimator is None:
        X, y = check_X_y(X, y, **options)
    else:
        X, y = validate_data(estimator, X, y, **options)
    # Checked again as floats, since None in an array of objects only now becomes NaN.
    y = check_array(np.asarray(y, dtype=np.float64), ensure_2d=False, input_name="y")
    data = np.column_stack([X, y])
    return data, parse_anchors(anchors, len(data))


def check_number(name: str, value: Any, most: float = math.inf) -> float:
    """The argument `name` as a float. It must be a number from 0 to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise ValueError(f"{name} must be a number, not {value!r}.")
    if float(value) < 0:
        raise ValueError(f"{name} must be non-negative, not {value}.")
    if float(value) > most:
        raise ValueError(f"{name} must be at most {most:g}, not {value}.")
    return float(value)


def check_count(name: str, value: Any) -> int:
    """The argument `name` as an int. It must be a whole number from 1 up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return int(value)


def check_numbers(name: str, values: ArrayLike) -> Floats:
    """The argument `name` as an array. It must be a list of non-negative numbers."""
    listed = np.asarray(values, dtype=object)
    if listed.ndim != 1 or listed.size == 0:
        raise ValueError(f"{name} must be a list of one or more numbers, not {values!r}.")
    return np.array([check_number(f"Each of {name}", value) for value in listed])


def check_alphas(alphas: ArrayLike) -> Floats:
    """Positive penalties, each once, in descending order."""
    values = np.unique(check_numbers("alphas", alphas))[::-1]
    if values[-1] == 0:
        raise ValueError("Each of alphas must be positive, not 0.")
    return values


def check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    if value not in choices:
        allowed = " or ".join(repr(choice) for choice in choices)
        raise ValueError(f"{name} must be {allowed}, not {value!r}.")


def check_coef(coef: ArrayLike, n_features: int) -> Floats:
    """A user's coefficients as an array, with one for each feature."""
    values = check_array(np.atleast_1d(coef), dtype=np.float64, ensure_2d=False, input_name="coef")
    if values.shape != (n_features,):
        raise ValueError(f"coef must have one value per feature, {n_features}, but has shape {values.shape}.")
    return values
