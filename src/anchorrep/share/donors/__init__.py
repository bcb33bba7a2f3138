"""Find the same people under other IDs. docs/network.md has the method.

`likeness` compares the samples of two tissues, `pairings` reads pairs of samples off their IDs and columns,
`match` decides between them for two tissues, and `find` does so for a study and says what it found.
"""
