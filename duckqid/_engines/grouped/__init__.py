"""A table's groups, stored in DuckDB whatever the engine, and what is counted on them or published from them."""
