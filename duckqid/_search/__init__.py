"""Search a small sample, and ask the whole table only to confirm or refute."""
