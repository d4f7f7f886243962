"""Keys written out for use: as SQL statements, and as dbt tests."""
