"""What the commands print and ask. `cli.py` declares them, and imports these only when one is run."""
