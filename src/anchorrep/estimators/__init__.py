"""Anchor regression for any table, after scikit-learn's conventions. `anchorrep` exports the public names.

Within this package, `data` is one matrix of samples × (features + 1): the columns of X, and then y.

Users' pickles name the modules of the estimators, `StructuralModel`, `AnchorLoss` and `Projectability`, and
their attributes. So those keep their places and names.
"""
