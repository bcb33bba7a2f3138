"""The read stage: files of any supported form in, IDs and numbers out. It knows nothing of the config."""
