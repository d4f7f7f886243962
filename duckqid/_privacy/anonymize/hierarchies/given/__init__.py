"""The user's own hierarchies: a line for each value, as `value;level 1;...;top`, which is ARX's format.

A note or an error names the file and the line, and never a cell, since a hierarchy lists the column's values.
"""
