"""Reads the files that agencies export, one year at a time, into clean and integer-coded lists."""
