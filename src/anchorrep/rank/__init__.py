"""The rank stage: from one tissue and its fits to a list of genes for each target and ranking."""
