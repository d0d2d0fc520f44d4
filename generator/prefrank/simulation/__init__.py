"""Seeded, invented admissions, shaped like the case in the paper."""
