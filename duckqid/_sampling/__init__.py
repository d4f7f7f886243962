"""How large a sample must be, drawing it, what it shows, and the file that keeps it."""
