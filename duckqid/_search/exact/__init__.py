"""The exact searches: an answer is a hitting set of everything that has been learnt from refuted candidates.

`referee` has the loop of proposing and refuting, and is the place to start reading.
"""
