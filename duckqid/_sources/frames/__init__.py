"""pandas and Polars frames, and Arrow tables, datasets and streams. All reach DuckDB as Arrow."""
