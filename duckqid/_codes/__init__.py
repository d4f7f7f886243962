"""Rows as small integers in memory: their partitions, pairs and group sizes. Nothing here runs SQL."""
