"""The prepare stage: filter a joined tissue's samples and genes, normalise its values and make its anchors.

`settings` and `cost` import little, since planning a workflow needs them.
"""
