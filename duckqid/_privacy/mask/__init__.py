"""Publish the most columns that meet some limits, unchanged, and drop the others."""
