"""Give each group one plain value in each column, chosen so that the published tables stay right."""
