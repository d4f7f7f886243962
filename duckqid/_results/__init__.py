"""What the functions return, and how it reads."""
