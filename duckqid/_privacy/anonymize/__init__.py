"""Make a table fit to publish."""
