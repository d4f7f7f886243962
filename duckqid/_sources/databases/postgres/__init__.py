"""Postgres, through the ADBC driver."""
