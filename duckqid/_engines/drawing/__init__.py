"""Choose the rows of a sample by their row numbers, so that every engine draws the same ones."""
