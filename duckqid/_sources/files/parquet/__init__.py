"""Parquet. Its values compare as they are stored, and are not cleaned."""
