"""Join files or frames into one matrix for each tissue, with a table of its samples and one of its genes."""
