"""What all formats with cells of text share: encodings, headers, how cells compare, and the way into DuckDB."""
