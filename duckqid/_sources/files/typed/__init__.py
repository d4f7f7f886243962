"""Formats whose columns have types. Their values compare as they are stored, and are not cleaned."""
