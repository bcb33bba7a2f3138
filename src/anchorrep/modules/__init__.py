"""What follows from the network: its modules, and the test of both in held-out tissues.

`communities` finds the modules. `enrichment` and `regions` say what they are, `scores` and `association` what
they go with, and `preservation` and `held_out` where they hold. `tables` calls them all. docs/modules.md has
the methods.
"""
