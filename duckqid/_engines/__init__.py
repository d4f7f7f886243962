"""Engines own the whole table. Nothing else runs SQL on users' data."""
