"""The inner loops, in Cython's pure-Python mode: one typed source that is compiled where it can be.

`hatch_build.py` compiles every other module of this package when duckqid is installed. Without a C compiler the same
source runs as it is. A loop takes arrays and fills arrays; the algorithm around it stays in Python.
"""
