"""What the functions return. Each module has one kind of result, and how it reads."""
