"""Arrow and Feather."""
