"""Turns a year's lists into its tables, decides what may be public, and connects the public years."""
