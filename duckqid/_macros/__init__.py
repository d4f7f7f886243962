"""The SQL face: the text of the macros, and the Python functions that some of them call."""
