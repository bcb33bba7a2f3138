"""The Lasso along λ and γ. The solver knows arrays only: no genes, files or config."""

# Raise this when a change alters the fitted values, so that the workflow fits again.
NUMERICS_VERSION = 1
