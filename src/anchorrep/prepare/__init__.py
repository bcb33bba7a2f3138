"""The prepare stage: from the config's inputs to a matrix and anchors per tissue, and the shared genes.

`sources`, `settings`, `cost` and `download` import little, since planning a workflow needs them.
"""
