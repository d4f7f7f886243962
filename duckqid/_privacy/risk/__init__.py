"""How easily the rows of a table are singled out."""
