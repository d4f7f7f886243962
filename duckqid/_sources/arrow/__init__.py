"""Arrow data into DuckDB, with no two values merged on the way."""
