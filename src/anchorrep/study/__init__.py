"""The nouns that all stages share: IDs, tissues, shared genes, pairs of genes, the study and its tables."""
