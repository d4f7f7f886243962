"""What a column holds, as far as its name and its values tell."""
