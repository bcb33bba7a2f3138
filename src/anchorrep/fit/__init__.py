"""The fit stage: one job fits a chunk of targets in one tissue."""
