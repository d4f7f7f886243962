"""Choose the rows of a sample by their places, so that every engine draws the same ones."""
