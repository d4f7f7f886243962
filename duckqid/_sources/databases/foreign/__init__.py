"""What SQLite and Postgres share.

Nothing is read until the engine asks for columns. Those are streamed into a private Parquet file, which DuckDB then
reads like any other. One transaction spans the call, so a later request for more columns sees the same rows.

A database may call values equal that are spelled differently: 'a' and 'A' under NOCASE, 1.0 and 1.00 as NUMERIC. For
such a column the database itself picks one spelling for each set of equal values, so the copy has its very groups.
"""
