"""Files as agencies export them, to clean and integer-coded lists."""
