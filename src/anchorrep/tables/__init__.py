"""The tables of a run: which there are, their columns of text, and the formats that they are written in."""
