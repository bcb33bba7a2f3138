"""What the Snakemake rules call: which jobs there are, what they need, and what each does."""
