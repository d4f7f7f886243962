"""Database files."""
