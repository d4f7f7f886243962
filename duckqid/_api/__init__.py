"""The Python face: check the arguments, open the table, and hand over."""
