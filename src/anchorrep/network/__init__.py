"""The network: every pair of a gene and a predictor, tested in all tissues together. See docs/network.md.

`screen` bounds the z of every pair that passes the `sieve`, in parts that can be separate jobs. `decoys`
counts how many false pairs to expect, from a `sample` of the real ones. `find` computes z for the few that
can pass, and gives their `rates`.
"""
