"""Anchor regression for any table, after scikit-learn's conventions. `anchorrep` exports the public names."""
