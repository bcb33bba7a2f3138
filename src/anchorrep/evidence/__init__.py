"""The test of a pair of genes over all tissues, which both analyses use. docs/network.md has the method.

`tissue` whitens one tissue, `donors` and `coverage` say how the tissues overlap, and `combine` joins their z.
"""
