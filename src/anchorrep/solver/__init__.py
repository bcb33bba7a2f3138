"""The Lasso along λ and γ. The solver knows arrays only: no genes, files or config.

`run.fit_targets` takes a `Problem` and gives `Fits`. It has two back ends, which choose λ by the same rules
(`selection`) and agree in their results. Read `plain` first: it states the method, on scikit-learn's solvers.
`batched` is the fast one. It prepares a `design` once, and runs `paths` on the compiled `kernels`.
Where minima are wanted over whole ranges of γ, both then search between their points with `exact`.
"""

# Raise this when a change alters the fitted values, so that the workflow fits again.
NUMERICS_VERSION = 1
