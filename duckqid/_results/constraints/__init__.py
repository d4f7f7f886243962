"""Keys written out for use: as SQL statements, and as dbt tests.

Both scripts say all that the result says about a table, in comments above it. Where the key is in doubt, its statement
or its tests are commented out too, so that running a script unread does no harm.
"""
