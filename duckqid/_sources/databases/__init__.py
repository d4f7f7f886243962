"""Sources that hold many tables.

`tables` tells which kind the user gave, and each kind is a `Database`. DuckDB reads its own tables and a folder's
files where they lie. SQLite and Postgres are *foreign*: the columns that a call needs are copied out of one snapshot.
"""
