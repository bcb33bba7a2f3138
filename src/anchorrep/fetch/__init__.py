"""Download and unpack the files that the config's `downloads` name."""
