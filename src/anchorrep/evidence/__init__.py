"""How sure a pair of genes is, over tissues that may share donors. Both analyses use this test."""
