"""Join files or frames into one matrix for each tissue, with a table of its samples and one of its genes.

`load` collects a tissue's parts from files, and `frames` from memory. `assemble` makes a `raw.RawTissue` of
either, which is all that later stages see. `sources` imports little, since planning a workflow needs it.
"""
