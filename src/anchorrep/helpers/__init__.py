"""Errors, progress, threads, memory and safe writing. Nothing here knows of genes or tissues."""
