"""CSV, TSV and other text with one character between the cells."""
