"""Editions: a year's public results, stored so that they outlive its rows and so that a correction leaves a trace."""
