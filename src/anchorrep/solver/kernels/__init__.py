"""The compiled core: an exact active-set Lasso that advances a batch of fits together.

`state` defines the arrays, `walk` is the one entry point, and `compile` builds and caches it.
"""
