"""All that touches Snakemake: its command line, its `workflow` object and the events that it logs.

No other package imports Snakemake, and this one replaces and assigns nothing of it.
"""
