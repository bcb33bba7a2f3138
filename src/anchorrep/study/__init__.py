"""The nouns that all stages share: IDs, tissues, shared genes, pairs of genes, fits and the study."""
