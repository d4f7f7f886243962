"""Choose the level at which each column is published. All of it works on integer codes in NumPy."""
